"""Direct fuzzy functions, and AutoFuzzy with regressors, beside LightGBM."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

import fuzzyts as ft
from benchmarks.harness import Row, growth, peak_bytes, race, speedup
from benchmarks.scoreboard import boosted, ours, scaled_error
from benchmarks.tasks import COLLECTIONS, TASKS, Window, windows_of

MODELS = (ft.AutoFuzzy, ft.DirectFuzzyFunctions)


def rows(quick: bool) -> Iterator[Row]:
    label, window = _price_window()
    peer = partial(boosted, window)
    peer_error = scaled_error(window, peer()[0])
    for name, target in ("AutoFuzzy", 50), ("DirectFuzzyFunctions", 20):
        run = partial(ours(name), window)
        size = f"{label}, MASE {scaled_error(window, run()[0]):.2f} against {peer_error:.2f}"
        work = f"{name} with regressors, fit and forecast"
        yield speedup(work, "LightGBM, 300 trees", {size: race(run, peer, quick)}, target)
    if not quick:
        yield from _scaling()


def simulated_prices(n: int) -> Window:
    """Hourly prices that climb steeply once the load exceeds what the wind supplies."""
    rng, hours = np.random.default_rng(0), np.arange(n + 24)
    weather = [
        np.convolve(rng.normal(size=n + 223), 0.97 ** np.arange(200), "valid") for _ in "abc"
    ]
    load = 50 - 8 * np.cos(hours * np.pi / 12) - 5 * (hours // 24 % 7 > 4) + weather[0] / 2
    wind = 12 * np.exp(weather[1] / 8)
    price = 30 + 12 * np.arcsinh((load - wind - 35) / 10) + weather[2] + rng.normal(size=n + 24)
    index = pd.date_range("2000-01-01", periods=n + 24, freq="h", unit="s")
    X = pd.DataFrame({"load": load, "wind": wind}, index)
    return Window(pd.Series(price[:n], index[:n]), X[:n], X[n:], price[n:], 24, 24)


def _price_window() -> tuple[str, Window]:
    if COLLECTIONS.is_dir():
        task = next(task for task in TASKS if task.collection == "epf_de")
        return "German electricity prices", next(windows_of(task, tuning=True))
    return "simulated prices, as the collections are absent", simulated_prices(52_000)


def _scaling() -> Iterator[Row]:
    windows = {f"n={n}": simulated_prices(n) for n in (1_000, 10_000, 100_000, 1_000_000)}
    for model in MODELS:
        runs: dict[str, Callable[[], object]] = {
            size: partial(model().fit, window.y, window.X) for size, window in windows.items()
        }
        yield growth(f"{model.__name__} with regressors, fit time as the series grows", runs)
        # Three copies of the values, the two regressors and the dates.
        spare = {
            size: (peak_bytes(run) - 3 * 4 * 8 * len(windows[size].y)) / 1e6
            for size, run in runs.items()
        }
        yield Row(
            f"{model.__name__} with regressors, peak memory of a fit",
            "beyond three copies of the data",
            max(spare.values()),
            50,
            unit=" MB",
            at_most=True,
            detail="; ".join(f"{size}: {megabytes:.1f} MB" for size, megabytes in spare.items()),
        )
