"""Any forecaster, run on a transformed series and answering in the original units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._estimator import clone
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats
from fuzzyts.models._base import Forecaster, TrainingRun
from fuzzyts.models._checks import check_forecaster
from fuzzyts.models._dated import DatedForecaster
from fuzzyts.transforms._base import Context, Transform

# The state of each transform, and that of the model.
State: TypeAlias = tuple[Any, ...]
Stages: TypeAlias = "list[tuple[Floats, Calendar]]"


class Transformed(DatedForecaster):
    """Run a forecaster on a transformed series, and answer in the original units.

    Use it to give a model a series without trend or season. The intervals are transformed back too,
    so behind a logarithm they are skewed, positive and in proportion to the level.

    Parameters
    ----------
    model : Forecaster
        The model. It is left as it is, and its parameters have the prefix ``model__``. A
        parameter in the units of the series, such as `bounds`, applies to the transformed values.
    transforms : list of transforms
        Items of `fuzzyts.transforms`, in the order in which to apply them. Put `Log` or `BoxCox`
        first, then `Deseasonalize`, then `Difference`.

    Attributes
    ----------
    model_ : Forecaster
        The copy of `model` that was fitted to the transformed series.
    transforms_ : list of transforms
        The fitted copies of `transforms`.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> from fuzzyts.transforms import Difference, Log
    >>> model = ft.Transformed(ft.Naive(), [Log(), Difference()]).fit([1, 2, 4, 8])
    >>> model.predict(2).mean.round(6)
    array([16., 32.])
    """

    def __init__(self, model: Forecaster, transforms: Sequence[Transform]) -> None:
        self.model = model
        self.transforms = transforms

    @property
    def _uses_regressors(self) -> bool:  # type: ignore[override]
        return getattr(vars(self).get("model_", self.model), "_uses_regressors", True)

    @property
    def _uses_calendar(self) -> bool:  # type: ignore[override]
        own = vars(self)
        transforms = own.get("transforms_", self.transforms)
        parts = [own.get("model_", self.model), *(transforms if np.iterable(transforms) else ())]
        return any(getattr(part, "_uses_calendar", False) for part in parts)

    @property
    def _computes_bounds(self) -> bool:  # type: ignore[override]
        return self.model_._computes_bounds and all(t._is_pointwise for t in self.transforms_)

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> State:
        check_forecaster(self.model, "model")
        if not isinstance(self.transforms, list | tuple) or not all(
            isinstance(transform, Transform) for transform in self.transforms
        ):
            raise TypeError(
                "transforms must be a list of items from fuzzyts.transforms, such as "
                f"[Log(), Difference()], got {self.transforms!r}"
            )
        self.transforms_ = [clone(transform) for transform in self.transforms]
        z = y
        states: list[Any] = []
        for transform in self.transforms_:
            with np.errstate(all="ignore"):
                context = Context(self._implied_season, not states, calendar)
                states.append(transform._learn(z, context))
                z = _checked(transform._apply(states[-1], z, calendar)[0], transform)
            calendar = calendar[-len(z) :]
        try:
            X = None if X is None else X[-len(z) :]
            self.model_ = self._fit_part(self.model, z, X, calendar)
        except ValueError as error:
            raise ValueError(f"after {list(self.transforms)}: {error}") from error
        return tuple(states), self.model_._start

    def _learn_and_advance(self, y: Floats, X: Floats | None, calendar: Calendar) -> TrainingRun:
        start = self._learn_dated(y, X, calendar)
        stages, after = self._transform(start, y, calendar)
        fitted_values = self._restore_forecasts(start, stages, self.model_.fitted_values_.copy())
        return TrainingRun(start, fitted_values, (after, self.model_._state))

    def _recover_start(self) -> State:
        pairs = zip(self.transforms_, self._state[0], strict=True)
        return tuple(transform._start_like(state) for transform, state in pairs), self.model_._start

    def _advance_dated(
        self, state: State, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, State]:
        stages, after = self._transform(state, y, calendar)
        (z, calendar), inner = stages[-1], state[1]
        if len(forecasts := z):
            X = None if X is None else X[-len(z) :]
            with np.errstate(all="ignore"):
                forecasts, inner = self.model_._advance_dated(inner, z, X, calendar)
        return self._restore_forecasts(state, stages, forecasts), (after, inner)

    def _extend_dated(self, state: State, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        inner = self.model_._extend_dated(state[1], h, X, calendar)
        path: Floats = self._restore(state, inner[None], calendar)[0]
        return path

    def _simulate_dated(
        self, state: State, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        """Shocks reach the model to first order, which keeps every path where y can be."""
        path = self.model_._extend_dated(state[1], shocks.shape[1], X, calendar)[None]
        with np.errstate(all="ignore"):
            for transform, current in zip(self.transforms_[::-1], state[0][::-1], strict=True):
                path = transform._restore_paths(current, path, calendar)
                shocks = shocks * transform._slope(current, path[0], calendar)
        paths = self.model_._simulate_dated(state[1], shocks, X, calendar)
        return self._restore(state, paths, calendar)

    def _sample_paths(
        self, state: State, h: int, X: Floats | None, calendar: Calendar, widen: float = 1.0
    ) -> Floats:
        paths = self.model_._sample_paths(state[1], h, X, calendar, widen * self._widening())
        return self._restore(state, paths, calendar)

    def _bounds(
        self,
        state: State,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]:
        if not self._computes_bounds:
            return super()._bounds(state, mean, levels, X, calendar)
        inner = self.model_._extend_dated(state[1], len(mean), X, calendar)
        bounds = np.vstack(self.model_._bounds(state[1], inner, levels, X, calendar))
        bounds = self._restore(state, inner + self._widening() * (bounds - inner), calendar)
        return bounds[: len(levels)], bounds[len(levels) :]

    def _doubts(self, state: State, h: int, X: Floats | None, calendar: Calendar) -> list[str]:
        return self.model_._doubts(state[1], h, X, calendar)

    def _describe(self) -> str:
        steps = [transform._describe() for transform in self.transforms_]
        return "\n".join([*steps, f"Then {self.model_.summary()}"])

    def _widening(self) -> float:
        # The model's errors were measured after the transforms had seen the same values. Akaike's
        # final prediction error makes up for that.
        n, k = len(self.residuals_), sum(each._count_estimates() for each in self.transforms_)
        return math.sqrt((n + k) / max(n - k, 1))

    def _transform(self, state: State, y: Floats, calendar: Calendar) -> tuple[Stages, State]:
        """The series before and after each transform, and the transforms' states after it."""
        stages, after = [(y, calendar)], []
        with np.errstate(all="ignore"):
            for transform, current in zip(self.transforms_, state[0], strict=True):
                z, following = transform._apply(current, *stages[-1])
                places = calendar if len(z) == len(y) else calendar[len(y) - len(z) :]
                stages.append((_checked(z, transform), places))
                after.append(following)
        return stages, tuple(after)

    def _restore_forecasts(self, state: State, stages: Stages, forecasts: Floats) -> Floats:
        with np.errstate(all="ignore"):
            for i, transform in reversed(list(enumerate(self.transforms_))):
                y, calendar = stages[i]
                forecasts = transform._restore_forecasts(state[0][i], y, forecasts, calendar)
        return forecasts

    def _restore(self, state: State, paths: Floats, calendar: Calendar) -> Floats:
        with np.errstate(all="ignore"):
            for transform, current in zip(self.transforms_[::-1], state[0][::-1], strict=True):
                paths = transform._restore_paths(current, paths, calendar)
        return paths


def _checked(z: Floats, transform: Transform) -> Floats:
    # Twice the limit on inputs, which a difference of them can reach.
    if not np.abs(z).max(initial=0.0) <= 2 * MAX_MAGNITUDE:
        raise ValueError(f"{transform!r} overflows on these values: rescale y or leave it out")
    return z


saved.declare(
    Transformed,
    {
        "model_": saved.fitted(Forecaster),
        "transforms_": saved.many(list, "transforms*", saved.fitted(Transform)),
    },
    state=lambda model: saved.tuple_of(
        saved.tuple_of(*map(saved.state_of, model.transforms_)), saved.state_of(model.model_)
    ),
)
