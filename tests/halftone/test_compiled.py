"""Threads, processes, memory and the cache of compiled code."""

import multiprocessing
import os
import tempfile
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numba
import numpy as np
import pytest
from numba.core import caching

from printsafe.halftone import compiled, engine
from printsafe.halftone.embed import embed


@pytest.fixture
def threads(monkeypatch):
    monkeypatch.setattr(compiled, "_CELLS_A_THREAD", 1)
    return lambda count: monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", count)


@pytest.fixture(scope="module")
def wide(photo, rings):
    return np.tile(photo, (3, 13))[:700], None, np.tile(rings, (3, 13))[:700]


@pytest.mark.parametrize("options", [{}, {"kernel": "jarvis", "key": 1}, {"method": "refined", "key": 1}])
def test_cells_do_not_depend_on_the_number_of_threads(wide, threads, options):
    columns = slice(200 if "method" in options else None)
    results = set()
    for count in (1, 2, 5):
        threads(count)
        pair = embed(wide[0][:, columns], None, wide[2][:, columns], **options)
        results.add(pair.share1.tobytes() + pair.share2.tobytes())
    assert len(results) == 1


def test_the_thread_count_is_numbas(threads):
    threads(3)
    assert (compiled.thread_count(10**9), compiled.thread_count(0)) == (3, 1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", [None, *sorted({"fork", "spawn"} & set(multiprocessing.get_all_start_methods()))])
def test_pools_give_the_same_cells(wide, start):
    expected = embed(*wide).share2
    with ProcessPoolExecutor(1, multiprocessing.get_context(start)) if start else ThreadPoolExecutor(3) as pool:
        for future in [pool.submit(embed, *wide) for _ in range(3)]:
            np.testing.assert_array_equal(future.result(timeout=120).share2, expected)


def test_a_failure_on_one_thread_is_raised_and_hangs_no_other(wide, threads, monkeypatch):
    def fail(problem, top, *rest):
        if top == 128:
            raise MemoryError

    threads(3)
    monkeypatch.setattr(engine, "_diffuse_bands", fail)
    with pytest.raises(MemoryError):
        embed(*wide)


@pytest.mark.parametrize("options", [{"key": 1}, {"distortion": True}, {"target_cb_cdr": 0.8}])
def test_extra_memory_is_under_sixteen_bytes_a_cell(wide, options):
    embed(wide[0][:9], None, wide[2][:9])
    tracemalloc.start()
    try:
        embed(*wide, **options)
        assert tracemalloc.get_traced_memory()[1] < 16 * wide[0].size
    finally:
        tracemalloc.stop()


def double(number):
    return 2 * number


@pytest.fixture
def read_only_install(monkeypatch, tmp_path):
    """numba can write nowhere but under the temporary folder, which is `tmp_path`."""
    writable = caching._CacheLocator.ensure_cache_path

    def ensure(locator):
        if not locator.get_cache_path().startswith(str(tmp_path)):
            raise PermissionError
        writable(locator)

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", ensure)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path


def came_from_cache():
    function = compiled.kernel(double)
    assert function(4) == 8
    return bool(function.stats.cache_hits)


def test_a_read_only_install_caches_in_the_temporary_folder(read_only_install):
    assert [came_from_cache(), came_from_cache()] == [False, True]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_cut_cache_is_made_again(read_only_install, pattern):
    came_from_cache()
    next(read_only_install.rglob(pattern)).write_bytes(b"")
    assert [came_from_cache(), came_from_cache()] == [False, True]


def test_a_change_in_any_module_makes_the_cache_stale(read_only_install, monkeypatch):
    came_from_cache()
    monkeypatch.setattr(compiled, "_source_digest", lambda: "another")
    assert not came_from_cache()


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_a_folder_that_others_can_write_is_not_used(read_only_install):
    folder = read_only_install / f"printsafe-numba-{os.getuid()}"
    folder.mkdir()
    folder.chmod(0o777)
    assert [came_from_cache(), came_from_cache()] == [False, False]
    assert not list(folder.iterdir())
