"""Many series in flat arrays, for a model that can fit and forecast them in one call."""

from __future__ import annotations

from typing import NamedTuple

from fuzzyts._dates._places import Calendar
from fuzzyts._typing import Floats, Ints, Mask


class ManySeries(NamedTuple):
    """Series i has the rows starts[i] to stops[i] of `y`, `X` and `calendar`.

    Series may share rows, as the windows of a backtest do. Their values are finite, with the gaps
    closed. The `h` steps after series i are the rows i * h to (i + 1) * h of `X_ahead` and
    `calendar_ahead`. `season_length` is the one that the dates imply. `regressor_names` are for
    messages.
    """

    y: Floats
    X: Floats | None
    calendar: Calendar
    starts: Ints
    stops: Ints
    h: int
    X_ahead: Floats | None
    calendar_ahead: Calendar
    season_length: int
    regressor_names: tuple[str, ...] | None = None


class ManyForecasts(NamedTuple):
    """`table` is columns by series by steps: the mean, then each level's lower and upper bound.

    A series that is not `done` must be fitted alone, which also tells what is wrong with it.
    `warnings` has the cause for each series whose forecast may be unsound.
    """

    table: Floats
    done: Mask
    warnings: dict[int, str]
