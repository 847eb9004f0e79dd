"""Looks up the regressors of the steps ahead, by id and time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates import Frequency
from fuzzyts._frames._causes import time_text
from fuzzyts._frames._panel import Panel
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats, Ints, Times


class Ahead(NamedTuple):
    """`times` are series by steps, and `X` has a row for each. A series with a cause has none."""

    times: Times
    X: Floats
    causes: dict[int, str]


def look_up(
    future: Panel,
    names: Sequence[Any],
    labels: Sequence[Any],
    *,
    last: Times,
    wanted: Times,
    frequency: Frequency,
) -> Ahead:
    """The regressors `names` of the series `labels`, which end at `last`, at the times `wanted`.

    On trading days `future` may skip a holiday, and the times then follow it.
    """
    # A frame without ids has one series of regressors, for all.
    found = [future.positions.get(label, -1) for label in labels]
    if not future.ids.columns:
        found = [len(future.ids.labels) - 1] * len(labels)
    present, owners = np.unique(np.array(found, np.int64), return_inverse=True)
    rows, times, offsets = future.rows(present[present >= 0])
    if len(present) and present[0] < 0:
        offsets = np.append(0, offsets)

    common = np.result_type(times, wanted)
    search = _Search(times.astype(common), offsets, owners)
    first, after = search.range_of(wanted.astype(common))
    flawed = (after - first != 1).any(axis=1)
    if frequency.is_trading and flawed.any() and len(times):
        following = search.range_of(last.astype(common)[:, None])[1] + np.arange(wanted.shape[1])
        skipping = np.flatnonzero(flawed & (following[:, -1] < offsets[owners + 1]))
        given = times[following[skipping]].astype(wanted.dtype)
        before = np.column_stack([last[skipping], given[:, :-1]])
        steps = frequency.steps(before.ravel(), given.ravel()).reshape(given.shape)
        consecutive = (steps == 1).all(axis=1)
        skipping, wanted = skipping[consecutive], wanted.copy()
        wanted[skipping], first[skipping] = given[consecutive], following[skipping]
        flawed[skipping] = False

    def when(series: int, step: int) -> str:
        return time_text(wanted[series, step:], future.time_type.zone)

    causes = {}
    for series in np.flatnonzero(flawed).tolist():
        counts = after[series] - first[series]
        step = int(np.argmax(counts != 1))
        causes[series] = f"future needs one row for {when(series, step)}, and has {counts[step]}"
    X = np.zeros((*wanted.shape, len(names)))
    X[~flawed] = future.regressors(rows[first[~flawed].ravel()]).reshape(-1, *X.shape[1:])
    unusable = ~(np.abs(X) <= MAX_MAGNITUDE)
    for series in np.flatnonzero(unusable.any(axis=(1, 2))).tolist():
        step, column = np.argwhere(unusable[series])[0]
        causes[series] = (
            f"future has {X[series, step, column]} in the column {names[column]!r} for "
            f"{when(series, step)}: give it a value that is known in advance"
        )
    return Ahead(wanted, X.reshape(-1, len(names)), causes)


class _Search:
    """Finds times inside the sorted rows of their own series, for many series in one search."""

    def __init__(self, times: Times, offsets: Ints, owners: Ints) -> None:
        self._distinct, ranks = np.unique(times.view(np.int64), return_inverse=True)
        bases = np.arange(len(offsets) - 1) * len(self._distinct)
        self._keys = np.repeat(bases, np.diff(offsets)) + ranks
        self._bases = bases[owners, None]

    def range_of(self, times: Times) -> tuple[Ints, Ints]:
        """For times by series, the first row at or after each, and the first row after it."""
        ticks = times.view(np.int64)
        low, high = self._distinct.searchsorted(ticks), self._distinct.searchsorted(ticks, "right")
        return self._keys.searchsorted(self._bases + low), self._keys.searchsorted(
            self._bases + high
        )
