"""The relation-table models, beside ferrifuzz. bench_rules.py races pyFTS."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.testing import assert_allclose

import fuzzyts as ft
from benchmarks.harness import Row, Timing, growth, peak_bytes, race, speedup
from fuzzyts._typing import Floats


def rows(quick: bool) -> Iterator[Row]:
    work = "Chen, fit and one-step"
    timings = {"n=10000, 30 intervals": _race_chen(10_000, 30, quick)}
    yield speedup(work, "ferrifuzz", timings, 300)
    if quick:
        return
    sizes = [(100, 8), (1_500, 75), (100_000, 13)]
    timings = {f"n={n}, {c} intervals": _race_chen(n, c, quick) for n, c in sizes}
    yield speedup(f"{work}, other sizes", "ferrifuzz", timings)
    yield _two_stage_search()
    yield from _scaling()


def persistent(n: int) -> Floats:
    """Persistent, and far enough from 0 for pyFTS's margin of 10% to cover its end sets."""
    noise = np.random.default_rng(0).normal(size=n + 49)
    return 100 + 5 * np.convolve(noise, 0.9 ** np.arange(50), "valid")


def _ferrifuzz(y: Floats, count: int) -> tuple[list[float], list[float]]:
    """The centres of the sets of Chen's model, and its forecasts of y[1:]."""
    from ferrifuzz.fts import FuzzyTimeSeries

    values = y.tolist()
    model = FuzzyTimeSeries(n_partitions=count).fit(values)
    return [s.center for s in model.get_partitions()], model.forecast(values)


def _race_chen(n: int, count: int, quick: bool) -> Timing:
    y = persistent(n)
    centers, expected = _ferrifuzz(y, count)
    length = centers[1] - centers[0]
    intervals = ft.Intervals(centers[0] - length / 2, length)

    def ours() -> Floats:
        return ft.Chen(intervals).fit(y).one_step(y)

    assert_allclose(ours()[1:], expected)
    return race(ours, partial(_ferrifuzz, y, count), quick)


def _two_stage_search() -> Row:
    y, counts = persistent(250), range(5, 36)
    train, held_out = y[:-50], y[-50:]

    def error(model: ft.Forecaster) -> float:
        return ft.metrics.rmse(held_out, model.fit(train).one_step(held_out))

    def one_by_one() -> ft.Forecaster:
        first = min(counts, key=lambda count: error(ft.Chen(count, weighted=True)))
        pairs = itertools.product(counts, counts)
        return min((ft.FuzzyARMA(*pair, first) for pair in pairs), key=error).fit(y)

    ours = partial(ft.FuzzyARMA.search, y, 50)
    assert_allclose(ours().fitted_values_, one_by_one().fitted_values_)
    timings = {"n=250, 992 tables": race(ours, one_by_one)}
    return speedup("FuzzyARMA.search", "our own models, one by one", timings)


def _scaling() -> Iterator[Row]:
    series = {f"n={n}": persistent(n) for n in (10_000, 100_000, 1_000_000)}
    for model in (ft.Chen(30), ft.SongChissom(30), ft.FuzzyARMA(30)):
        runs: dict[str, Callable[[], object]] = {
            size: partial(model.fit, y) for size, y in series.items()
        }
        yield growth(f"{type(model).__name__}, fit time as the series grows", runs)
    y = series["n=100000"]
    yield Row(
        "Chen of order 5 over 500 intervals, peak memory at n=100000",
        "the series",
        peak_bytes(partial(ft.Chen(500, order=5).fit, y)) / y.nbytes,
        at_most=True,
    )
