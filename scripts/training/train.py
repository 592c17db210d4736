"""Generate tiles, train the page check's network on them, and write the model. docs/page-model.md has the details."""

import argparse
import io
import multiprocessing
import time
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
import torch
from network import Network
from tiles import IGNORED, INNOCENT, Tile, make_tile

from printsafe.files.atomic import write_bytes
from printsafe.heap import reuse_freed_memory
from printsafe.verifying.page.model import BLOCK, CHANNELS, FILE, PATCH, Class, features

_BATCH, _RATE = 16, 4e-3
# More weight on edits would find fainter changes, and accuse more.
_EDITS, _EDIT_WEIGHT = (Class.CHANGED, Class.TYPE_ADDED), 12
# The page check accuses on a few blocks, so the few of each patch that are nearest to a false accusation count again.
_NEAREST, _ACCUSING_WEIGHT = 4, 4
_TEST_TILES = 400


def batches(tiles: list[Tile], random: np.random.Generator) -> Iterator[tuple[torch.Tensor, torch.Tensor]]:
    """Patches for ever. Of two that are cut from a tile, the one with more to learn from is usually kept."""
    side = PATCH // BLOCK
    while True:
        inputs, answers = [], []
        for issued, found, classes in (tiles[n] for n in random.integers(len(tiles), size=_BATCH)):
            cuts = [np.s_[y : y + side, x : x + side] for x, y in random.integers(len(classes) - side + 1, size=(2, 2))]
            blocks = max(
                cuts[: random.integers(1, 3)],
                key=lambda cut: issued[::BLOCK, ::BLOCK][cut].std() + 20 * np.isin(classes[cut], _EDITS).any(),
            )
            pixels = tuple(slice(BLOCK * one.start, BLOCK * one.stop) for one in blocks)
            inputs.append(features(issued[pixels], found[pixels]))
            answers.append(classes[blocks])
        patches = torch.from_numpy(np.stack(inputs)).contiguous(memory_format=torch.channels_last)
        yield patches, torch.from_numpy(np.stack(answers)).long()


def _weights(classes: np.ndarray) -> np.ndarray:
    """A changed figure counts nearly as much as a changed line, which is far easier to see."""
    edited = np.isin(classes, _EDITS)
    _, labels, sizes, _ = cv2.connectedComponentsWithStats(edited.view(np.uint8))
    return np.where(
        edited, np.clip(_EDIT_WEIGHT / np.sqrt(sizes[:, -1] + 1), 0.7, 5).take(labels.astype(int)), 1
    ).astype(np.float32)


def _loss(scores: torch.Tensor, answers: torch.Tensor) -> torch.Tensor:
    logs, known = scores.log_softmax(1), answers < INNOCENT
    misses = -logs.gather(1, (answers * known)[:, None])[:, 0] * known
    misses = misses * torch.from_numpy(np.stack([_weights(one) for one in answers.numpy()]))
    accusing = -logs[:, [one for one in Class if one not in _EDITS]].logsumexp(1)
    accusing = accusing * ~torch.isin(answers, torch.tensor([*_EDITS, IGNORED]))
    nearest = accusing.flatten(1).topk(_NEAREST).values
    return (misses.sum() + accusing[~known].sum() + _ACCUSING_WEIGHT * nearest.sum()) / answers.numel()


class _Optimiser:
    """Muon for the inner convolutions, which learn much faster with it, and AdamW for the rest."""

    def __init__(self, network: Network, steps: int) -> None:
        kernels = [one for one in network.parameters() if one.ndim == 4]
        self._kernels = kernels[1:-1]
        self._matrices = [torch.nn.Parameter(_as_matrix(one.data)) for one in self._kernels]  # the same memory
        rest = [kernels[0], kernels[-1], *(one for one in network.parameters() if one.ndim < 4)]
        self._optimisers = (
            torch.optim.Muon(self._matrices, _RATE, weight_decay=0.05, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(rest, _RATE, weight_decay=0.01),
        )
        self._steps = steps

    def step(self, number: int) -> None:
        for matrix, kernel in zip(self._matrices, self._kernels, strict=True):
            matrix.grad = _as_matrix(kernel.grad)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = _RATE * min(number / 100, 1.01 - number / self._steps)
            optimiser.step()


def _as_matrix(kernel: torch.Tensor) -> torch.Tensor:
    return kernel.permute(0, 2, 3, 1).view(len(kernel), -1)


def train(network: Network, tiles: list[Tile], steps: int, seed: int) -> None:
    optimiser = _Optimiser(network, steps)
    losses, has_bfloat16 = [], bool(torch.cpu.get_capabilities().get("avx512_bf16"))
    for step, (patches, answers) in zip(range(1, steps + 1), batches(tiles, np.random.default_rng(seed)), strict=False):
        with torch.autocast("cpu", enabled=has_bfloat16):
            scores = network(patches)
        loss = _loss(scores.float(), answers)
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step(step)
        losses.append(loss.item())
        if step % 250 == 0:
            print(f"step {step} of {steps}: loss {np.mean(losses[-250:]):.4f}, {time.process_time():.0f} s", flush=True)


def report(network: Network, tiles: list[Tile]) -> None:
    """Print the share of each class's blocks that were given each class, on tiles that were not trained on."""
    counts = np.zeros((len(Class), len(Class)))
    with torch.no_grad():
        for _, (patches, answers) in zip(range(100), batches(tiles, np.random.default_rng(0)), strict=False):
            known = answers < INNOCENT
            np.add.at(counts, (answers[known].numpy(), network(patches).argmax(1)[known].numpy()), 1)
    for one, row in zip(Class, counts, strict=True):
        print(f"{one.name:14}", *(f"{share:7.2%}" for share in row / max(row.sum(), 1)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tiles", type=int, default=32_000)
    parser.add_argument("--steps", type=int, default=27_000)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("-o", "--output", type=Path, default=FILE)
    args = parser.parse_args()
    cv2.setNumThreads(1)
    reuse_freed_memory()
    with multiprocessing.Pool(args.cores) as pool:
        first = args.seed * 1_000_000
        tiles = pool.map(make_tile, range(first, first + _TEST_TILES + args.tiles), 100)
    torch.set_num_threads(1)  # a second gains little on patches this small
    torch.manual_seed(args.seed)
    network = Network().to(memory_format=torch.channels_last)
    train(network, tiles[_TEST_TILES:], args.steps, args.seed)
    report(network.eval(), tiles[:_TEST_TILES])
    example, file = (torch.zeros(1, CHANNELS, PATCH, PATCH),), io.BytesIO()
    torch.onnx.export(network, example, file, dynamo=False, opset_version=13)
    write_bytes(args.output, file.getvalue())


if __name__ == "__main__":
    main()
