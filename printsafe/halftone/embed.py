"""Two covers and a mark in, two halftone shares out."""

from dataclasses import dataclass

import numpy as np

from printsafe.errors import InputError
from printsafe.halftone import checks, scores
from printsafe.halftone.compiled import read_only
from printsafe.halftone.engine import diffuse
from printsafe.halftone.keys import Key, key_words
from printsafe.halftone.masks import NVF_DEPTH
from printsafe.halftone.methods import SETTINGS, Method
from printsafe.halftone.names import DECODINGS, KERNELS, METHODS
from printsafe.halftone.problem import Costs, Problem
from printsafe.halftone.refine import refine
from printsafe.halftone.target import weakest
from printsafe.halftone.variance import UNIFORM, Weights, given_weights, variance_weights


@dataclass(frozen=True, eq=False)
class Pair:
    """Two shares (uint8, 0 for ink and 255 for paper), and the strength that made them.

    `distortion1` and `distortion2` are the paper's Δu for each share, as float32, or None unless they were asked for.
    """

    share1: np.ndarray
    share2: np.ndarray
    strength: float
    distortion1: np.ndarray | None = None
    distortion2: np.ndarray | None = None


def embed(
    cover1: np.ndarray,
    cover2: np.ndarray | None,
    mark: np.ndarray,
    method: str = "cadeed-ni",
    strength: float | None = None,
    decode: str = "xnor",
    kernel: str = "floyd-steinberg",
    key: Key | None = None,
    *,
    fixed_share: np.ndarray | None = None,
    target_cb_cdr: float | None = None,
    force_white: bool | None = None,
    p: float = 2.0,
    alpha: float = 1.0,
    beta: float | None = None,
    mask1: np.ndarray | None = None,
    mask2: np.ndarray | None = None,
    importance: np.ndarray | None = None,
    nvf_window: int = 3,
    if_window: int = 3,
    distortion: bool = False,
) -> Pair:
    """Halftone two covers so that, decoded together, they show the mark.

    The methods are those of Guo, Au, Wang, Fang and Cao, "Halftone Image Watermarking by Content Aware Double-sided
    Embedding Error Diffusion". The call is safe from any thread or process. It uses up to NUMBA_NUM_THREADS threads,
    and the cells do not depend on how many.

    Args:
        cover1, cover2: Grey pictures of one shape, uint8. A `cover2` of None means the same as `cover1`.
        mark: The hidden picture, of that shape, holding only 0 and 255.
        method: dhced, dhdced, seed, deed, cadeed-ec, cadeed-ni, or refined (a search that starts from cadeed-ni).
        strength: T in grey levels for dhced and dhdced, and λ for the rest. None takes the method's default.
        decode: What the pair is made for: xnor, or and (film on paper). dhced and dhdced make one pair for both.
        kernel: floyd-steinberg or jarvis.
        key: Bytes, a string or a whole number; another key gives other cells. None gives the paper's algorithm.
        fixed_share: An existing share, such as a film. It becomes `share2`, `cover2` is not used, and the whole mark
            goes into `share1`, at a higher default strength.
        target_cb_cdr: In place of `strength`: use the least strength that reaches this CB-CDR, and raise InputError
            if none does. `Pair.strength` says which it was.
        force_white: Make the shares agree wherever the mark is white. None does so for dhced, dhdced, cadeed-ni
            and refined when the covers are equal and no share is fixed.
        p, alpha, beta: General CaDEED's norm (0.5 to 8) and its weights on the mark and on the expected picture.
            A `beta` of None is 0 for seed and deed, and 1 for the rest.
        mask1, mask2: The cost of distortion at each cell of a share (M), in place of the method's own.
        importance: The weight of each cell of the mark (Ψ), in place of the method's own.
        nvf_window, if_window: The odd side, 3 to 15, of the variance windows of cadeed-ni and refined.
        distortion: Also return each share's Δu, for SSE, PSNR and NT-PSNR. refined has none.

    Raises:
        InputError: A ValueError that names the argument which cannot be used.
    """
    setting = SETTINGS[checks.choice(method, "method", METHODS)]
    checks.choice(decode, "decoding", DECODINGS)
    if strength is not None and target_cb_cdr is not None:
        raise InputError("both a strength and a target CB-CDR were given; give one of them")
    if distortion and setting.refines:
        raise InputError("refined moves dots and has no Δu; leave out `distortion`, and judge it by eye PSNR")
    fixed = fixed_share is not None
    cover1, cover2, mark = _pictures(cover1, cover2, mark, fixed_share)
    equal = not fixed and _equal(cover1, cover2)
    nvf_window, if_window = checks.window(nvf_window, "nvf_window"), checks.window(if_window, "if_window")
    one_tolerance = fixed or (equal and mask1 is None and mask2 is None)
    tolerance1 = _tolerance(cover1, mask1, "mask1", setting, nvf_window)
    problem = Problem(
        cover1=read_only(cover1),
        cover2=read_only(cover2),
        mark=read_only(mark),
        tolerance1=tolerance1,
        tolerance2=tolerance1 if one_tolerance else _tolerance(cover2, mask2, "mask2", setting, nvf_window),
        one_tolerance=one_tolerance,
        importance=_importance(mark, importance, setting, if_window),
        costs=Costs(
            strength=0.0,
            p=checks.number(p, "p", 0.5, 8),
            alpha=checks.number(alpha, "alpha", 0, 1e6),
            beta=setting.beta if beta is None else checks.number(beta, "beta", 0, 1e6),
            # Against a fixed share, seeking agreement gives the better AND picture too: it keeps the tones in balance.
            overlay=decode == "and" and not (setting.by_threshold or fixed),
            force_white=setting.forces_white and equal if force_white is None else bool(force_white),
            moves1=setting.both_move or fixed,
            moves2=not fixed,
        ),
        jarvis=checks.choice(kernel, "kernel", KERNELS) == "jarvis",
        words=read_only(key_words(key, mark.shape)),
    )

    def attempt(strength: float) -> tuple[float, Pair]:
        pair = _solve(problem, setting, strength, distortion)
        return scores.cb_cdr(scores.decode(pair.share1, pair.share2, decode), mark), pair

    if target_cb_cdr is not None:
        return weakest(attempt, checks.number(target_cb_cdr, "target CB-CDR", 0, 1), *setting.strength_range)
    if strength is None:
        strength = setting.fixed_strength if fixed else setting.strength
    return _solve(problem, setting, checks.number(strength, "strength", 0, 1e6), distortion)


def dither(cover: np.ndarray, kernel: str = "floyd-steinberg", key: Key | None = None) -> np.ndarray:
    """A plain error-diffused halftone of the cover, with no mark. With a key it can serve as a fixed share."""
    cover = checks.picture(cover, "cover")
    return embed(cover, None, np.full_like(cover, 255), "deed", 0, kernel=kernel, key=key).share1


def _solve(problem: Problem, setting: Method, strength: float, distortion: bool) -> Pair:
    weight = (strength / 255) ** 2 if setting.by_threshold else strength
    problem = problem._replace(costs=problem.costs._replace(strength=weight))
    out = diffuse(problem, distortion=distortion)
    if setting.refines:
        refine(problem, out.share1, out.share2)
    if distortion:
        return Pair(out.share1, out.share2, strength, out.moved1, out.moved2)
    return Pair(out.share1, out.share2, strength)


def _pictures(
    cover1: np.ndarray, cover2: np.ndarray | None, mark: np.ndarray, fixed_share: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A fixed share stands in for the second cover: error diffusion leaves a halftone as it is."""
    cover1, mark = checks.picture(cover1, "cover1"), checks.bitmap(mark, "mark")
    if fixed_share is not None:
        name, cover2 = "fixed_share", checks.bitmap(fixed_share, "fixed_share")
    else:
        name, cover2 = "cover2", cover1 if cover2 is None else checks.picture(cover2, "cover2")
    checks.same_shape(cover1=cover1, **{name: cover2}, mark=mark)
    return cover1, cover2, mark


def _equal(a: np.ndarray, b: np.ndarray) -> bool:
    return a is b or all(np.array_equal(a[rows], b[rows]) for rows in checks.strips(a.shape))


def _tolerance(cover: np.ndarray, mask: np.ndarray | None, name: str, setting: Method, window: int) -> Weights:
    if mask is None:
        return variance_weights(cover, window, NVF_DEPTH) if setting.weighted else UNIFORM
    mask = checks.weights(mask, name)
    checks.same_shape(cover1=cover, **{name: mask})
    floored = np.maximum(mask, np.float32(1e-6))
    return given_weights(np.reciprocal(floored, out=floored))


def _importance(mark: np.ndarray, importance: np.ndarray | None, setting: Method, window: int) -> Weights:
    if importance is None:
        return variance_weights(mark, window, 1.0) if setting.weighted else UNIFORM
    importance = checks.weights(importance, "importance")
    checks.same_shape(mark=mark, importance=importance)
    return given_weights(importance)
