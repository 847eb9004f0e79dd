"""From a table's rows to series: sorted, on one frequency, and with their gaps known."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from fuzzyts._cli._output import counted, time_cells
from fuzzyts._cli._reader import Table
from fuzzyts._dates import Frequency, shared_frequency
from fuzzyts._dates._grid import Flaw, find_steps
from fuzzyts._dates._zones import to_utc, to_wall
from fuzzyts._typing import Floats, Ints, Times
from fuzzyts.models._assembly import Block, open_in_parts

_GAP_CURE = "pass --missing fill, --missing zero or --missing drop"
_AS_STEPS = "pass --freq none to take each row as one step"
_TREATMENTS = {
    "drop": "dropped",
    "fill": "filled with the value before",
    "zero": "read as 0",
    "raise": "found",
}
_STEP_WORDS = {
    "hourly": "h",
    "daily": "D",
    "weekly": "W",
    "monthly": "MS",
    "quarterly": "QS",
    "yearly": "YS",
}


class Collection:
    """The series of one file, by name and then by time. Its times are in UTC if it has a `zone`."""

    _times: Times

    def __init__(self, table: Table, *, freq: str | None, missing: str | None) -> None:
        self.named = table.ids is not None
        self.names = sorted(table.ids or [""], key=_natural_order)
        self._suffix = table.times.zone if table.times else ""
        self.zone = table.times.rules if table.times else None
        self._table = table
        self._notes: list[str] = []
        self._sort()
        if np.isnan(self._values).all():
            raise ValueError(f"column {table.column} has no values: check --column")
        if missing not in ("raise", "zero"):
            self._trim_missing_ends()
        self._span = time_cells(np.array([self._times.min(), self._times.max()]), self._suffix)
        if freq == "none":
            self._times, self._suffix, self.zone, freq = _positions(self._series), "", None, None
        if self.zone is not None:
            self._times = to_utc(self._times, self._suffix)
        self.frequency = self._find_frequency(freq, missing)
        if self._times.dtype == "M8[D]" and _may_split_days(self.frequency, self._times):
            self._times = self._times.astype("M8[s]")
        self.missing = missing or ("drop" if self.frequency.is_trading else "fill")
        self._chosen_missing = missing
        self.block = Block(self._values, None, self._times, self._offsets())
        steps = find_steps(self.frequency, self._times, self.block.offsets, self.missing)[0]
        # Item r counts the dates that are absent after row r.
        self._absent = (
            np.zeros(len(self._times), int) if steps is None else np.maximum(steps - 1, 0)
        )

    def _offsets(self) -> Ints:
        return np.searchsorted(self._series, np.arange(len(self.names) + 1))

    def _sort(self) -> None:
        table = self._table
        places = {name: place for place, name in enumerate(self.names)}
        series = np.array([places[name] for name in table.ids or [""]])[table.series]
        order = np.argsort(series, kind="stable")
        self._series = series[order]
        self._times = table.times.values[order] if table.times else _positions(self._series)
        self._values, self._lines = table.values[order], table.lines[order]

        changes = np.diff(self._times.view(np.int64))[np.diff(self._series) == 0]
        if (changes < 0).any():
            self._notes.append("rows sorted by date" if (changes > 0).any() else "newest row first")
            self._keep(np.lexsort((self._times, self._series)))
        values = self._values
        same_value = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
        copies = same_value & (np.diff(self._series) == 0) & (self._times[1:] == self._times[:-1])
        if copies.any():
            self._notes.append(f"{counted(copies.sum(), 'repeated row')} left out")
            self._keep(np.flatnonzero(np.append(True, ~copies)))

    def _trim_missing_ends(self) -> None:
        """Rows that are dated in advance but still empty are what the user wants forecast."""
        known = np.flatnonzero(~np.isnan(self._values))
        # A series without values keeps its rows, and fails when its turn comes.
        first, last = np.zeros(len(self.names), int), np.full(len(self.names), len(self._values))
        with_values, starts, counts = np.unique(self._series[known], True, return_counts=True)
        first[with_values], last[with_values] = known[starts], known[starts + counts - 1]
        rows = np.arange(len(self._values))
        inside = np.flatnonzero((rows >= first[self._series]) & (rows <= last[self._series]))
        if n_outside := len(rows) - len(inside):
            self._notes.append(f"{counted(n_outside, 'missing value')} at the ends left out")
            self._keep(inside)

    def _keep(self, rows: Ints) -> None:
        self._series, self._times = self._series[rows], self._times[rows]
        self._values, self._lines = self._values[rows], self._lines[rows]

    def _find_frequency(self, freq: str | None, missing: str | None) -> Frequency:
        step = self._step_named(freq) if freq else freq
        try:
            frequency = shared_frequency(
                self._times, self._offsets()[:-1], self.zone, step, missing or "fill"
            )
        except ValueError as error:
            if freq is not None:
                raise ValueError(f"--{error}") from None
            raise ValueError(
                "the dates do not show a regular step: check --time and --id, name the step with "
                f"--freq, or {_AS_STEPS}"
            ) from None
        known = ~np.isnan(self._values)
        if str(frequency) == "daily" and freq is missing is None and not known.all():
            # A market's weekends may be listed, without values.
            starts = np.flatnonzero(np.diff(self._series[known], prepend=-1))
            weekdays = np.is_busday(self._times.astype("M8[D]"))
            if not known[~weekdays].any() and known[weekdays].mean() > 0.75:
                frequency = shared_frequency(self._times[known], starts, self.zone)
                if frequency.is_trading:
                    self._keep(np.flatnonzero(weekdays))
        return frequency

    def _step_named(self, freq: str) -> str | int:
        if freq.isdecimal():
            return int(freq)
        freq = _STEP_WORDS.get(freq.lower(), freq)
        if self._times.dtype.kind == "M":
            return freq
        # Years are read as whole numbers.
        if years := re.fullmatch(r"(\d*)[YA][SE]?", freq):
            return int(years[1] or 1)
        raise ValueError(f"--freq {freq} needs dates, and the rows have none: set --season instead")

    def opened(self, first: int, stop: int) -> Iterator[tuple[int, Block, dict[int, str]]]:
        """`open_in_parts` on some of the series, with its causes in the terms of the file."""
        block, row = self.block.part(first, stop), int(self.block.offsets[first])
        # Only a --missing drop that the user chose excuses dates that are no trading days.
        missing = self._chosen_missing or "fill"

        def wording(flaw: Flaw) -> str:
            return self._explain(flaw._replace(row=row + flaw.row))

        for start, part, causes in open_in_parts(block, self.frequency, missing, wording=wording):
            if self._chosen_missing is None and self.missing == "fill":
                given = np.diff(block.offsets[start : start + len(part.offsets)])
                for series in np.flatnonzero(np.diff(part.offsets) > 2 * given).tolist():
                    causes[series] = self._widest_hole(first + start + series)
            yield first + start, part, causes

    def _explain(self, flaw: Flaw) -> str:
        series, value = int(self._series[flaw.row]), self._values[flaw.row]
        if flaw.kind == "misfit":
            return self._misplaced(flaw.row)
        if flaw.kind in ("hole", "huge holes"):
            return self._widest_hole(series, flaw.kind == "huge holes")
        if flaw.kind == "not trading":
            return (
                f"too few of the dates follow {self.frequency}: give series with other open days "
                f"or another frequency their own file, or {_AS_STEPS}"
            )
        if np.isnan(self._values[self.block.rows(series)]).all():
            return "it has no values"
        if np.isnan(value):
            return f"line {self._lines[flaw.row]} has no value: {_GAP_CURE}"
        return f"line {self._lines[flaw.row]} has too large a value: correct it"

    def _widest_hole(self, series: int, too_wide: bool = False) -> str:
        rows = self.block.rows(series)
        row = rows.start + int(self._absent[rows].argmax())
        earlier, later = self._neighbours(row)
        return (
            f"the dates are {self.frequency}, but skip {self._absent[row]:,} between {earlier} and "
            f"{later}: correct them, or {'pass --missing drop' if too_wide else _GAP_CURE}"
        )

    def _misplaced(self, row: int) -> str:
        earlier, later = self._neighbours(row)
        if self._times[row] == self._times[row + 1]:
            cure = "" if self.named else ", or name the column that tells series apart with --id"
            return f"{earlier} and {later} have different values: keep one for each date{cure}"
        return (
            f"the dates are {self.frequency}, but {later} does not fit after {earlier}: "
            f"correct it, or {_AS_STEPS}"
        )

    def _neighbours(self, row: int) -> list[str]:
        pair = slice(row, row + 2)
        dates = self.cells(self._times[pair])
        return [f"{date} (line {n})" for date, n in zip(dates, self._lines[pair], strict=True)]

    def cells(self, times: Times) -> list[str]:
        """As text, with the last offset from UTC that the file gave."""
        return time_cells(to_wall(times, self.zone and self._suffix), self._suffix)

    def history(self, series: int) -> tuple[Times, Floats]:
        """The times and values that the file holds."""
        rows = self.block.rows(series)
        known = ~np.isnan(self._values[rows])
        return self._times[rows][known], self._values[rows][known]

    def describe(self, seasons: list[int]) -> str:
        """How the file was read, on one line."""
        times, n_absent = self._table.times, int(np.isnan(self._values).sum())
        amount = counted(len(self._values) - n_absent, "value")
        if self.named:
            amount += f" in {len(self.names):,} series"
        dates = "no dates, so rows in order"
        if times:
            dates = f"{times.note}, {' to '.join(self._span)}"
            if self.frequency != Frequency("integer"):
                dates += f", {self.frequency}"
        n_gaps = n_absent + int(self._absent.sum(dtype=float))
        gaps = f"{counted(n_gaps, 'missing value')} {_TREATMENTS[self.missing]}"
        season = f"season{'s' * (len(seasons) > 1)} {' and '.join(map(str, seasons))}"
        parts = [f"column {self._table.column}, {amount}", dates, season]
        return "; ".join([*parts, gaps if n_gaps else "no gaps", *self._notes, *self._table.notes])


def _may_split_days(frequency: Frequency, days: Times) -> bool:
    """As --freq 12h does, on a file whose dates have no time of day."""
    following = frequency.shift(days[:1].astype("M8[s]"), 1)
    return bool((following != following.astype("M8[D]")).any())


def _positions(series: Ints) -> Ints:
    """Each row's place in its series, from 0."""
    return np.arange(len(series)) - np.searchsorted(series, series)


def _natural_order(name: str) -> tuple[int, str]:
    """Whole numbers by size, so that 10 follows 9, and then the other names."""
    return (int(name) if re.fullmatch(r"[0-9]{1,18}", name) else 10**18, name)
