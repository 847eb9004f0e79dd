import os

import pytest

from fuzzyts import _cpus, _validation
from fuzzyts._validation import as_thread_count

V1 = "sys/fs/cgroup/cpu,cpuacct/"
V2 = "sys/fs/cgroup/"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 64),
        ({V2 + "cpu.max": "max 100000\n"}, 64),
        ({V2 + "cpu.max": "250000 100000\n"}, 3),
        ({V2 + "cpu.max": "5000 100000\n"}, 1),
        ({V2 + "cpu.max": "90000000 100000\n"}, 64),
        ({V2 + "cpu.max": ""}, 64),
        ({V2 + "cpu.max": "100 0", "proc/self/cgroup": "nonsense"}, 64),
        (
            {
                "proc/self/cgroup": "0::/pods/a:b/app\n",
                V2 + "pods/a:b/app/cpu.max": "800000 100000\n",
                V2 + "pods/a:b/cpu.max": "400000 100000\n",
                V2 + "pods/other/cpu.max": "100000 100000\n",
            },
            4,
        ),
        ({V1 + "cpu.cfs_quota_us": "-1\n", V1 + "cpu.cfs_period_us": "100000\n"}, 64),
        (
            {
                "proc/self/cgroup": "4:cpu,cpuacct:/docker/not-mounted\n",
                V2 + "cpu/cpu.cfs_quota_us": "200000\n",
                V2 + "cpu/cpu.cfs_period_us": "100000\n",
            },
            2,
        ),
        (
            {
                "proc/self/cgroup": "5:cpuset:/other\n4:cpu,cpuacct:/job\n0::/\n",
                V1 + "job/cpu.cfs_quota_us": "300000\n",
                V1 + "job/cpu.cfs_period_us": "50000\n",
            },
            6,
        ),
    ],
)
def test_a_quota_cuts_the_count_of_cores(files, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cpus.usable_cpu_count(str(tmp_path)) == expected


@pytest.mark.parametrize(("n_jobs", "expected"), [(None, 1), (9, 9), (-1, 6), (-2, 5), (-99, 1)])
def test_n_jobs_means_what_it_does_in_scikit_learn(n_jobs, expected, monkeypatch):
    monkeypatch.setattr(_validation, "usable_cpu_count", lambda: 6)
    assert as_thread_count(n_jobs) == expected


def test_none_follows_joblib():
    with pytest.importorskip("joblib").parallel_config(backend="threading", n_jobs=3):
        assert as_thread_count(None) == 3
