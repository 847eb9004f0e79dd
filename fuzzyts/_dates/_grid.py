"""Checks that the dates of series keep to their frequency, and finds the holes.

Series lie one after another in flat arrays: series i has the rows offsets[i] to offsets[i + 1].
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from fuzzyts._dates._distinct import distinct, distinct_pairs, may_repeat
from fuzzyts._dates._frequency import Frequency
from fuzzyts._dates._zones import to_wall
from fuzzyts._limits import MAX_HORIZON
from fuzzyts._typing import Ints, Mask, Times

GAP_CURE = 'fit with missing="fill", missing="zero" or missing="drop"'
# NaT is the smallest integer. A missing step number is stored alike.
NO_TIME = np.iinfo(np.int64).min


class Flaw(NamedTuple):
    """What is wrong with a series, at `row` of the flat arrays or between that row and the next."""

    kind: Literal["no date", "not trading", "misfit", "hole", "huge holes", "values"]
    row: int
    counts: tuple[int, ...] = ()


def find_steps(
    frequency: Frequency, times: Times, offsets: Ints, missing: str, *, shared: bool = False
) -> tuple[Ints | None, dict[int, Flaw]]:
    """The steps from each row to the next of its series (None if all are 1), and the flaws.

    A `shared` frequency may come from other series, whose closed days need not be this one's.
    """
    flaws: dict[int, Flaw] = {}
    if len(times) == 0:
        return None, flaws
    if times.view(np.int64).min() == NO_TIME:
        for series, row in first_rows(times.view(np.int64) == NO_TIME, offsets):
            flaws[series] = Flaw("no date", row)
        times = without_nat(times)

    earlier, later, pairs = times[:-1], times[1:], None
    if may_repeat(times):
        codes = distinct(times)[0]
        pairs, rows = distinct_pairs(codes[:-1], codes[1:])
        earlier, later = times[rows], times[rows + 1]

    def in_rows(flagged: Mask) -> Mask:
        """From the distinct pairs to the rows. The last row of a series starts no pair."""
        rows = np.zeros(len(times), bool)
        rows[:-1] = flagged if pairs is None else flagged.take(pairs)
        rows[offsets[1:] - 1] = False
        return rows

    checks_days = frequency.is_trading and missing != "drop"
    exceptions = list(frequency.exceptions(earlier, later)) if checks_days else []
    if any(flagged.any() for flagged in exceptions):
        skips, extras = (count_rows(in_rows(flagged), offsets) for flagged in exceptions)
        n_steps = np.diff(offsets) - 1
        # With zeros, a day without a row is no holiday but a day without sales.
        irregular = _too_many(skips * (missing != "zero"), extras, n_steps)
        if shared and extras.any() and not frequency.slots:
            irregular |= _opens_on_closed_days(in_rows(exceptions[1]), offsets, frequency)
        for series in np.flatnonzero(irregular).tolist():
            counts = int(n_steps[series]), int(skips[series]), int(extras[series])
            flaws.setdefault(series, Flaw("not trading", int(offsets[series]), counts))

    between = frequency.steps(earlier, later, across_holidays=missing != "zero")
    if not (uneven := between != 1).any() or not (uneven := in_rows(uneven)).any():
        return None, flaws
    steps = np.ones(len(times), np.int64)
    steps[uneven] = between[uneven[:-1] if pairs is None else pairs[uneven[:-1]]]
    for series, row in first_rows(steps < 1, offsets):
        flaws.setdefault(series, Flaw("misfit", row))
    if missing == "raise":
        for series, row in first_rows(steps > 1, offsets):
            flaws.setdefault(series, Flaw("hole", row, (int(steps[row]) - 1,)))
    elif missing != "drop":
        holes = np.flatnonzero(steps > 1)
        owners = np.searchsorted(offsets, holes, "right") - 1
        skipped = np.bincount(owners, steps[holes] - 1, len(offsets) - 1)
        for series in np.flatnonzero(skipped > np.maximum(MAX_HORIZON, np.diff(offsets))).tolist():
            flaw = Flaw("huge holes", int(offsets[series]), (int(skipped[series]),))
            flaws.setdefault(series, flaw)
    return steps, flaws


def explain_dates(flaw: Flaw, frequency: Frequency, times: Times, name: str) -> str:
    """The cause and the cure."""
    if flaw.kind == "no date":
        return f"the date of {name} is missing in a row: drop or date it"
    if flaw.kind == "not trading":
        n_steps, skips, extras = flaw.counts
        return (
            f"the dates of {name} should be {frequency}, but of {n_steps} steps {skips} "
            f"skip an open day and {extras} end on a closed one: keep series of other "
            'frequencies apart, or use missing="drop" to treat the rows as consecutive steps'
        )
    start = f"the dates of {name} are {frequency}, but"
    if flaw.kind == "huge holes":
        return f"{start} skip {flaw.counts[0]:,} in all, too many to restore: resample the series"
    if times[flaw.row + 1] <= times[flaw.row]:
        return _explain_order(times, flaw.row, name, frequency.zone)
    earlier, later = _pair(times, flaw.row, frequency.zone)
    if flaw.kind == "hole":
        return f"{start} skip {flaw.counts[0]} between {earlier} and {later}: {GAP_CURE}"
    return (
        f"{start} {later} does not fit after {earlier}: "
        "correct it, or pass the values alone to treat them as consecutive steps"
    )


def check_order(times: Times, name: str, zone: str | None = None) -> None:
    ascending = times[1:] > times[:-1]
    if not ascending.all():
        raise ValueError(_explain_order(times, int(ascending.argmin()), name, zone))


def first_rows(flagged: Mask, offsets: Ints) -> Iterator[tuple[int, int]]:
    """Each series that has a flagged row, with the first of them."""
    rows = np.flatnonzero(flagged)
    firsts = np.searchsorted(rows, offsets)
    series = np.flatnonzero(np.diff(firsts))
    return zip(series.tolist(), rows[firsts[series]].tolist(), strict=True)


def count_rows(flagged: Mask, offsets: Ints) -> Ints:
    """How many rows of each series are flagged."""
    return np.diff(np.searchsorted(np.flatnonzero(flagged), offsets))


def without_nat(times: Times) -> Times:
    """Calendars refuse NaT, so the latest time stands in. Such a series is reported as failed."""
    ticks = times.view(np.int64)
    if ticks.min(initial=0) > NO_TIME:
        return times
    stand_in = ticks.max() if ticks.max() > NO_TIME else 0
    return np.where(ticks == NO_TIME, stand_in, ticks).view(times.dtype)


def _too_many(skips: Any, extras: Any, n_steps: Any) -> Any:
    """Whether holidays and extra sessions cannot explain them, as in a weekly or 7-day series."""
    return (skips > np.maximum(n_steps / 2, 3)) | (extras > np.maximum(n_steps / 5, 3))


def _opens_on_closed_days(extras: Mask, offsets: Ints, frequency: Frequency) -> Mask:
    """Whether each series had a row on a closed day in nearly every week of its last year."""
    stops = offsets[1:]
    starts = np.maximum(offsets[:-1], stops - 52 * frequency.season_length)
    before = np.append(0, np.cumsum(extras))
    opens: Mask = before[stops] - before[starts] > np.maximum((stops - starts) / 8, 3)
    return opens


def _explain_order(times: Times, row: int, name: str, zone: str | None) -> str:
    earlier, later = _pair(times, row, zone)
    if times[row] == times[row + 1]:
        return f"{name} repeats the date {later}: keep one value for each date"
    return (
        f"the dates of {name} are out of order: {later} comes after {earlier}; "
        "sort them, oldest first"
    )


def _pair(times: Times, row: int, zone: str | None) -> list[str]:
    pair = to_wall(times[row : row + 2], zone)
    texts = np.datetime_as_string(pair, "auto") if pair.dtype.kind == "M" else pair
    return [str(text) for text in texts]
