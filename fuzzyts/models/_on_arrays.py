"""What every forecaster does with checked arrays: its hooks, and the calls that run them."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._dates._timeline import Timeline
from fuzzyts._estimator import Estimator, clone
from fuzzyts._kernels._runtime import check_interrupt
from fuzzyts._typing import Floats
from fuzzyts.models._bounds import (
    MAX_SIMULATED_STEPS,
    N_PATHS,
    N_SLOW_PATHS,
    draw_shocks,
    quantile_bounds,
    settle_bounds,
)
from fuzzyts.models._explosion import describe_explosion, stays_near
from fuzzyts.models._held_out import held_out_errors, seeded_template
from fuzzyts.models._missing import spread
from fuzzyts.models._rows import Rows, treat_gaps

if TYPE_CHECKING:
    from fuzzyts.models._many import ManyForecasts, ManySeries

Part = TypeVar("Part", bound="ArrayForecaster")

# How many of the latest values a model keeps, to draw them and to size its intervals.
HISTORY_LENGTH = 1000

_FITTING_HOOKS = ("_learn", "_advance", "_learn_dated", "_advance_dated")
_PATH_HOOKS = ("_simulate", "_extend", "_simulate_dated", "_extend_dated", "_bounds", "_doubts")
# Each shortcut, and the hooks that it goes past.
_SHORTCUTS = {"_learn_and_advance": _FITTING_HOOKS, "_forecast_many": _FITTING_HOOKS + _PATH_HOOKS}


class TrainingRun(NamedTuple):
    """The state that any series can be run from, and what the training series gave from there."""

    start: Any
    fitted_values: Floats
    state: Any


class Prediction(NamedTuple):
    """The bounds have a row for each level. Each of `doubts` is the text of a ForecastWarning."""

    mean: Floats
    lower: Floats | Sequence[Floats]
    upper: Floats | Sequence[Floats]
    doubts: list[str]


class ArrayForecaster(Estimator, saved.Pickled, ABC):
    """The part of `Forecaster` that knows nothing of its callers' containers.

    A subclass stores its constructor's arguments under their own names and writes `_learn` and
    `_advance`. Its *state* is what it must remember of the history: an array, or a tuple of
    states, whose size does not grow and which is never changed in place. The hooks get checked,
    contiguous float64 arrays, which they must not change.
    """

    # A cache, and so outside vars(), which holds the model.
    __slots__ = ("_cached_errors",)
    _cached_errors: Floats | None

    fitted_values_: Floats
    residuals_: Floats

    _uses_regressors = False
    # The season length of the dates, for `_learn` to read.
    _implied_season = 1
    # If not, callers may save the work of making a calendar, and pass UNDATED.
    _uses_calendar = False
    # Whether `_bounds` comes from a formula, and not from paths.
    _computes_bounds = False
    # False for a model whose forecasts stay near its data by construction.
    _may_explode = True

    _missing = "raise"
    _timeline: Timeline | None = None
    _training_calendar = UNDATED
    _last_regressors: Floats | None = None
    # The parameters as they were at fit.
    _fit_params: dict[str, Any] | None = None

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        # A shortcut past the hooks is wrong for a subclass that has changed them.
        for shortcut, hooks in _SHORTCUTS.items():
            plain = getattr(ArrayForecaster, shortcut)
            if getattr(cls, shortcut) is not plain and defined_later(cls, hooks, than=shortcut):
                setattr(cls, shortcut, plain)

    # What a subclass writes.

    @abstractmethod
    def _learn(self, y: Floats, X: Floats | None) -> Any:
        """Check the parameters, set what is learnt from `y`, and return the state before y[0]."""

    @abstractmethod
    def _advance(self, state: Any, y: Floats, X: Floats | None) -> tuple[Floats, Any]:
        """The one-step forecast of each y[t], NaN while lags are missing, and the state after y."""

    def _simulate(self, state: Any, shocks: Floats, X: Floats | None) -> Floats:
        """A path for each row of `shocks`: each value is its one-step forecast plus its shock."""
        return self._step_paths(state, shocks, X, UNDATED)

    def _extend(self, state: Any, h: int, X: Floats | None) -> Floats:
        """The next `h` values with zero disturbances."""
        path: Floats = self._simulate(state, np.zeros((1, h)), X)[0]
        return path

    def _describe(self) -> str:
        """What was learnt, for `summary`."""
        return ""

    # The same with the calendar of the rows. These are the ones that the base and wrappers call,
    # and that a `DatedForecaster` writes.

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any:
        return self._learn(y, X)

    def _advance_dated(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]:
        return self._advance(state, y, X)

    def _simulate_dated(
        self, state: Any, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        return self._simulate(state, shocks, X)

    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        return self._extend(state, h, X)

    # What our own models may write as well.

    def _learn_and_advance(self, y: Floats, X: Floats | None, calendar: Calendar) -> TrainingRun:
        """A shortcut for a model that has run over `y` already by the time it has learnt."""
        start = self._learn_dated(y, X, calendar)
        answer = self._advance_dated(start, y, X, calendar)
        if not isinstance(answer, tuple) or getattr(answer[0], "shape", None) != y.shape:
            raise TypeError(
                f"{type(self).__name__}._advance must return a NumPy array with a forecast for "
                f"each of the {len(y)} values, and the next state, but gave {answer!r:.80}"
            )
        return TrainingRun(start, *answer)

    def _forecast_many(self, series: ManySeries, levels: tuple[float, ...]) -> ManyForecasts | None:
        """A shortcut that gives what `_fit_values` and `_predict_values` would on each series.

        The model need not be fitted, and does not change. None means that there is no shortcut.
        """
        return None

    def _doubts(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> list[str]:
        """Why the next `h` forecasts may be unsound: each a cause and its cure."""
        return []

    def _held_out_errors(self) -> Floats:
        """Consecutive one-step errors like those to come. By default they cost a few refits."""
        return held_out_errors(self)

    def _sample_paths(
        self, state: Any, h: int, X: Floats | None, calendar: Calendar, widen: float = 1.0
    ) -> Floats:
        """Possible futures, paths by steps, under errors `widen` times the model's own."""
        errors = getattr(self, "_cached_errors", None)
        if errors is None:
            errors = self._cached_errors = self._held_out_errors()
        n_paths = N_SLOW_PATHS if type(self)._simulate is ArrayForecaster._simulate else N_PATHS
        return self._simulate_dated(state, draw_shocks(widen * errors, n_paths, h), X, calendar)

    def _bounds(
        self,
        state: Any,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]:
        """The lower and the upper bounds around `mean`, levels by steps."""
        h = min(len(mean), MAX_SIMULATED_STEPS)
        paths = self._sample_paths(state, h, None if X is None else X[:h], calendar[:h])
        return quantile_bounds(paths, mean, levels)

    # What a subclass calls.

    def _require_length(self, y: Floats, needed: int) -> None:
        if len(y) == 0 and needed == 1:
            raise ValueError("y is too short: it is empty, or all of its values are missing")
        if len(y) < needed:
            raise ValueError(
                f"y is too short: {self!r} needs at least {needed} values and got {len(y)}; "
                "pass a longer series or use a smaller model"
            )

    def _fit_part(
        self, part: Part, y: Floats, X: Floats | None, calendar: Calendar = UNDATED
    ) -> Part:
        """A fitted copy of a model inside this one."""
        fitted = clone(part)
        if self._implied_season > 1:
            fitted._implied_season = self._implied_season
        return fitted._fit(y, X, calendar)

    def _fit(self, y: Floats, X: Floats | None, calendar: Calendar = UNDATED) -> Self:
        """Fit a new model on checked, finite arrays."""
        self._require_length(y, 1)
        self._start, self.fitted_values_, self._state = self._learn_and_advance(y, X, calendar)
        self.residuals_ = y - self.fitted_values_
        self._history = y[-HISTORY_LENGTH:].copy()
        self._training = (self._history, None if X is None else X[-HISTORY_LENGTH:].copy())
        self._n_seen = len(y)
        if calendar is not UNDATED:
            self._training_calendar = calendar[np.arange(len(y) - len(self._history), len(y))]
            if calendar.observed is not None:
                self.residuals_[~calendar.observed] = np.nan
        if X is not None:
            self._last_regressors = X[-1].copy()
        return self

    # What frames, backtests and adapters call. The arrays are checked, have a row for each step,
    # and hold NaN in their gaps. The calendar has the same rows.

    def _fit_values(
        self,
        y: Floats,
        X: Floats | None,
        missing: str,
        season: int = 1,
        calendar: Calendar = UNDATED,
    ) -> Self:
        """Fit a new model. `season` is the season length of the dates."""
        if X is not None:
            self._require_regressors_usable()
        if season > 1:
            self._implied_season = season
        if missing != "raise":
            self._missing = missing
        rows = self._close_gaps(y, X, calendar, np.nan)
        self._fit(*rows.closed())
        self._require_finite(self.fitted_values_, start=_count_leading_nan(self.fitted_values_))
        if rows.kept is not None:
            self.fitted_values_ = spread(self.fitted_values_, rows.kept, len(y))
            self.residuals_ = spread(self.residuals_, rows.kept, len(y))
            self._n_seen = len(y)
        return self

    def _predict_values(
        self,
        h: int,
        X: Floats | None,
        levels: tuple[float, ...] = (),
        calendar: Calendar = UNDATED,
    ) -> Prediction:
        """The next `h` values. It issues no warning, so any thread may call it."""
        mean = self._require_finite(self._extend_dated(self._state, h, X, calendar))
        doubts = self._doubts(self._state, h, X, calendar)
        if self._may_explode and not stays_near(mean, self._history):
            doubts = [*doubts, *self._explosion_doubts(mean)]
        if not levels:
            return Prediction(mean, (), (), doubts)
        with np.errstate(all="ignore"):
            lower, upper = self._bounds(self._state, mean, levels, X, calendar)
        lower, upper = settle_bounds(lower, upper, mean, self._history.min() >= 0)
        return Prediction(mean, self._require_finite(lower), self._require_finite(upper), doubts)

    def _one_step_values(self, y: Floats, X: Floats | None, calendar: Calendar = UNDATED) -> Floats:
        """The one-step forecast of each row that follows the history, gaps included."""
        rows = self._close_gaps(y, X, calendar, self._history[-1])
        if rows.kept is not None:
            return self._require_finite(self._one_step_over_gaps(rows))
        forecasts = self._advance_dated(self._state, *rows.closed())[0] if len(y) else y
        return self._require_finite(forecasts)

    def _update_values(
        self, y: Floats, X: Floats | None, calendar: Calendar = UNDATED, **changes: Any
    ) -> Self:
        """Move the end of the history past `y`, and set the attributes in `changes`."""
        rows = self._close_gaps(y, X, calendar, self._history[-1])
        closed = rows.closed()
        changes["_n_seen"] = self._n_seen + len(y)
        if len(values := closed[0]):
            changes["_state"] = self._advance_dated(self._state, *closed)[1]
            history = np.concatenate((self._history, values[-HISTORY_LENGTH:]))
            changes["_history"] = history[-HISTORY_LENGTH:]
        if len(y) and rows.X is not None:
            changes["_last_regressors"] = rows.X[-1].copy()
        # All at once, so that an error or Ctrl-C changes nothing.
        vars(self).update(changes)
        return self

    def _replay_values(self, y: Floats, X: Floats | None) -> tuple[Self, Floats]:
        """A copy whose history is `y` alone, not refitted, and its one-step forecasts of `y`."""
        rows = treat_gaps(y, X, UNDATED, self._missing, np.nan, None)
        values, regressors, calendar = rows.closed()
        self._require_length(values, 1)
        replayed = copy.copy(self)
        forecasts, replayed._state = self._advance_dated(self._start, values, regressors, calendar)
        replayed._history, replayed._n_seen = values[-HISTORY_LENGTH:], len(y)
        replayed._timeline, last = None, None if regressors is None else regressors[-1:]
        if math.isnan(replayed._peek(replayed._state, last, UNDATED)):
            self._require_length(values, len(values) + 1)
        return replayed, forecasts if rows.kept is None else spread(forecasts, rows.kept, len(y))

    # The rest.

    @cached_property
    def _start(self) -> Any:
        """The state that any series can be run from. `_fit` sets it."""
        return self._recover_start()

    def _recover_start(self) -> Any:
        """For a model from version 1 of the format, which kept no start state."""
        return self._fit_part(seeded_template(self), *self._training)._start

    def _explosion_doubts(self, mean: Floats) -> list[str]:
        where = describe_explosion(mean, self._history, self.fitted_values_ + self.residuals_)
        if where is None:
            return []
        cause = "The fitted model is unstable, as happens with few values for its parameters"
        if self._last_regressors is not None:
            cause += ", or X is far from its training values"
        return [
            f"The forecast of {self!r} explodes: {where}. {cause}. Use AutoFuzzy or a smaller "
            "model, forecast fewer steps, or difference the series with Transformed."
        ]

    def _close_gaps(self, y: Floats, X: Floats | None, calendar: Calendar, last: float) -> Rows:
        """`last` is the value before `y`, or NaN at the start of a series."""
        return treat_gaps(y, X, calendar, self._missing, last, self._last_regressors)

    def _step_paths(
        self, state: Any, shocks: Floats, X: Floats | None, calendar: Calendar
    ) -> Floats:
        paths = np.empty_like(shocks)
        for path, path_shocks in zip(paths, shocks, strict=True):
            current = state
            for t, shock in enumerate(path_shocks):
                check_interrupt()
                row, place = None if X is None else X[t : t + 1], calendar[t : t + 1]
                path[t] = self._peek(current, row, place) + shock
                current = self._advance_dated(current, path[t : t + 1], row, place)[1]
        return paths

    def _peek(self, state: Any, row: Floats | None, place: Calendar) -> float:
        """The next forecast. It does not depend on the value that it forecasts, so any will do."""
        forecast: float = self._advance_dated(state, self._history[-1:], row, place)[0][0]
        return forecast

    def _one_step_over_gaps(self, rows: Rows) -> Floats:
        """A value that is dropped gets its forecast too, but leaves the state as it was."""
        forecasts, state, start = np.empty_like(rows.y), self._state, 0
        for gap in [*np.flatnonzero(np.isnan(rows.y)), len(rows.y)]:
            if start < gap:
                run = rows.part(slice(start, gap))
                forecasts[start:gap], state = self._advance_dated(state, *run)
            if gap < len(rows.y):
                forecasts[gap] = self._peek(state, *rows.part(slice(gap, gap + 1))[1:])
            start = gap + 1
        return forecasts

    def _require_fitted(self) -> None:
        if "_state" not in self.__dict__:
            raise self._not_fitted()

    def _require_regressors_usable(self) -> None:
        if not self._uses_regressors:
            raise ValueError(
                f"{type(self).__name__} cannot use regressors: leave them out, or use a model that "
                "can, such as AutoFuzzy"
            )

    def _require_finite(self, values: Floats, start: int = 0) -> Floats:
        # A stream asks for one value at a time, and a NumPy call costs more than its forecast.
        if values.size == 1 and math.isfinite(values.item()):
            return values
        finite = np.isfinite(values[start:] if start else values)
        if np.count_nonzero(finite) < finite.size:
            step = start + np.nonzero(~finite)[-1].min() + 1
            raise ValueError(
                f"{self!r} diverges: its forecast is not finite at step {step}; "
                "forecast fewer steps, difference or rescale y, or use a simpler model"
            )
        return values


def defined_later(cls: type, names: Iterable[str], than: str) -> bool:
    """Whether `cls` has one of `names` from a class that overrides the one it has `than` from."""
    for each in cls.__mro__:
        if than in vars(each):
            return False
        if not vars(each).keys().isdisjoint(names):
            return True
    return False


def _count_leading_nan(values: Floats) -> int:
    gaps = np.isnan(values)
    first = int(gaps.argmin())
    return len(values) if gaps[first] else first
