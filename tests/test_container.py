import pytest

from printsafe import container, workers
from printsafe.errors import InputError
from printsafe.web.sizing import size_pool

GB = 10**9


@pytest.fixture
def limited(tmp_path, monkeypatch):
    def set_up(memberships, files):
        for name, text in {"cgroup": memberships, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        workers.cores.cache_clear()

    monkeypatch.setattr(container, "_MEMBERSHIPS", tmp_path / "cgroup")
    monkeypatch.setattr(container, "_GROUPS", tmp_path)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    yield set_up
    workers.cores.cache_clear()


@pytest.mark.parametrize(
    ("memberships", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "150000 100000", "memory.max": 4 * GB}, 2, 4 * GB),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 16, None),
        ("0::/pod/one", {"pod/memory.max": GB, "pod/one/memory.max": 2 * GB}, 2, GB),
        (
            "4:memory:/docker/a\n1:cpu,cpuacct:/docker/a",
            {"cpu/cpu.cfs_quota_us": 50000, "cpu/cpu.cfs_period_us": 100000, "memory/memory.limit_in_bytes": GB},
            1,
            GB,
        ),
        ("4:memory:/\n1:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "memory/memory.limit_in_bytes": 2**63 - 4096}, 16, None),
    ],
)
def test_limits_are_read_from_either_version_of_control_groups(limited, memberships, files, cores, memory):
    limited(memberships, files)
    assert (workers.cores(), container.memory_limit()) == (cores, memory)


@pytest.mark.parametrize(("memory", "count"), [(GB // 2, 1), (2 * GB, 2), (64 * GB, 8)])
def test_a_servers_workers_share_its_memory(limited, memory, count):
    limited("0::/", {"memory.max": memory})
    size, allowance = size_pool(None)
    assert size == count and size * allowance.working_bytes < memory and allowance.pixels >= 13_000_000


def test_more_workers_than_fit_are_refused(limited):
    limited("0::/", {"memory.max": GB})
    with pytest.raises(InputError, match="limited to 1000 MB, and --workers 4 needs"):
        size_pool(4)
