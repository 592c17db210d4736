"""The network: a small U-shaped one, which gives a class to every 4 × 4 block of a patch."""

import torch
from torch import nn

from printsafe.verifying.page.model import CHANNELS, Class


def _layer(inputs: int, outputs: int, side: int = 3, stride: int = 1, dilation: int = 1) -> nn.Sequential:
    padding = dilation * (side - 1) // 2
    convolution = nn.Conv2d(inputs, outputs, side, stride, padding, dilation, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Network(nn.Module):
    """The fine path tells one letter from another, and the wide one tells type from a pen, a crease or a shadow."""

    def __init__(self) -> None:
        super().__init__()
        self.strokes = nn.Sequential(_layer(CHANNELS, 24, 4, 2), _layer(24, 16, 1), _layer(16, 48, 4, 2))
        self.letters = nn.Sequential(_layer(48, 32), _layer(32, 48))
        self.down = _layer(48, 80, 2, 2)
        self.words = nn.ModuleList(_layer(80, 80, dilation=dilation) for dilation in (1, 1, 2, 3))
        self.up = nn.Sequential(_layer(80, 48, 1), nn.Upsample(scale_factor=2))
        self.classes = nn.Sequential(_layer(48, 32), nn.Conv2d(32, len(Class), 1))

    def forward(self, patches: torch.Tensor) -> torch.Tensor:
        fine = self.strokes(patches)
        fine = fine + self.letters(fine)
        wide = self.down(fine)
        for layer in self.words:
            wide = wide + layer(wide)
        return self.classes(fine + self.up(wide))
