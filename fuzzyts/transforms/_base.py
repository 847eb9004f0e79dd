"""What `Transformed` asks of a transform."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._estimator import Estimator
from fuzzyts._typing import Floats


class Context(NamedTuple):
    """The season length of the dates, whether no other transform came before, and the calendar."""

    implied_season: int
    is_first: bool
    calendar: Calendar


class Transform(Estimator, saved.Pickled, ABC):
    """Maps a series y to a series z, where z[t] depends on nothing after y[t].

    As with a forecaster, the *state* is what it remembers of the history, and is never changed in
    place. Every method takes the state before the first value that it is given, and the
    calendar of those values.
    """

    _uses_calendar = False
    # Whether z[t] rises with y[t] and depends on no other value, so quantiles stay quantiles.
    _is_pointwise = True

    @abstractmethod
    def _learn(self, y: Floats, context: Context) -> Any:
        """Check the parameters, set what is learnt from `y`, and return the state before y[0]."""

    @abstractmethod
    def _apply(self, state: Any, y: Floats, calendar: Calendar) -> tuple[Floats, Any]:
        """z and the state after y. While lags are missing there is no z, so it may be shorter."""

    @abstractmethod
    def _restore_paths(self, state: Any, paths: Floats, calendar: Calendar) -> Floats:
        """The paths of y, in rows, that lead to these paths of z."""

    def _start_like(self, state: Any) -> Any:
        """The state before the first value, given any later one."""
        return None

    def _restore_forecasts(
        self, state: Any, y: Floats, forecasts: Floats, calendar: Calendar
    ) -> Floats:
        """One-step forecasts of `y`, as long as it, from those of its z."""
        restored: Floats = self._restore_paths(state, forecasts[None], calendar)[0]
        return restored

    def _slope(self, state: Any, y: Floats, calendar: Calendar) -> Floats | float:
        """The derivative of each z[t] by y[t]."""
        return 1.0

    def _count_estimates(self) -> float:
        """How many numbers were fitted to the data, each of which flatters the errors."""
        return 0

    def _describe(self) -> str:
        return repr(self)


def require_positive(y: Floats, transform: Transform, cure: str) -> None:
    if y.min(initial=1.0) <= 0:
        position = (y <= 0).argmax()
        raise ValueError(
            f"{transform!r} needs positive values, but gets {y[position]:g} at position "
            f"{position}: {cure}"
        )
