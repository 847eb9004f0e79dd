"""How many CPUs this process may use: its affinity mask, cut to a container's quota."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator


def usable_cpu_count(root: str = "/") -> int:
    """`root` is where /proc and /sys are found."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *map(math.ceil, cpu_quotas(root))])


def cpu_quotas(root: str) -> Iterator[float]:
    """The limits, in CPUs, of this process's control group and of each group above it."""
    mount = os.path.join(root, "sys/fs/cgroup")
    # A container often sees its own group at the mount, whatever path /proc gives for it.
    groups = {"": "/", "cpu": "/"}
    for line in _read(root, "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        groups |= dict.fromkeys(controllers.split(","), path)
    for folder in _with_parents(groups[""]):  # version 2 has no controller's name
        yield from _quota(_read(mount, folder, "cpu.max").split())
    for controller in ("cpu", "cpu,cpuacct"):
        for folder in _with_parents(groups["cpu"]):
            names = ("cpu.cfs_quota_us", "cpu.cfs_period_us")
            yield from _quota([_read(mount, controller, folder, name) for name in names])


def _with_parents(path: str) -> list[str]:
    parts = [part for part in path.split("/") if part]
    return ["/".join(parts[:depth]) for depth in range(len(parts) + 1)]


def _quota(fields: list[str]) -> list[float]:
    """Time over period, or nothing for "max", -1 and anything unreadable."""
    try:
        time, period = map(int, fields)
    except ValueError:
        return []
    return [time / period] if time > 0 and period > 0 else []


def _read(*parts: str) -> str:
    try:
        with open(os.path.join(*parts), encoding="utf-8", errors="replace") as file:
            return file.read()
    except OSError:
        return ""
