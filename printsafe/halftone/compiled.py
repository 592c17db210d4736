"""How the numba kernels are compiled, cached and spread over threads."""

import functools
import hashlib
import os
import pickle
import stat
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core.caching import FunctionCache

Task = TypeVar("Task")
Result = TypeVar("Result")

_CELLS_A_THREAD = 1 << 19  # below this, starting a thread costs about what it saves
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)

# No fastmath: it would let the cells depend on the processor. numpy's error model makes x / 0 infinite, which the
# engine relies on, and raises nothing. The kernels allocate nothing, and
# without numba's runtime they count no references either.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. Its code is cached as part of theirs."""
    return numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function on first use, free of the GIL, and cache it wherever there is a place to."""
    dispatcher = numba.njit(function, **_OPTIONS)
    with suppress(RuntimeError, OSError):  # nowhere to write: compile once in each process
        dispatcher._cache = _open_cache(function)
    return dispatcher


class _Cache(FunctionCache):
    """numba's cache, made to survive a full disk or a cut file, and to notice changes in other modules' helpers."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return super()._index_key(signature, codegen), _source_digest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except _CACHE_FAULTS:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(*_CACHE_FAULTS):
            super().save_overload(signature, result)


@functools.cache
def _source_digest() -> str:
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()


def _open_cache(function: Callable[..., Any]) -> _Cache:
    """numba tries NUMBA_CACHE_DIR, the package's folder and the user's home. After those comes the temporary folder."""
    with suppress(RuntimeError):
        return _Cache(function)
    configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _private_temporary_folder()
    try:
        return _Cache(function)
    finally:
        numba.config.CACHE_DIR = configured


def _private_temporary_folder() -> str:
    user = os.getuid() if hasattr(os, "getuid") else None  # Windows gives each user a temporary folder
    folder = Path(tempfile.gettempdir(), f"printsafe-numba-{user or 0}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    # The cache is code that will be run, so nobody else may have been able to write it.
    if user is not None and (status.st_uid != user or not stat.S_ISDIR(status.st_mode) or status.st_mode & 0o077):
        raise PermissionError(f"{folder} is not private")
    return str(folder)


def read_only(array: np.ndarray) -> np.ndarray:
    """A read-only view. numba compiles anew for writable arrays and for read-only ones, so inputs are all made one."""
    view = array.view()
    view.flags.writeable = False
    return view


def thread_count(cells: int) -> int:
    """The threads worth using for so many cells: at most NUMBA_NUM_THREADS, which defaults to the usable cores."""
    return max(1, min(numba.config.NUMBA_NUM_THREADS, cells // _CELLS_A_THREAD))


def run_all(work: Callable[[Task], Result], tasks: Iterable[Task], threads: int) -> list[Result]:
    """Do the tasks, starting them in order, on threads that end with the call.

    numba's own threading layers are not used: each fails either after a fork or when two threads call at once.
    """
    if threads == 1:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, tasks))
