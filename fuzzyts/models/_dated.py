"""Bases for the models that read the calendar, and for those that size their own intervals."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

import numpy as np

from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._typing import Floats
from fuzzyts.models._base import Forecaster
from fuzzyts.models._bounds import PATH_LEVELS, paths_within, respond
from fuzzyts.models._on_arrays import defined_later

# Each hook that has a dated form, and the number of rows that its arguments cover.
_ROWS: dict[str, Callable[..., int]] = {
    "_learn": lambda y, X: len(y),
    "_advance": lambda state, y, X: len(y),
    "_simulate": lambda state, shocks, X: shocks.shape[1],
}
# The model whose undated hook is running, and the calendar and count of the rows that it was given.
_OFFER: ContextVar[tuple[Any, Calendar, int]] = ContextVar("offer", default=(None, UNDATED, 0))


class DatedForecaster(Forecaster):
    """A forecaster that writes the dated hooks, and gets the undated ones from them.

    A dated hook may be given rows without dates at any time. They then follow the last row, so the
    state must remember where that was.

    A user's subclass overrides the undated hooks. The calendar then goes around the override, and
    reaches the dated hook when the override calls `super()` with as many rows.
    """

    _uses_calendar = True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for hook in _ROWS:
            if (own := vars(cls).get(f"{hook}_dated")) is not None:
                setattr(cls, hook, _taking_the_offer(own, _ROWS[hook]))
            elif defined_later(cls, [hook], than=f"{hook}_dated"):
                setattr(cls, f"{hook}_dated", _making_the_offer(hook))

    @abstractmethod
    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any: ...

    @abstractmethod
    def _advance_dated(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]: ...

    def _simulate_dated(
        self, state: Any, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        return self._step_paths(state, shocks, X, calendar)

    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        path: Floats = self._simulate_dated(state, np.zeros((1, h)), X, calendar)[0]
        return path

    def _learn(self, y: Floats, X: Floats | None) -> Any:
        return self._learn_dated(y, X, UNDATED)

    def _advance(self, state: Any, y: Floats, X: Floats | None) -> tuple[Floats, Any]:
        return self._advance_dated(state, y, X, UNDATED)

    def _extend(self, state: Any, h: int, X: Floats | None) -> Floats:
        return self._extend_dated(state, h, X, UNDATED)


def _making_the_offer(hook: str) -> Callable[..., Any]:
    def dated(self: Forecaster, *arguments: Any) -> Any:
        *undated, calendar = arguments
        token = _OFFER.set((self, calendar, _ROWS[hook](*undated)))
        try:
            return getattr(self, hook)(*undated)
        finally:
            _OFFER.reset(token)

    return dated


def _taking_the_offer(dated: Callable[..., Any], count: Callable[..., int]) -> Callable[..., Any]:
    def undated(self: Forecaster, *arguments: Any, **named: Any) -> Any:
        model, calendar, n_rows = _OFFER.get()
        is_ours = model is self and count(*arguments, **named) == n_rows
        return dated(self, *arguments, **named, calendar=calendar if is_ours else UNDATED)

    return undated


class AnalyticForecaster(DatedForecaster):
    """A forecaster that computes its mean and its bounds, and gets its paths from them.

    The paths are for wrappers. They pass a shock on to later steps as the model itself does.
    """

    _computes_bounds = True

    def __init_subclass__(cls, **options: Any) -> None:
        # A subclass that simulates in its own way has its paths used by wrappers.
        if defined_later(cls, ["_simulate"], than="_simulate_dated"):
            cls._computes_bounds = False
            cls._sample_paths = Forecaster._sample_paths  # type: ignore[method-assign]
        super().__init_subclass__(**options)

    @abstractmethod
    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats: ...

    @abstractmethod
    def _bounds(
        self,
        state: Any,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]: ...

    def _simulate_dated(
        self, state: Any, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        mean = self._extend_dated(state, shocks.shape[1], X, calendar)
        size = float(np.abs(shocks[:, 0]).mean())
        return mean + respond(shocks, self._response(state, mean, size, X, calendar))

    def _sample_paths(
        self, state: Any, h: int, X: Floats | None, calendar: Calendar, widen: float = 1.0
    ) -> Floats:
        mean = self._extend_dated(state, h, X, calendar)
        lower, upper = self._bounds(state, mean, PATH_LEVELS, X, calendar)
        response = self._response(state, mean, float(upper[0, 0] - lower[0, 0]), X, calendar)
        return mean + widen * paths_within(lower - mean, upper - mean, response)

    def _response(
        self, state: Any, mean: Floats, shock: float, X: Floats | None, calendar: Calendar
    ) -> Floats:
        """How far each step moves, for each unit of a `shock` at the first."""
        response = np.ones(len(mean))
        if len(mean) > 1 and shock > 0:
            first, rest = (None, None) if X is None else (X[:1], X[1:])
            paths = []
            for value in (mean[:1], mean[:1] + shock):
                after = self._advance_dated(state, value, first, calendar[:1])[1]
                paths.append(self._extend_dated(after, len(mean) - 1, rest, calendar[1:]))
            response[1:] = (paths[1] - paths[0]) / shock
        return response
