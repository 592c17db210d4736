"""Whether a share has enough grain, which alone depends on the secret, to prove anything."""

import numpy as np

from printsafe.errors import InputError

_LEAST_GRAINS = 200
_LEAST_GRAIN_SHARE = 0.005


def require_grain(share: np.ndarray, name: object) -> None:
    """Refuse a share that anyone with its picture could make again.

    The secret only moves the halftone's grain: cells that differ from both neighbours along an axis. Solid ink, bare
    paper and the edges between them are the same under every secret.
    """
    across, down = share[:, 1:] != share[:, :-1], share[1:] != share[:-1]
    grains = np.count_nonzero((across[1:-1, 1:] & across[1:-1, :-1]) | (down[1:, 1:-1] & down[:-1, 1:-1]))
    if grains < max(_LEAST_GRAINS, _LEAST_GRAIN_SHARE * share.size):
        raise InputError(
            f"{name}: too little information to tell a genuine seal from a forged one; "
            "use a picture with more mid-tones, squeeze its tones, or give it more cells"
        )
