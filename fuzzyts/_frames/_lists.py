"""Forecasts and backtests of a list of series, each of which may have dates of its own."""

from __future__ import annotations

import collections
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates import Frequency
from fuzzyts._dates._aliases import parse_frequency
from fuzzyts._dates._places import UNDATED, calendar_of
from fuzzyts._estimator import clone
from fuzzyts._frames._runner import Runner
from fuzzyts._typing import Floats, Ints, Times
from fuzzyts.evaluate._backtest import Backtest, lay_windows, read_one_series, score_windows
from fuzzyts.evaluate._fits import is_overridden
from fuzzyts.evaluate._models import Models
from fuzzyts.evaluate._windows import Schedule
from fuzzyts.models import _inputs
from fuzzyts.models._assembly import Block, check_values, close_gaps_of
from fuzzyts.models._base import HISTORY_LENGTH
from fuzzyts.models._forecast import Forecast
from fuzzyts.models._many import ManySeries
from fuzzyts.models._missing import close_gaps

_STEPS = Frequency("integer")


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


class _Item(NamedTuple):
    position: int
    past: _inputs.Observations
    X_ahead: Floats | None
    times_ahead: Times | None


def forecast_list(
    given: SeriesList, future: Sequence[Any], h: int, runner: Runner
) -> list[list[Forecast]]:
    """For each series, each model's forecast."""
    if any(is_overridden(model, "fit") for model in runner.models.values()):
        return _forecast_by_public_methods(given, future, h, runner)
    undated_season = given.undated_season()

    def read(i: int) -> _Item:
        past, X_ahead = given.read(i), None
        if past.X is not None or future[i] is not None:
            names = _inputs.column_names(given.regressors[i])
            if future[i] is not None:
                X_ahead = _inputs.read_regressors(future[i], h, names=names)
            last = None if past.X is None else past.X[-1]
            _inputs.check_same_regressors(X_ahead, last)
        if past.timeline is None or past.times is None:
            return _Item(i, past, X_ahead, None)
        timeline = past.timeline.extended(
            past.times, close_gaps(past.y, given.missing)[1], HISTORY_LENGTH
        )
        times = _inputs.times_ahead(timeline, h, future[i])
        return _Item(i, past._replace(timeline=timeline), X_ahead, times)

    def forecast_block(block: range) -> list[list[Forecast]]:
        alike = collections.defaultdict(list)
        for item in filter(None, (runner.attempt(read, i) for i in block)):
            timeline, X = item.past.timeline, item.past.X
            dates = timeline and (timeline.frequency, timeline.zone, timeline.dtype)
            alike[dates, None if X is None else X.shape[1]].append(item)
        done = {}
        for items in alike.values():
            many = _stack(items, h, given.missing, undated_season)
            tables = runner.forecast(many, np.array([item.position for item in items]))
            done.update(_forecasts(items, many, tables, runner.levels))
        return [done.get(i) or [_blank(h, runner.levels) for _ in runner.models] for i in block]

    blocks = runner.map_rows(forecast_block, given.sizes() + h)
    return [forecasts for block in blocks for forecasts in block]


def _forecast_by_public_methods(
    given: SeriesList, future: Sequence[Any], h: int, runner: Runner
) -> list[list[Forecast]]:
    def forecast(i: int) -> list[Forecast]:
        past = _inputs.with_frequency(given.data[i], given.freq), given.regressors[i], given.missing
        fitted = (clone(model).fit(*past) for model in runner.models.values())
        return [each.predict(h, future[i], runner.levels or None) for each in fitted]

    results = runner.map_series(forecast)
    return [each or [_blank(h, runner.levels) for _ in runner.models] for each in results]


def _stack(items: list[_Item], h: int, missing: str, undated_season: int) -> ManySeries:
    """Series with the same kind of dates and as many regressors, in flat arrays."""
    _, pasts, X_ahead, times_ahead = zip(*items, strict=True)
    y, X, times, _, (timeline, *_) = zip(*pasts, strict=True)
    offsets = np.cumsum([0, *map(len, y)])
    if timeline is None:
        frequency, zone, season, calendar_ahead = _STEPS, None, undated_season, UNDATED
        all_times = np.zeros(offsets[-1], np.int64)
    else:
        frequency, zone, season = timeline.frequency, timeline.zone, pasts[0].season_length
        calendar_ahead = calendar_of(frequency, np.concatenate(times_ahead), zone)
        all_times = np.concatenate(times)
    block = Block(np.concatenate(y), _joined(X), all_times, offsets)
    block, calendar = close_gaps_of(block, frequency, zone, missing)
    starts, stops = block.offsets[:-1], block.offsets[1:]
    return ManySeries(
        block.y, block.X, calendar, starts, stops, h, _joined(X_ahead), calendar_ahead, season
    )


def _joined(tables: Sequence[Any]) -> Floats | None:
    return None if tables[0] is None else np.concatenate(tables)


def _forecasts(
    items: list[_Item], many: ManySeries, tables: list[Floats], levels: tuple[float, ...]
) -> dict[int, list[Forecast]]:
    forecasts, steps = {}, np.arange(many.h)
    firsts = np.maximum(many.starts, many.stops - HISTORY_LENGTH)
    for i, (item, first, stop) in enumerate(
        zip(items, firsts.tolist(), many.stops.tolist(), strict=True)
    ):
        timeline, history = item.past.timeline, many.y[first:stop].copy()
        if timeline is None or item.times_ahead is None:
            index = steps + len(item.past.y)
        else:
            index = timeline.to_index(item.times_ahead)
        forecasts[item.position] = [
            _forecast(table[:, i], levels, index=index, _history=history, _timeline=timeline)
            for table in tables
        ]
    return forecasts


def _forecast(columns: Floats, levels: tuple[float, ...], **rest: Any) -> Forecast:
    lower = {level: columns[2 * i + 1] for i, level in enumerate(levels)}
    upper = {level: columns[2 * i + 2] for i, level in enumerate(levels)}
    return Forecast(columns[0], lower, upper, **rest)


def _blank(h: int, levels: tuple[float, ...]) -> Forecast:
    return _forecast(np.full((1 + 2 * len(levels), h), np.nan), levels, index=np.arange(h))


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
