"""What a call does to a frame, as an object that Dask can send to its workers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates import Frequency
from fuzzyts._dates._grid import Flaw
from fuzzyts._dates._places import calendar_of
from fuzzyts._frames._batch import Policy
from fuzzyts._frames._causes import explain_in_frame
from fuzzyts._frames._columns import take
from fuzzyts._frames._future import look_up
from fuzzyts._frames._layout import Layout
from fuzzyts._frames._panel import Panel, without_empty_ends
from fuzzyts._frames._runner import Runner
from fuzzyts._frames._times import TimeType, write_times
from fuzzyts._limits import MAX_FRAME_FORECASTS
from fuzzyts._typing import Floats, Ints, Times
from fuzzyts.evaluate._fits import select
from fuzzyts.evaluate._models import Models, column_names
from fuzzyts.evaluate._windows import ManyWindows, Schedule
from fuzzyts.models._assembly import Block, close_gaps_of, open_in_parts, steps_ahead
from fuzzyts.models._many import ManySeries

# The last years that pandas' nanoseconds can hold, and that Python and most databases can.
_LAST_YEARS = (2262, 9999)


class Rows(NamedTuple):
    """The rows of an answer: the series of each, then the columns of times and of numbers."""

    series: Ints
    times: list[Times]
    values: list[Floats]


@dataclass(frozen=True)
class Job(ABC):
    models: Models
    levels: tuple[float, ...]
    layout: Layout
    missing: str
    policy: Policy

    def __post_init__(self) -> None:
        names = [*self.layout.ids, *self.time_names(), *self._value_names()]
        if len(set(names)) < len(names):
            raise ValueError(
                f"the answer would have the columns {names}: rename the one of yours, or give the "
                "model another name with alias"
            )

    def time_names(self) -> list[Any]:
        return [self.layout.time]

    def _value_names(self) -> list[Any]:
        return [column for name in self.models for column in column_names(name, self.levels)]

    @abstractmethod
    def _rows(
        self, panel: Panel, future: Panel | None, frequency: Frequency, runner: Runner
    ) -> Rows:
        """Run the models."""

    def run(
        self, panel: Panel, future: Panel | None, frequency: Frequency
    ) -> tuple[dict[Any, Any], Runner]:
        """The columns of the answer, and the runner that knows what went wrong."""
        runner = Runner(panel.ids.labels, self.policy, self.models, self.levels)
        rows = self._rows(panel, future, frequency, runner)
        columns: dict[Any, Any] = {ids.name: take(ids, rows.series) for ids in panel.ids.columns}
        for name, times in zip(self.time_names(), rows.times, strict=True):
            columns[name] = write_times(times, name, panel.time_type)
        return columns | dict(zip(self._value_names(), rows.values, strict=True)), runner

    def _cut(self, panel: Panel, series: range) -> Block:
        block = panel.block(slice(series.start, series.stop))
        # The empty cells around a series in a wide frame are rows that a long frame would not have.
        return without_empty_ends(block) if self.layout.wide and self.missing != "zero" else block

    def _open(
        self, block: Block, frequency: Frequency, zone: str | None
    ) -> Iterator[tuple[int, Block, dict[int, str]]]:
        def wording(flaw: Flaw) -> str:
            return explain_in_frame(flaw, block, frequency, self.layout, zone)

        return open_in_parts(block, frequency, self.missing, wording=wording)

    def _with_names(self, series: ManySeries) -> ManySeries:
        return series._replace(regressor_names=tuple(map(str, self.layout.regressors)) or None)


def require_same_kind_of_time(past: TimeType, future: TimeType, layout: Layout) -> None:
    if str(future) != str(past):
        raise TypeError(
            f"the column {layout.time!r} holds {past} in data, but {future} in future: "
            "convert one of them"
        )


def _require_size(n_values: int) -> None:
    if n_values > MAX_FRAME_FORECASTS:
        raise ValueError(
            f"the answer would hold {n_values:,} values, past the limit of "
            f"{MAX_FRAME_FORECASTS:,}: lower h, or pass fewer series at a time"
        )


def _without_placeholders(last: Times, failed: list[int]) -> Times:
    """A failed series may end on a date that stands for "never", and that no date can follow.

    Its rows of NaN are then dated from 1970.
    """
    if last.dtype.kind != "M":
        return last
    last = last.copy()
    years = last[failed].astype("M8[Y]").view(np.int64) + 1970
    last[np.array(failed)[np.isin(years, _LAST_YEARS)]] = 0
    return last


@dataclass(frozen=True)
class ForecastJob(Job):
    h: int

    def _rows(
        self, panel: Panel, future: Panel | None, frequency: Frequency, runner: Runner
    ) -> Rows:
        n_series, n_columns, h = len(panel.ids.labels), len(self._value_names()), self.h
        _require_size(n_columns * n_series * h)
        table = np.empty((n_columns, n_series, h))
        times = np.empty((n_series, h), panel.times.dtype)
        zone = panel.time_type.zone

        def forecast_block(series: range) -> None:
            block = self._cut(panel, series)
            last = block.times[block.offsets[1:] - 1]
            for first, part, causes in self._open(block, frequency, zone):
                own = slice(first, first + len(part.offsets) - 1)
                forecast_part(series[own], part, last[own], causes)

        def forecast_part(series: range, block: Block, last: Times, causes: dict[int, str]) -> None:
            place, X_ahead = slice(series.start, series.stop), None
            if causes:
                last = _without_placeholders(last, list(causes))
            ahead, calendar_ahead = steps_ahead(last, frequency, zone, h)
            if future is not None:
                names, labels = self.layout.regressors, panel.ids.labels[place]
                found = look_up(future, names, labels, last=last, wanted=ahead, frequency=frequency)
                if found.times is not ahead:
                    calendar_ahead = calendar_of(frequency, found.times.ravel(), zone)
                ahead, X_ahead, causes = found.times, found.X, found.causes | causes
            times[place] = ahead

            (y, X, _, offsets), calendar = close_gaps_of(block, frequency, zone, self.missing)
            season, owners = frequency.season_length, np.arange(series.start, series.stop)
            many = ManySeries(
                y, X, calendar, offsets[:-1], offsets[1:], h, X_ahead, calendar_ahead, season
            )
            if causes:
                runner.fail({series[i]: cause for i, cause in causes.items()})
                table[:, place] = np.nan
                owners = np.delete(owners, list(causes))
                many = select(many, owners - series.start)
            tables = runner.forecast(self._with_names(many), owners)
            table[:, owners if causes else place] = np.concatenate(tables)

        runner.map_rows(forecast_block, panel.groups.lengths + h)
        values = [column.ravel() for column in table]
        return Rows(np.repeat(np.arange(n_series), h), [times.ravel()], values)


@dataclass(frozen=True)
class BacktestJob(Job):
    schedule: Schedule

    def time_names(self) -> list[Any]:
        return [self.layout.time, "cutoff"]

    @property
    def _shows_naive(self) -> bool:
        """utilsforecast takes each column for a model, and would miss this one's intervals."""
        return None in self.models

    def _value_names(self) -> list[Any]:
        return [self.layout.target, *super()._value_names(), *["naive"] * self._shows_naive]

    def _rows(
        self, panel: Panel, future: Panel | None, frequency: Frequency, runner: Runner
    ) -> Rows:
        zone, h, lengths = panel.time_type.zone, self.schedule.h, panel.groups.lengths

        def backtest_block(series: range) -> list[Rows]:
            parts = self._open(self._cut(panel, series), frequency, zone)
            return [backtest_part(series[first], part, causes) for first, part, causes in parts]

        def backtest_part(first: int, opened: Block, causes: dict[int, str]) -> Rows:
            block, calendar = close_gaps_of(opened, frequency, zone, self.missing)
            windows = ManyWindows(
                self.schedule,
                (block.y, block.X, calendar),
                block.offsets,
                lengths=np.diff((block if self.missing == "drop" else opened).offsets),
                season=frequency.season_length,
            )
            runner.fail({first + i: cause for i, cause in (windows.causes | causes).items()})
            many = self._with_names(windows.series)
            tables = runner.forecast(many, first + windows.owners, windows.fits)
            kept = ~np.logical_and.reduce([np.isnan(table[0, :, 0]) for table in tables])
            naive = [windows.naive_forecasts()] if self._shows_naive else []
            values = [windows.actuals(), *np.concatenate(tables), *naive]
            positions = windows.positions[kept]
            cutoffs = np.repeat(block.times[positions[:, 0] - 1], h)
            return Rows(
                np.repeat(first + windows.owners[kept], h),
                [block.times[positions.ravel()], cutoffs],
                [column[kept].ravel() for column in values],
            )

        # A block's work grows with its windows, which are seldom more than a series' rows.
        counts = np.minimum(lengths, min(self.schedule.count(int(lengths.max(initial=0))), 2**31))
        blocks = runner.map_rows(backtest_block, lengths + counts * h)
        no_rows = Rows(
            np.empty(0, np.int64), [panel.times[:0]] * 2, [np.empty(0)] * len(self._value_names())
        )
        series, times, values = zip(
            no_rows, *(part for block in blocks for part in block), strict=True
        )
        return Rows(np.concatenate(series), _joined(times), _joined(values))


def _joined(parts: tuple[list[Any], ...]) -> list[Any]:
    return [np.concatenate(column) for column in zip(*parts, strict=True)]
