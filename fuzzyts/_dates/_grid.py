"""Checks that the dates of one series keep to their frequency, and finds the holes."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts._dates._frequency import Frequency
from fuzzyts._dates._zones import to_wall
from fuzzyts._limits import MAX_HORIZON
from fuzzyts._typing import Ints, Times

GAP_CURE = 'fit with missing="fill", missing="zero" or missing="drop"'


def grid_positions(
    frequency: Frequency, times: Times, missing: str, name: str = "y"
) -> Ints | None:
    """The step number of each time, from 0, or None if they are consecutive."""
    steps = frequency.steps(times[:-1], times[1:])
    if frequency.is_trading and missing != "drop":
        skips, extras = map(np.count_nonzero, frequency.exceptions(times[:-1], times[1:]))
        if too_many_exceptions(skips, extras, len(steps)):
            raise ValueError(
                f"the dates of {name} should be {frequency}, but of {len(steps)} steps {skips} "
                f"skip an open day and {extras} end on a closed one: keep series of other "
                'frequencies apart, or use missing="drop" to treat the rows as consecutive steps'
            )
    if np.all(steps == 1):
        return None
    check_order(times, name, frequency.zone)
    if steps.min() < 1:
        earlier, later = _pair(times, steps.argmin(), frequency.zone)
        raise ValueError(
            f"the dates of {name} are {frequency}, but {later} does not fit after {earlier}: "
            "correct it, or pass the values alone to treat them as consecutive steps"
        )
    first = np.argmax(steps > 1)
    earlier, later = _pair(times, first, frequency.zone)
    hole = f"the dates of {name} are {frequency}, but skip"
    if missing == "raise":
        raise ValueError(f"{hole} {steps[first] - 1} between {earlier} and {later}: {GAP_CURE}")
    if (skipped := (steps - 1).sum(dtype=float)) > max(MAX_HORIZON, len(times)):
        raise ValueError(f"{hole} {skipped:,.0f} in all, too many to restore: resample the series")
    return np.concatenate([[0], np.cumsum(steps)])


def too_many_exceptions(skips: Any, extras: Any, n_steps: Any) -> Any:
    """Whether holidays and extra sessions cannot explain them, as in a weekly or 7-day series."""
    return (skips > np.maximum(n_steps / 2, 3)) | (extras > np.maximum(n_steps / 5, 3))


def check_order(times: Times, name: str, zone: str | None = None) -> None:
    ascending = times[1:] > times[:-1]
    if ascending.all():
        return
    row = ascending.argmin()
    earlier, later = _pair(times, row, zone)
    if times[row] == times[row + 1]:
        raise ValueError(f"{name} repeats the date {later}: keep one value for each date")
    raise ValueError(
        f"the dates of {name} are out of order: {later} comes after {earlier}; "
        "sort them, oldest first"
    )


def _pair(times: Times, row: np.intp, zone: str | None) -> list[str]:
    pair = to_wall(times[row : row + 2], zone)
    texts = np.datetime_as_string(pair, "auto") if pair.dtype.kind == "M" else pair
    return [str(text) for text in texts]
