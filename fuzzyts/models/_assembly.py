"""Dates, gaps and values become series with a row for each step, by whichever way they came in.

`fit`, frames and the command line all go through here: `open_in_parts` checks the series and gives
each absent date a row of NaN, and `close_gaps_of` makes of that what a model gets to see. The work
is done on flat arrays, for many series at once, and series that are sound are not copied.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fuzzyts._dates._distinct import distinct, distinct_pairs
from fuzzyts._dates._frequency import Frequency
from fuzzyts._dates._grid import (
    GAP_CURE,
    Flaw,
    count_rows,
    explain_dates,
    find_steps,
    first_rows,
    without_nat,
)
from fuzzyts._dates._places import Calendar, calendar_of
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats, Ints, Mask, Times
from fuzzyts._validation import as_matrix, as_vector
from fuzzyts.models._missing import close_gaps, close_regressor_gaps, observed_rows, spread

# `open_in_parts` adds about this many rows at a time, however sparse the series are.
ADDED_ROWS = 1 << 19


class Block(NamedTuple):
    """Series i has the rows offsets[i] to offsets[i + 1], in order of time. It may have none."""

    y: Floats
    X: Floats | None
    times: Times
    offsets: Ints

    def rows(self, series: int) -> slice:
        return slice(self.offsets[series], self.offsets[series + 1])

    def part(self, first: int, stop: int) -> Block:
        """The series from `first` to `stop`, as views."""
        offsets = self.offsets[first : stop + 1]
        return self.with_rows(slice(offsets[0], offsets[-1]), offsets - offsets[0])

    def with_rows(self, rows: slice | Mask, offsets: Ints) -> Block:
        X = None if self.X is None else self.X[rows]
        return Block(self.y[rows], X, self.times[rows], offsets)


def open_in_parts(
    block: Block,
    frequency: Frequency,
    missing: str,
    wording: Callable[[Flaw], str],
) -> Iterator[tuple[int, Block, dict[int, str]]]:
    """The series with a row of NaN for each absent date, unless those are to be dropped.

    They come in parts, to bound the memory: each part's first series, the part, and the causes. A
    bad series loses its rows, and gets a cause under its number within the part. `wording` puts
    the causes in the caller's terms.
    """
    steps, flaws = _inspect(block, frequency, missing)
    cuts = [0, len(block.offsets) - 1]
    if steps is not None and steps.sum() > len(steps) + ADDED_ROWS:
        added = np.append(0, np.cumsum(np.maximum(steps - 1, 0)))[block.offsets[:-1]]
        cuts[1:1] = (np.flatnonzero(np.diff(added // ADDED_ROWS)) + 1).tolist()
    for first, stop in itertools.pairwise(cuts):
        own = None if steps is None else steps[block.offsets[first] : block.offsets[stop]]
        causes = {i - first: wording(flaws[i]) for i in sorted(flaws) if first <= i < stop}
        yield first, _open(block.part(first, stop), frequency, own)[0], causes


def open_one(
    y: Floats, X: Floats | None, times: Times, frequency: Frequency, missing: str, name: str
) -> tuple[Block, Ints | None]:
    """One series whose values are checked, opened, and the new place of each of its old rows."""
    block = Block(y, X, times, np.array([0, len(y)]))
    steps, flaws = find_steps(frequency, times, block.offsets, missing)
    if flaws:
        raise ValueError(explain_dates(flaws[0], frequency, times, name))
    return _open(block, frequency, None if missing == "drop" else steps)


def close_gaps_of(
    block: Block, frequency: Frequency, zone: str | None, missing: str
) -> tuple[Block, Calendar]:
    """The finite values that models get to see of an opened block, and their calendar."""
    observed = None
    if missing != "raise" and np.isnan(block.y).any():
        starts = block.offsets[:-1][np.diff(block.offsets) > 0]
        y, kept = close_gaps(block.y, missing, starts=starts)
        X = None if block.X is None else close_regressor_gaps(block.X, kept, starts)
        observed = observed_rows(block.y, missing, kept)
        if kept is None:
            block = block._replace(y=y, X=X)
        else:
            offsets = block.offsets - np.searchsorted(np.flatnonzero(~kept), block.offsets)
            block = Block(y, X, block.times[kept], offsets)
    return block, calendar_of(frequency, block.times, zone).observing(observed)


def steps_ahead(
    last: Times, frequency: Frequency, zone: str | None, h: int
) -> tuple[Times, Calendar]:
    """The times that follow each of `last`, series by `h`, and the calendar of all in a row."""
    # Series mostly end together.
    ends, which = np.unique(without_nat(last), return_inverse=True)
    times = frequency.shift(ends[:, None], np.arange(1, h + 1))
    calendar = calendar_of(frequency, times.ravel(), zone)
    return times[which], calendar[(h * which[:, None] + np.arange(h)).ravel()]


def check_values(y: Floats, X: Floats | None, missing: str, name: str) -> None:
    """Refuse the values of one series, with the position of the first that cannot be used."""
    as_vector(y, name, allow_nan=missing != "raise", cure=GAP_CURE)
    if X is not None:
        as_matrix(X, "X", allow_nan=missing != "raise")
        check_regressors_present(y, X, name)
    if missing != "zero" and np.isnan(y).all():
        raise ValueError(f"every value of {name} is missing: leave the series out")


def check_regressors_present(y: Floats, X: Floats, name: str) -> None:
    if (lacking := _lacks_regressors(y, X)).any():
        raise ValueError(
            f"X has a missing value (NaN) in row {lacking.argmax()}, where {name} has a value: "
            f"fill it, or set {name} to NaN there too"
        )


def _inspect(
    block: Block, frequency: Frequency, missing: str
) -> tuple[Ints | None, dict[int, Flaw]]:
    """How many rows each row becomes (None if all stay one), and each bad series' flaw."""
    steps, flaws = find_steps(frequency, block.times, block.offsets, missing, shared=True)
    if missing == "drop":
        steps = None
    for series, row in _unusable_values(block, missing):
        flaws.setdefault(series, Flaw("values", row))
    if flaws:
        good = np.ones(len(block.offsets) - 1, np.int64)
        good[list(flaws)] = 0
        steps = np.repeat(good, np.diff(block.offsets)) * (1 if steps is None else steps)
    return steps, flaws


def _unusable_values(block: Block, missing: str) -> Iterator[tuple[int, int]]:
    """The series that `check_values` would refuse, each with a row that it objects to."""
    y, X, _, offsets = block
    if _all_usable(y) and (X is None or _all_usable(X)):
        return
    absent = np.isnan(y)
    refused = np.abs(y) > MAX_MAGNITUDE
    if X is not None:
        refused |= (np.abs(X) > MAX_MAGNITUDE).any(axis=1) | _lacks_regressors(y, X)
    yield from first_rows(refused | absent if missing == "raise" else refused, offsets)
    if missing != "zero":
        lengths = np.diff(offsets)
        empty = np.flatnonzero((count_rows(absent, offsets) == lengths) & (lengths > 0))
        yield from zip(empty.tolist(), offsets[empty].tolist(), strict=True)


def _all_usable(values: Floats) -> bool:
    return bool(values.max(initial=0) <= MAX_MAGNITUDE and values.min(initial=0) >= -MAX_MAGNITUDE)


def _lacks_regressors(y: Floats, X: Floats) -> Mask:
    lacking: Mask = np.isnan(X).any(axis=1) & ~np.isnan(y)
    return lacking


def _open(block: Block, frequency: Frequency, steps: Ints | None) -> tuple[Block, Ints | None]:
    """Row r becomes steps[r] rows: itself, then those of the dates that are absent after it."""
    if steps is None:
        return block, None
    positions = np.append(0, np.cumsum(steps))
    offsets, length = positions[block.offsets], int(positions[-1])
    positions = positions[:-1]
    if not (kept := steps > 0).all():
        block, steps, positions = block.with_rows(kept, offsets), steps[kept], positions[kept]
    if length == len(steps):
        return block._replace(offsets=offsets), None

    times = np.repeat(block.times, steps)
    distances = np.arange(length) - np.repeat(positions, steps)
    holes = np.flatnonzero(distances)
    before, distances = times[holes], distances[holes]
    pairs, rows = distinct_pairs(distinct(before)[0], distances)
    times[holes] = frequency.shift(before[rows], distances[rows]).take(pairs)
    X = None if block.X is None else spread(block.X, positions, length)
    return Block(spread(block.y, positions, length), X, times, offsets), positions
