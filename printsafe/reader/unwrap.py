"""The clock gives each displacement only up to whole cells. Find those, starting from the frame."""

import cv2
import numpy as np

from printsafe.reader.smoothing import bridged_ratio

_TIERS = (0.5, 0.15)  # weights; surer ground is crossed first
_LARGEST_STEP = 0.25  # cells between neighbouring points
_MOST_ISLANDS = 24
_LEAST_ISLAND = 12  # points
_WARP_LENGTH = 30.0  # points over which paper and optics bend
_SAMPLED = 250


def unwrap(phase: np.ndarray, weight: np.ndarray, anchor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Displacements in cells, and where they can be trusted. Under `anchor` they are within half a cell of zero."""
    weight = weight * _steady(phase)
    trusted = anchor & (weight > _TIERS[-1]) & (np.abs(phase) < 0.35)
    offsets = np.where(trusted, phase, np.float32(0))
    _grow(offsets, trusted, phase, weight)
    for _ in range(_MOST_ISLANDS):
        left = (weight > _TIERS[0]) & (cv2.dilate(trusted.view(np.uint8), np.ones((3, 3))) == 0)
        count, labels, stats, _ = cv2.connectedComponentsWithStats(left.view(np.uint8))
        if count < 2 or stats[1:, cv2.CC_STAT_AREA].max() < _LEAST_ISLAND:
            break
        largest = labels == 1 + stats[1:, cv2.CC_STAT_AREA].argmax()
        island = np.zeros_like(trusted)
        island.flat[cv2.distanceTransform(largest.view(np.uint8), cv2.DIST_L1, 3).argmax()] = True
        own = phase * island
        _grow(own, island, phase, weight * ~trusted)
        offsets[island] = own[island] + _whole_cells(offsets, trusted, own, island)
        trusted |= island
        weight = weight * ~(largest & ~island)
    # Specks and faint ground follow their surroundings.
    mass = weight * trusted
    guess = bridged_ratio(offsets * mass, mass, 1.0, 0.02)
    miss = _wrapped(phase - guess)
    late = ~trusted & (weight > 0.02) & (np.abs(miss) < 0.35)
    return np.where(late, guess + miss, offsets), trusted | late


def _wrapped(cells: np.ndarray) -> np.ndarray:
    return cells - np.rint(cells)


def _steady(phase: np.ndarray) -> np.ndarray:
    """False where the phase turns faster than paper can, which is where a whole cell would slip in."""
    turns = np.dstack([np.cos(2 * np.pi * phase), np.sin(2 * np.pi * phase)])
    return np.linalg.norm(cv2.blur(turns, (3, 3)), axis=-1) > 0.75


def _grow(offsets: np.ndarray, trusted: np.ndarray, phase: np.ndarray, weight: np.ndarray) -> None:
    """Extend `offsets` and `trusted`, in place, over all the ground that joins them without a jump."""
    # Only the neighbours of the last points won can be won next, so each step costs by its front and not by the seal.
    rows, columns = phase.shape
    places = np.pad(np.arange(phase.size).reshape(rows, columns), 1, mode="reflect").ravel()
    around = (np.arange(3)[:, None] * (columns + 2) + np.arange(3)).reshape(-1, 1)
    slots = np.zeros(phase.size, int)
    for least in _TIERS:
        wanted = ((weight > least) & ~trusted).ravel()
        front = np.flatnonzero(wanted & (cv2.dilate(trusted.view(np.uint8), np.ones((3, 3))).ravel() > 0))
        while len(front):
            beside = places[around + (front + 2 * (front // columns))]
            mass = trusted.take(beside)
            guess = (offsets.take(beside) * mass).sum(axis=0) / mass.sum(axis=0, dtype=np.float32)
            miss = _wrapped(phase.take(front) - guess)
            near = np.abs(miss) < _LARGEST_STEP
            won = front[near]
            offsets.put(won, (guess + miss)[near])
            trusted.put(won, True)
            wanted[won] = False
            front = beside[:, near]
            front = front[wanted[front]]
            slots[front] = order = np.arange(len(front))
            front = front[slots[front] == order]  # each once


def _whole_cells(offsets: np.ndarray, trusted: np.ndarray, own: np.ndarray, island: np.ndarray) -> int:
    """The shift of an island that makes the smoothest surface with the trusted ground (kriging)."""
    if not trusted.any():
        return -round(float(own[island].mean()))
    generator = np.random.default_rng(0)

    def sample(ground: np.ndarray, other: np.ndarray) -> np.ndarray:
        points = np.argwhere(ground)
        distance = cv2.distanceTransform((~other).view(np.uint8), cv2.DIST_L1, 3)[ground]
        return points[np.argsort((distance + 8) ** 2 * generator.random(len(points)))[:_SAMPLED]]

    near, far = sample(trusted, island), sample(island, trusted)
    points = (np.concatenate([near, far]) * (np.sqrt(3) / _WARP_LENGTH)).astype(np.float32)
    apart = cv2.magnitude(*(axis[:, None] - axis for axis in points.T))
    covariance = (1 + apart) * np.exp(-apart)
    np.fill_diagonal(covariance, 1.02)
    shifted = np.concatenate([np.zeros(len(near)), np.ones(len(far))])
    pull = np.linalg.solve(covariance, shifted)
    return round(-pull @ np.concatenate([offsets[tuple(near.T)], own[tuple(far.T)]]) / (pull @ shifted))
