"""What a wrapper adds to the cost of a forecast with intervals."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import fuzzyts as ft
from benchmarks.harness import Row, race
from fuzzyts._typing import Floats
from fuzzyts.transforms import Difference, Log

SEASON = 12


def monthly(n: int) -> Floats:
    t = np.arange(n)
    noise = np.random.default_rng(0).lognormal(0, 0.03, n)
    return 100 * 1.005**t * (1 + 0.2 * np.sin(2 * np.pi * t / SEASON)) * noise


def forecast(model: ft.Forecaster, y: Floats) -> ft.Forecast:
    return model.fit(y).predict(SEASON, level=[80, 95])


def rows(quick: bool) -> Iterator[Row]:
    y = monthly(120)
    bare = partial(forecast, ft.AutoFuzzy(SEASON), y)
    for transforms, target in (([Log()], 5), ([Log(), Difference()], None)):
        wrapped = partial(forecast, ft.Transformed(ft.AutoFuzzy(SEASON), transforms), y)
        np.testing.assert_allclose(wrapped().upper[80], bare().upper[80], rtol=0.25)
        timing = race(bare, wrapped, quick)
        yield Row(
            f"AutoFuzzy behind {transforms}, fit and intervals",
            "the time of the bare model",
            timing.speedup,
            target,
            at_most=True,
            detail=f"{timing.peer * 1e3:.3g} against {timing.ours * 1e3:.3g} ms",
        )
