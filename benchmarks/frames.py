"""Large frames of each kind, and a way to measure one call on them in a process of its own."""

from __future__ import annotations

import multiprocessing
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from fuzzyts._typing import Floats
from fuzzyts._warnings import ForecastWarning

_STATUS, _PEAK_RESET = Path("/proc/self/status"), Path("/proc/self/clear_refs")
SEASONS = {"M": 12, "D": 7}


def walks(n_series: int, length: int, season: int) -> Floats:
    """Seasonal random walks, series by steps."""
    rng = np.random.default_rng(0)
    y = rng.standard_normal((n_series, length))
    np.cumsum(y, axis=1, out=y)
    wave = 5 * np.sin(2 * np.pi * np.arange(length) / season)
    for rows in np.array_split(y, 100):
        rows += 200 + rng.random((len(rows), 1)) * wave
    return y


def long_table(n_series: int, length: int, unit: str, shuffled: bool = False) -> pa.Table:
    """Monthly ("M") or daily ("D") series with text ids, sorted by id and date unless shuffled."""
    ids = pa.array([f"item{number:06}" for number in range(n_series)])
    dates = (np.datetime64("2015-01-01", unit) + np.arange(length)).astype("M8[us]")
    table = pa.table(
        {
            "unique_id": ids.take(np.arange(n_series, dtype=np.int32).repeat(length)),
            "ds": np.tile(dates, n_series),
            "y": walks(n_series, length, SEASONS[unit]).ravel(),
        }
    )
    return table.take(np.random.default_rng(1).permutation(len(table))) if shuffled else table


class Measured(NamedTuple):
    """`extra_bytes` is the most that the process grew during the call; 0 where it cannot tell."""

    result: Any
    seconds: float
    extra_bytes: int


def measure(call: Callable[[], Any]) -> Measured:
    """Polars and Arrow have allocators that tracemalloc cannot see, so Linux is asked."""
    pa.default_memory_pool().release_unused()
    if _PEAK_RESET.exists():
        _PEAK_RESET.write_text("5")
    before, start = _resident_bytes("VmRSS"), time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=ForecastWarning):
        result = call()
    return Measured(result, time.perf_counter() - start, _resident_bytes("VmHWM") - before)


def _resident_bytes(field: str) -> int:
    if not _STATUS.exists():
        return 0
    return 1024 * int(_STATUS.read_text().partition(f"{field}:")[2].split()[0])


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a new process, which has no freed memory of earlier runs to reuse."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
