"""The scoreboard's tasks: a collection of series, a horizon, and the windows to forecast."""

from __future__ import annotations

import gzip
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fuzzyts._typing import Floats

COLLECTIONS = Path(os.environ.get("FUZZYTS_DATA", "../shared/data"), "collections")
REGRESSORS, LONG, BUSINESS = GROUPS = ("with regressors", "long", "business")


@dataclass(frozen=True)
class Task:
    """`lag` scales the errors. `released` is the first release's error, and `best` that of `by`."""

    group: str
    collection: str
    h: int
    windows: int
    lag: int
    released: float
    best: float | None = None
    by: str = ""
    squared: bool = False

    @property
    def name(self) -> str:
        return f"{self.collection}/{self.h}"


CHRONOS, LIGHTGBM = "Chronos-2, published", "LightGBM, an earlier run"
TASKS = [
    Task(REGRESSORS, "epf_be", 24, 20, 24, 0.702, 0.647, CHRONOS),
    Task(REGRESSORS, "epf_de", 24, 20, 24, 1.014, 0.604, CHRONOS),
    Task(REGRESSORS, "vic_elec", 48, 20, 48, 0.715, 0.406, LIGHTGBM),
    Task(REGRESSORS, "bike_hourly", 48, 20, 24, 0.900, 0.694, LIGHTGBM),
    Task(REGRESSORS, "malaysia_load", 48, 20, 24, 0.533, 0.478, LIGHTGBM),
    Task(REGRESSORS, "bike_daily", 30, 4, 7, 1.123),
    Task(REGRESSORS, "walmart", 39, 1, 1, 0.870),
    Task(REGRESSORS, "m5", 28, 4, 1, 0.920),
    Task(LONG, "m4_hourly", 48, 1, 24, 0.766, 0.788, CHRONOS),
    Task(LONG, "us_births", 30, 20, 1, 0.418, 0.327, CHRONOS),
    Task(LONG, "etth1", 48, 20, 24, 0.881, 0.787, CHRONOS),
    Task(LONG, "etth1", 480, 4, 24, 1.637, 1.274, CHRONOS),
    Task(LONG, "taylor", 336, 1, 48, 0.431),
    Task(LONG, "pedestrians", 48, 10, 24, 0.897),
    Task(LONG, "sonda_solar", 48, 20, 24, 1.772),
    Task(LONG, "santafe_laser", 100, 10, 1, 1.188),
    Task(LONG, "national_illness", 24, 4, 1, 5.470),
    Task(BUSINESS, "nn5_daily", 56, 1, 7, 0.846),
    Task(BUSINESS, "favorita", 16, 1, 7, 0.748),
    Task(BUSINESS, "web_traffic", 59, 1, 7, 0.840),
    Task(BUSINESS, "covid_deaths", 30, 1, 1, 37.523, 28.4, "AutoETS, published"),
    Task(BUSINESS, "solar_weekly", 5, 1, 1, 1.623),
    Task(BUSINESS, "car_parts", 12, 1, 1, 0.737, 0.668, "IMAPA, an earlier run", squared=True),
]


@dataclass(frozen=True)
class Window:
    """One forecast to make. `y` and `X` are indexed by dates where the series has them."""

    y: pd.Series
    X: pd.DataFrame | None
    X_ahead: pd.DataFrame | None
    actual: Floats
    season: int
    lag: int

    @property
    def dated(self) -> bool:
        return isinstance(self.y.index, pd.DatetimeIndex)

    @property
    def filled(self) -> Floats:
        """The training values, each gap filled with the value before it."""
        values: Floats = self.y.ffill().dropna().to_numpy()
        return values


@cache
def read_collection(name: str) -> tuple[int, list[tuple[pd.Series, pd.DataFrame | None]]]:
    """The season length, and each series with its regressors."""
    with gzip.open(COLLECTIONS / f"{name}.json.gz") as file:
        collection = json.load(file)
    frequency = "7D" if str(collection["freq"]).startswith("W") else collection["freq"]
    return collection["season"], [_series(entry, frequency) for entry in collection["series"]]


def _series(entry: dict[str, Any], frequency: str) -> tuple[pd.Series, pd.DataFrame | None]:
    values, index = np.array(entry["values"], dtype=float), None
    if entry["start"] is not None:
        index = pd.date_range(entry["start"], periods=len(values), freq=frequency)
    y = pd.Series(values, index)
    if not entry.get("regressors"):
        return y, None
    return y, pd.DataFrame(entry["regressors"], index, dtype=float).ffill().bfill()


def windows_of(
    task: Task, *, tuning: bool = False, most_series: int | None = None, spread: int = 1
) -> Iterator[Window]:
    """The last blocks of h values, or for tuning those before them, `spread` blocks apart."""
    season, series = read_collection(task.collection)
    if most_series is not None and len(series) > most_series:
        series = [series[i] for i in np.linspace(0, len(series) - 1, most_series).astype(int)]
    for y, X in series:
        end = len(y) - (task.windows * task.h if tuning else 0)
        stride = task.h * (spread if tuning else 1)
        for origin in range(end - task.h, len(y) // 3, -stride)[: task.windows]:
            ahead = slice(origin, origin + task.h)
            yield Window(
                y.iloc[:origin],
                None if X is None else X.iloc[:origin],
                None if X is None else X.iloc[ahead],
                y.iloc[ahead].to_numpy(),
                season,
                task.lag,
            )
