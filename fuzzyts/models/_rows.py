"""The rows that a model's hooks get, once the gaps have been treated."""

from __future__ import annotations

from typing import NamedTuple

from fuzzyts._dates._places import Calendar
from fuzzyts._typing import Floats, Mask
from fuzzyts.models._missing import (
    carry_forward,
    close_gaps,
    close_regressor_gaps,
    observed_rows,
    spread,
)


class Rows(NamedTuple):
    """A row for each step. `y` is NaN only outside `kept`, which is None if all are kept."""

    y: Floats
    X: Floats | None
    calendar: Calendar
    kept: Mask | None = None

    def part(self, rows: slice | Mask) -> tuple[Floats, Floats | None, Calendar]:
        return self.y[rows], None if self.X is None else self.X[rows], self.calendar[rows]

    def closed(self) -> tuple[Floats, Floats | None, Calendar]:
        return self[:3] if self.kept is None else self.part(self.kept)


def treat_gaps(
    y: Floats,
    X: Floats | None,
    calendar: Calendar,
    missing: str,
    last: float,
    last_regressors: Floats | None,
) -> Rows:
    """`last` and `last_regressors` are the row before the first: NaN and None if there is none."""
    if missing == "raise":
        return Rows(y, X, calendar)
    values, kept = close_gaps(y, missing, last)
    calendar = calendar.observing(observed_rows(y, missing, None))
    if X is not None and last_regressors is None:
        X = close_regressor_gaps(X, None)
    elif X is not None and last_regressors is not None:
        X = carry_forward(X, last_regressors)
    return Rows(values if kept is None else spread(values, kept, len(y)), X, calendar, kept)
