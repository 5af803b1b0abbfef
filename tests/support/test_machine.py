"""The default number of workers, on machines that are described by files."""

import os

import pytest

from layercover.support import machine, worker_count

GB = 2**30


@pytest.mark.parametrize(
    ("own", "files", "workers"),
    [
        ("", {}, 64),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, 64),
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/job/step", {"job/cpu.max": "50000 100000", "job/step/cpu.max": "max 100000"}, 1),
        ("0::/job", {"job/memory.max": 7 * GB, "job/memory.current": 2 * GB}, 5),
        (
            "0::/",
            {"memory.max": 7 * GB, "memory.current": 7 * GB, "memory.stat": f"inactive_file {5 * GB}"},
            5,
        ),
        ("0::/", {"memory.max": GB, "memory.current": 2 * GB}, 1),
        ("3:cpu,cpuacct:/docker/a", {"cpu/cpu.cfs_quota_us": 400_000, "cpu/cpu.cfs_period_us": 100_000}, 4),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100_000}, 64),
        ("4:memory:/a", {"memory/a/memory.limit_in_bytes": 3 * GB, "memory/a/memory.usage_in_bytes": GB}, 2),
        ("0::/", {"memory.max": "max", "memory.high": 2 * GB}, 2),
        ("0::/", {"memory.max": 7 * GB, "memory.current": 7 * GB, "memory.stat": f"active_file {5 * GB}"}, 5),
        (
            "4:memory:/a",
            {
                "memory/memory.limit_in_bytes": 2**63,
                "memory/memory.stat": f"hierarchical_memory_limit {2 * GB}",
            },
            2,
        ),
        ("", {"meminfo": f"MemAvailable:   {10 * 2**20} kB"}, 9),
    ],
)
def test_limits_on_cores_and_memory_count(monkeypatch, tmp_path, own, files, workers):
    for name, content in {"own": own, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    for constant, name in (("_OWN_GROUPS", "own"), ("_GROUPS", ""), ("_MEMORY", "meminfo")):
        monkeypatch.setattr(machine, constant, tmp_path / name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (worker_count(None, GB), worker_count(100, GB)) == (workers, 100)
