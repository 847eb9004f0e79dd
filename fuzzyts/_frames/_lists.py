"""A list of series, each of which may have dates of its own: its arguments and backtests."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates._aliases import parse_frequency
from fuzzyts._frames._runner import Runner
from fuzzyts._typing import Ints
from fuzzyts.evaluate._backtest import Backtest, lay_windows, read_one_series, score_windows
from fuzzyts.evaluate._models import Models
from fuzzyts.evaluate._windows import Schedule
from fuzzyts.models import _inputs
from fuzzyts.models._assembly import check_values


def is_series_list(data: Any) -> bool:
    if not isinstance(data, list | tuple):
        return False
    if data and not any(hasattr(series, "__len__") for series in data):
        raise TypeError("data must hold many series, but is one: wrap it in a list, as [y]")
    return True


def one_for_each(values: Any, name: str, data: Sequence[Any]) -> Sequence[Any]:
    """An argument that goes with a list of series: None, or a list of the same length."""
    if values is None:
        return [None] * len(data)
    if not isinstance(values, list | tuple) or len(values) != len(data):
        raise ValueError(
            f"with a list of {len(data)} series, {name} must be a list of {len(data)} tables"
        )
    return values


def any_given(regressors: Any) -> bool:
    """Whether the argument holds a regressor: a list may be empty, or have None for each series."""
    listed = regressors if isinstance(regressors, list | tuple) else [regressors]
    return any(each is not None for each in listed)


def refuse_alias(alias: Any) -> None:
    if alias is not None:
        raise ValueError("alias names the columns of a frame, but data is a list: leave it out")


def by_model(model: Any, models: Models, results: Sequence[Sequence[Any]]) -> Any:
    """From each series' results by model: a list, or for a dict of models a dict of lists."""
    lists = {name: [each[i] for each in results] for i, name in enumerate(models)}
    return lists if isinstance(model, Mapping) else lists[None]


class SeriesList(NamedTuple):
    """The arguments of a call that say what the series are."""

    data: Sequence[Any]
    regressors: Sequence[Any]
    missing: str
    freq: Any

    def read(self, i: int) -> _inputs.Observations:
        series = read_one_series(
            _inputs.with_frequency(self.data[i], self.freq), self.regressors[i], self.missing
        )
        if len(series.y) == 0:
            raise ValueError("y is too short: it has no values")
        if self.missing != "raise":
            check_values(series.y, series.X, self.missing, "y")
        return series

    def undated_season(self) -> int:
        """Values without dates have the season that `freq` implies."""
        return 1 if self.freq is None else parse_frequency(self.freq).season_length

    def sizes(self) -> Ints:
        return np.array([_length(series) for series in self.data], np.int64)


def _length(series: Any) -> int:
    try:
        return len(series)
    except TypeError:
        return 0


def backtest_list(
    given: SeriesList, schedule: Schedule, runner: Runner
) -> list[list[Backtest | None]]:
    """For each series, each model's backtest, or None if it failed."""
    undated_season = given.undated_season()

    def lay(i: int) -> Any:
        return lay_windows(given.read(i), given.missing, schedule, undated_season)

    def backtest_one(i: int) -> list[Backtest | None]:
        if (laid := runner.attempt(lay, i)) is None:
            return [None] * len(runner.models)
        windows, index = laid
        many = windows.many
        return [
            None
            if np.isnan(table[0, 0, 0])
            else score_windows(windows, index, table, runner.levels)
            for table in runner.forecast(many.series, i + many.owners, many.fits)
        ]

    blocks = runner.map_rows(lambda block: list(map(backtest_one, block)), given.sizes() + 1)
    return [backtests for block in blocks for backtests in block]
