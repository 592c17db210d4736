"""The paper's algorithms written plainly, one cell at a time. It shares no code with the engine."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# The weight of each earlier cell's error, as seen from the cell in the middle of the last row.
KERNELS = {
    "floyd-steinberg": np.array([[0, 0, 0, 0, 0], [0, 1, 5, 3, 0], [0, 7, 0, 0, 0]]),
    "jarvis": np.array([[1, 3, 5, 3, 1], [3, 5, 7, 5, 3], [5, 7, 0, 0, 0]]),
}


def carried(errors, kernel):
    """In float32 and in the engine's order: with equal covers, rounding decides which share is the cheaper to flip."""
    return sum(weight * sum(errors[kernel == weight]) for weight in (1, 5, 7, 3)) * np.float32(1 / kernel.sum())


def relative_variance(pixels, window=3):
    padded = np.pad(pixels.astype(float), window // 2, mode="edge")
    variance = sliding_window_view(padded, (window, window)).var(axis=(2, 3))
    return variance / (variance.max() or 1)


def decoded(y1, y2, decode):
    return 255 * (y1 == y2) if decode == "xnor" else min(y1, y2)


def expected(a, b, w, decode):
    if decode == "xnor":
        return 255 - abs(a - b) if w else abs(a + b - 255)
    return min(a, b) if w else max(a + b - 255, 0)


def embed(x1, x2, mark, method, strength, decode="xnor", kernel="floyd-steinberg", **options):
    """The two shares and their two distortions."""
    x, ones = np.array([x1, x2], float), np.ones(mark.shape)
    weighted, by_threshold = method == "cadeed-ni", method in ("dhced", "dhdced")
    nvf = [1 / (1 + 75 * relative_variance(cover, options.get("nvf_window", 3))) if weighted else ones for cover in x]
    m = [options.get("mask1", nvf[0]), options.get("mask2", nvf[1])]
    psi = options.get("importance", 1 + relative_variance(mark, options.get("if_window", 3)) if weighted else ones)
    p, alpha, beta = options.get("p", 2), options.get("alpha", 1), options.get("beta", method.startswith("cadeed"))
    force = options.get("force_white", (weighted or by_threshold) and np.array_equal(x1, x2))
    movable = options.get("movable", [1] if method in ("dhced", "seed") else [1, 0])

    def cost(i, j, cells, share, delta):
        w, effort = int(mark[i, j]), m[share][i, j] * abs(delta) ** p
        if force and w:
            return effort if cells[0] == cells[1] else np.inf
        if by_threshold:
            return abs(delta) if decoded(*cells, "xnor") == w else strength
        shown, ep = decoded(*cells, decode), expected(x[0, i, j], x[1, i, j], w, decode)
        return effort + strength * psi[i, j] * (alpha * abs(w - shown) ** p + beta * abs(ep - shown) ** p)

    height, width = mark.shape
    errors = np.zeros((2, height + 2, width + 4), np.float32)
    y, du = np.zeros(x.shape, np.uint8), np.zeros(x.shape, np.float32)
    for i, j in np.ndindex(height, width):
        u = [np.float32(x[k, i, j] - 128) + carried(errors[k, i : i + 3, j : j + 5], KERNELS[kernel]) for k in (0, 1)]
        trial = [255 * int(value >= 0) for value in u]  # u is held less the threshold, 128
        choices = [(trial, 0, 0.0)]
        for share in movable:
            choices.append(([255 - trial[k] if k == share else trial[k] for k in (0, 1)], share, -float(u[share])))
        y[:, i, j], share, delta = min(choices, key=lambda choice: cost(i, j, *choice))
        du[share, i, j] = delta
        errors[:, i + 2, j + 2] = u + du[:, i, j] - (y[:, i, j] - np.float32(128))
    return y[0], y[1], du[0], du[1]
