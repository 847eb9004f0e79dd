"""Forecasts of a list of series. Those with the same kind of dates go to the model together."""

from __future__ import annotations

import collections
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates import Frequency
from fuzzyts._dates._places import UNDATED, calendar_of
from fuzzyts._estimator import clone
from fuzzyts._frames._lists import SeriesList
from fuzzyts._frames._runner import Runner
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats, Times
from fuzzyts.evaluate._fits import is_overridden
from fuzzyts.models import _inputs
from fuzzyts.models._assembly import Block, close_gaps_of
from fuzzyts.models._base import HISTORY_LENGTH
from fuzzyts.models._forecast import Forecast
from fuzzyts.models._many import ManySeries
from fuzzyts.models._missing import close_gaps

_STEPS = Frequency("integer")

# For each series, by its position in the list, each model's forecast.
_Results = dict[int, Sequence[Forecast]]


class _Item(NamedTuple):
    position: int
    past: _inputs.Observations
    X_ahead: Floats | None
    times_ahead: Times | None


def forecast_list(
    given: SeriesList, future: Sequence[Any], h: int, runner: Runner
) -> Sequence[Sequence[Forecast]]:
    """For each series, each model's forecast."""
    if any(is_overridden(model, "fit") for model in runner.models.values()):
        return _forecast_by_public_methods(given, future, h, runner)
    undated_season, sizes = given.undated_season(), given.sizes()

    def read(i: int) -> _Item:
        past, X_ahead = given.read(i), None
        if future[i] is not None:
            names = _inputs.column_names(given.regressors[i])
            X_ahead = _inputs.read_regressors(future[i], h, names=names)
        _inputs.check_same_regressors(X_ahead, None if past.X is None else past.X[-1])
        if past.timeline is None or past.times is None:
            return _Item(i, past, X_ahead, None)
        kept = close_gaps(past.y, given.missing)[1]
        timeline = past.timeline.extended(past.times, kept, HISTORY_LENGTH)
        times = _inputs.times_ahead(timeline, h, future[i])
        return _Item(i, past._replace(timeline=timeline), X_ahead, times)

    def forecast_block(block: range) -> list[Sequence[Forecast]]:
        bare = [i for i in block if given.regressors[i] is None and future[i] is None]
        done = _forecast_arrays(given.data, bare, h, undated_season, runner)
        alike = collections.defaultdict(list)
        item: _Item | None = None
        for i in (i for i in block if i not in done):
            is_bare = given.regressors[i] is None and future[i] is None
            item = (is_bare and _with_same_dates(item, i, given.data)) or runner.attempt(read, i)
            if item is None:
                continue
            timeline, X = item.past.timeline, item.past.X
            dates = timeline and (timeline.frequency, timeline.zone, timeline.dtype)
            names = None if X is None else _inputs.column_names(given.regressors[i])
            alike[dates, None if X is None else X.shape[1], names].append(item)
        for (*_, names), items in alike.items():
            many = _stack(items, h, given.missing, undated_season)._replace(regressor_names=names)
            positions, timelines = [i.position for i in items], [i.past.timeline for i in items]
            done |= _forecast(many, positions, list(_indexes(items, h)), timelines, runner)
        return [done.get(i) or _blanks(h, runner) for i in block]

    return [each for block in runner.map_rows(forecast_block, sizes + h) for each in block]


def _forecast_arrays(
    data: Sequence[Any], candidates: list[int], h: int, season: int, runner: Runner
) -> _Results:
    """Those that are plain arrays of finite numbers, checked at once rather than one by one."""
    positions = [i for i in candidates if _is_plain(data[i])]
    if not positions:
        return {}
    arrays = [data[i] for i in positions]
    y, offsets = np.concatenate(arrays, dtype=np.float64), np.cumsum([0, *map(len, arrays)])
    usable = np.logical_and.reduceat(np.abs(y) <= MAX_MAGNITUDE, offsets[:-1])
    if not usable.all():
        return _forecast_arrays(data, list(compress(positions, usable)), h, season, runner)
    many = ManySeries(y, None, UNDATED, offsets[:-1], offsets[1:], h, None, UNDATED, season)
    indexes = np.diff(offsets)[:, None] + np.arange(h)
    return _forecast(many, positions, list(indexes), [None] * len(positions), runner)


def _is_plain(series: Any) -> bool:
    is_vector = type(series) is np.ndarray and series.ndim == 1
    return is_vector and series.dtype.kind in "fiu" and len(series) > 0


def _with_same_dates(before: _Item | None, i: int, data: Sequence[Any]) -> _Item | None:
    """Series i, if it has no gaps and the index of the one before, which need not be read again."""
    if before is None or before.past.timeline is None or before.past.X is not None:
        return None
    series, other = data[i], data[before.position]
    if type(series) is not type(other) or not series.index.identical(other.index):
        return None
    values = series.to_numpy()
    if before.past.given is not None or np.isnan(before.past.y).any() or not _is_plain(values):
        return None
    y = values.astype(np.float64)
    if not (np.abs(y) <= MAX_MAGNITUDE).all():
        return None
    return before._replace(position=i, past=before.past._replace(y=y))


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


def _indexes(items: list[_Item], h: int) -> Iterator[Any]:
    times, index = None, None
    for item in items:
        if item.past.timeline is None or item.times_ahead is None:
            yield len(item.past.y) + np.arange(h)
            continue
        if index is None or item.times_ahead is not times:
            times, index = item.times_ahead, item.past.timeline.to_index(item.times_ahead)
        yield index.copy()


def _forecast(
    many: ManySeries, positions: list[int], indexes: list[Any], timelines: list[Any], runner: Runner
) -> _Results:
    firsts = np.maximum(many.starts, many.stops - HISTORY_LENGTH).tolist()
    histories = [many.y[rows].copy() for rows in map(slice, firsts, many.stops.tolist())]
    by_model = []
    for table in runner.forecast(many, np.array(positions)):
        lower, upper = (_by_level(table[side::2], runner.levels) for side in (1, 2))
        by_model.append(
            [
                Forecast(mean, low, high, index=index, _history=history, _timeline=timeline)
                for mean, low, high, index, history, timeline in zip(
                    table[0], lower, upper, indexes, histories, timelines, strict=True
                )
            ]
        )
    return dict(zip(positions, zip(*by_model, strict=True), strict=True))


def _by_level(bounds: Floats, levels: tuple[float, ...]) -> list[dict[float, Floats]]:
    """From levels by series by steps, each series' bounds."""
    result: list[dict[float, Floats]] = [{} for _ in range(bounds.shape[1])]
    for level, rows in zip(levels, bounds, strict=True):
        for own, row in zip(result, rows, strict=True):
            own[level] = row
    return result


def _blanks(h: int, runner: Runner) -> list[Forecast]:
    def bounds() -> dict[float, Floats]:
        return {level: np.full(h, np.nan) for level in runner.levels}

    return [
        Forecast(np.full(h, np.nan), bounds(), bounds(), index=np.arange(h)) for _ in runner.models
    ]


def _forecast_by_public_methods(
    given: SeriesList, future: Sequence[Any], h: int, runner: Runner
) -> list[list[Forecast]]:
    def forecast(i: int) -> list[Forecast]:
        past = _inputs.with_frequency(given.data[i], given.freq), given.regressors[i], given.missing
        fitted = (clone(model).fit(*past) for model in runner.models.values())
        return [each.predict(h, future[i], runner.levels or None) for each in fitted]

    results = runner.map_series(forecast)
    return [each or _blanks(h, runner) for each in results]
