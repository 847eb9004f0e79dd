"""What users call: one long series, a stream of updates, and a paper's whole search."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import fuzzyts as ft
from benchmarks.harness import Row, growth, race, speedup
from fuzzyts._estimator import clone
from fuzzyts._typing import Floats

SEASON = 24


def hourly(n: int) -> Floats:
    rng = np.random.default_rng(0)
    return 100 + 20 * np.sin(2 * np.pi * np.arange(n) / SEASON) + rng.normal(size=n)


def fit_and_forecast(y: Floats) -> ft.Forecast:
    return ft.AutoFuzzy(SEASON).fit(y).predict(SEASON)


def update_cost(name: str, model: ft.Forecaster, longest: int) -> Row:
    """Both copies learn from the same values, so that only the length of the history differs."""
    y = hourly(longest)
    short, long = (clone(model).fit(y[:1000]) for _ in range(2))
    long.update(y[1000:])
    timing = race(
        lambda: short.update(100.0).predict(1), lambda: long.update(100.0).predict(1), quick=True
    )
    return Row(
        f"{name}, update and predict(1) after {longest:,} values",
        "after 1,000",
        timing.speedup,
        1.2,
        at_most=True,
        detail=f"{timing.peer * 1e6:.0f} against {timing.ours * 1e6:.0f} microseconds",
    )


def search_on_two_threads(quick: bool) -> Row:
    y = ft.datasets.load("sunspots")
    search = partial(ft.search, ft.RecurrentFuzzyFunctions(), ft.grids.tak_2020(), y)
    assert search(n_jobs=2).best_params == search().best_params
    timings = {"sunspots": race(partial(search, n_jobs=2), search, quick)}
    return speedup("search of Tak's (2020) grid on two threads", "one thread", timings)


def rows(quick: bool) -> Iterator[Row]:
    lengths = [10**power for power in range(3, 6 if quick else 7)]
    fit_and_forecast(hourly(lengths[0]))
    runs = {f"{n:,}": partial(fit_and_forecast, hourly(n)) for n in lengths}
    yield growth("AutoFuzzy, 10x the series length", dict(runs))
    yield update_cost("AutoFuzzy", ft.AutoFuzzy(SEASON), lengths[-1])
    yield search_on_two_threads(quick)
