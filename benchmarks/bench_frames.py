"""Many series in one call: what each kind of frame costs, threads, memory and Ctrl-C."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import io
import os
import signal
import statistics
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa

import fuzzyts as ft
from benchmarks.frames import Measured, apart, long_table, measure, walks
from benchmarks.harness import Row, growth, peak_bytes, race, speedup
from fuzzyts._threads import thread_map

MONTHS, DAYS, HORIZON = 100, 730, 12
SHUFFLED = "pandas, shuffled text ids"
KINDS: dict[str, Callable[[pa.Table], Any]] = {
    "pandas": lambda table: table.to_pandas(),
    "polars": pl.from_arrow,
    "Arrow": lambda table: table,
    "DuckDB": duckdb.from_arrow,
    SHUFFLED: lambda table: table.to_pandas(),
}


def rows(quick: bool) -> Iterator[Row]:
    with warnings.catch_warnings(action="ignore", category=ft.ForecastWarning):
        yield from kinds_of_frame(quick)
        yield from two_threads(quick)
        yield from daily_series(quick)

        counts = (10, 100, 1_000) if quick else (100, 1_000, 10_000)
        data = pl.from_arrow(long_table(counts[-1], MONTHS, "M"))
        runs = {
            f"{n:,} series": functools.partial(ft.forecast, data[: n * MONTHS], HORIZON)
            for n in counts
        }
        yield growth("forecast of many series: time, by their number", dict(runs))
        fewer, more = (
            peak_bytes(run) / n for n, run in list(zip(counts, runs.values(), strict=True))[1:]
        )
        yield Row(
            "forecast of many series: memory a series",
            "a tenth as many series",
            more / fewer,
            1,
            at_most=True,
            detail=f"{more:,.0f} bytes beside {fewer:,.0f}",
        )


def forecast_arrays(n_series: int) -> float:
    arrays = list(walks(n_series, MONTHS, 12))
    ft.forecast(arrays[:2], HORIZON, ft.AutoFuzzy(12))
    return measure(lambda: ft.forecast(arrays, HORIZON, ft.AutoFuzzy(12))).seconds


def forecast_frame(kind: str, n_series: int) -> tuple[Measured, int]:
    """The means as the result, and the size of the data as an Arrow table, the most compact."""
    table = long_table(n_series, MONTHS, "M", shuffled=kind == SHUFFLED)
    data = KINDS[kind](table)
    ft.forecast(KINDS[kind](long_table(2, MONTHS, "M")), HORIZON)

    def means() -> Any:
        answer = ft.forecast(data, HORIZON)
        return np.asarray((answer.fetchnumpy() if kind == "DuckDB" else answer)["mean"])

    return measure(means), table.nbytes


def kinds_of_frame(quick: bool) -> Iterator[Row]:
    """Fixed costs swamp a small frame, so the quick form has no targets and no memory rows."""
    n_series = 1_000 if quick else 100_000
    run = (lambda function, *arguments: function(*arguments)) if quick else apart
    # The arrays run before and after the frames, so that a drift in the machine's speed cancels.
    before = run(forecast_arrays, n_series)
    frames = {kind: run(forecast_frame, kind, n_series) for kind in KINDS}
    arrays = statistics.mean([before, run(forecast_arrays, n_series)])

    last = pd.Series(
        walks(n_series, MONTHS, 12)[-1], pd.date_range("2015", periods=MONTHS, freq="MS")
    )
    np.testing.assert_allclose(
        frames["pandas"][0].result[-HORIZON:], ft.AutoFuzzy().fit(last).predict(HORIZON).mean
    )
    for kind, (measured, size) in frames.items():
        assert np.array_equal(measured.result, frames["pandas"][0].result)
        work = f"forecast of {n_series * MONTHS:,} rows from {kind}"
        yield Row(
            f"{work}: time",
            "the same series as arrays",
            measured.seconds / arrays,
            None if quick else 2 if kind == SHUFFLED else 1.3,
            at_most=True,
            detail=f"{measured.seconds:.2f} s beside {arrays:.2f} s",
        )
        if not quick:
            yield from memory(work, measured, size, 3)


def memory(work: str, measured: Measured, size: int, target: float | None) -> Iterator[Row]:
    if measured.extra_bytes:
        yield Row(
            f"{work}: peak memory with the frame",
            "the frame's size",
            1 + measured.extra_bytes / size,
            target,
            at_most=True,
            detail=f"{measured.extra_bytes / 1e6:,.0f} MB more than its {size / 1e6:,.0f} MB",
        )


def two_threads(quick: bool) -> Iterator[Row]:
    scale = 1 if quick else 10
    hashing = functools.partial(thread_map, hashlib.sha512, [bytes(1_000_000 * scale)] * 40)
    timing = race(functools.partial(hashing, 2), functools.partial(hashing, 1), quick)
    yield speedup("the machine's own gain from 2 threads", "1 thread", {"hashing": timing})
    monthly, daily, tested = (
        pl.from_arrow(long_table(n_series * scale, length, unit))
        for n_series, length, unit in [(1_000, MONTHS, "M"), (60, DAYS, "D"), (200, MONTHS, "M")]
    )
    calls = {
        "forecast of monthly series with two levels": functools.partial(
            ft.forecast, monthly, HORIZON, level=[80, 95]
        ),
        "forecast of daily series": functools.partial(ft.forecast, daily, 28),
        "backtest_many of monthly series, 5 windows": functools.partial(
            ft.backtest_many, ft.AutoFuzzy(), tested, 6, n_windows=5
        ),
    }
    for work, call in calls.items():
        answer = call(n_jobs=2)
        assert answer.equals(call())
        size = f"{answer['unique_id'].n_unique():,} series"
        timing = race(functools.partial(call, n_jobs=2), call, quick)
        yield speedup(
            f"{work}: 2 threads", "our own 1 thread", {size: timing}, None if quick else 1.8
        )


def forecast_daily(n_series: int) -> tuple[Measured, int, float]:
    """The call on all cores, the size of its frame, and the longest wait for Ctrl-C."""
    # A job in the background starts with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    data = pl.from_arrow(long_table(n_series, DAYS, "D"))
    ft.forecast(data[:DAYS], 28)
    call = functools.partial(ft.forecast, data, 28, level=80, n_jobs=-1, progress=True)
    with contextlib.redirect_stderr(io.StringIO()) as bar:
        measured = measure(lambda: call()["mean"].is_finite().all())
        assert measured.result
        assert f"{n_series}/{n_series}" in bar.getvalue()
        # While the frame is read, and while the models run.
        moments = [min(share * measured.seconds, 60 * share) for share in (0.01, 0.03, 0.1)]
        wait = max(seconds_to_stop(call, moment) for moment in moments)
    return measured, int(data.estimated_size()), wait


def seconds_to_stop(call: Callable[[], object], after: float) -> float:
    start = time.perf_counter()
    with contextlib.suppress(KeyboardInterrupt):
        timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
        timer.start()
        call()
        timer.join()
    return time.perf_counter() - start - after


def daily_series(quick: bool) -> Iterator[Row]:
    n_series = 1_000 if quick else 100_000
    measured, size, wait = apart(forecast_daily, n_series)
    work = f"forecast of {n_series:,} daily series of two years, with a progress bar"
    if not quick:
        yield from memory(work, measured, size, 3)
    detail = f"the whole call takes {measured.seconds:.1f} s on all cores"
    yield Row(f"{work}: the wait after Ctrl-C", "", wait, 1, unit="s", at_most=True, detail=detail)
