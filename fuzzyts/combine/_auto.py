"""The forecaster that needs no settings."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates._places import UNDATED
from fuzzyts._kernels import _pool_fit
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_seed, check_int
from fuzzyts.combine._auto_contest import SHORTEST_CONTEST, Contest
from fuzzyts.combine._auto_members import FORMS, RECIPES
from fuzzyts.combine._auto_pool import CorePool
from fuzzyts.combine._auto_regression import regressor_effects
from fuzzyts.models._base import Forecaster
from fuzzyts.models._many import ManyForecasts, ManySeries


class _Unlaunched(NamedTuple):
    """The state before training data that open with zeros, which the model never sees."""

    n_zeros: int
    start: Any


class AutoFuzzy(Forecaster):
    """A weighted pool of recurrent fuzzy function models, chosen from the series.

    `season_length=None` takes the season from the dates. Without one, a cycle that the values
    repeat unmistakably serves as the season. After `fit`, `season_length_` is the season in use,
    `weights_` maps each model's name to its weight, and `regressor_coef_` holds the effect of each
    column of `X`.
    """

    _uses_regressors = True

    def __init__(self, season_length: int | None = None, random_state: RandomState = 0) -> None:
        self.season_length = season_length
        self.random_state = random_state

    def _learn(self, y: Floats, X: Floats | None) -> Any:
        m, seed = self._settings(self._implied_season)
        self.regressor_coef_ = self._regressor_means = np.empty(0)
        if X is not None:
            self.regressor_coef_, self._regressor_means = regressor_effects(y, X, m), X.mean(axis=0)
            y = y - self._regression(X)
        n_zeros = 0 if X is not None else _pool_fit.launch(y)
        y = y[n_zeros:]
        self._model = CorePool(m, seed) if len(y) < SHORTEST_CONTEST else Contest(m, seed)
        start = self._model._learn(y, None)
        return _Unlaunched(n_zeros, start) if n_zeros else start

    def _advance(self, state: Any, y: Floats, X: Floats | None) -> tuple[Floats, Any]:
        if isinstance(state, _Unlaunched):
            forecasts, after = self._model._advance(state.start, y[state.n_zeros :], None)
            return np.append(np.full(state.n_zeros, np.nan), forecasts), after
        if X is None:
            return self._model._advance(state, y, None)
        regression = self._regression(X)
        forecasts, state = self._model._advance(state, y - regression, None)
        return forecasts + regression, state

    def _extend(self, state: Any, h: int, X: Floats | None) -> Floats:
        path = self._model._extend(state, h, None)
        return path if X is None else path + self._regression(X)

    def _bounds(
        self, state: Any, mean: Floats, levels: tuple[float, ...], X: Floats | None, calendar: Any
    ) -> tuple[Floats, Floats]:
        lower, upper = mean + self._model._offsets(state, len(mean), levels)
        return lower, upper

    def _describe(self) -> str:
        effects = (
            f"X[:, {i}] adds {coef:.5g} a unit." for i, coef in enumerate(self.regressor_coef_)
        )
        return "\n".join([*effects, self._model._describe()])

    @property
    def season_length_(self) -> int:
        self._require_fitted()
        core = self._model.core_ if isinstance(self._model, Contest) else self._model
        return len(core.effects_)

    @property
    def weights_(self) -> dict[str, float]:
        self._require_fitted()
        return {name: weight for name, weight in self._model._weights().items() if weight > 0}

    def _forecast_batch(
        self, series: ManySeries, levels: tuple[float, ...]
    ) -> ManyForecasts | None:
        """Fit and forecast each short series without the GIL."""
        if levels or series.X is not None or len(series.starts) == 0:
            return None
        offsets = np.append(0, np.cumsum(series.stops - series.starts))
        if (series.starts[1:] == series.stops[:-1]).all():
            values = series.y[series.starts[0] : series.stops[-1]]
        else:
            shifts = np.repeat(series.starts - offsets[:-1], np.diff(offsets))
            values = series.y[np.arange(offsets[-1]) + shifts]
        means = np.full((len(offsets) - 1, series.h), np.nan)
        m, seed = self._settings(series.season_length)
        longest = SHORTEST_CONTEST - 1
        _pool_fit.forecast_many(FORMS, RECIPES, values, offsets, m, seed, longest, means)
        return ManyForecasts(means[None], ~np.isnan(means[:, 0]), {})

    def _forecast_many(self, series: Any, *rest: Any) -> Any:  # type: ignore[override]
        if isinstance(series, ManySeries):
            return self._forecast_batch(series, *rest)
        offsets, h, season = rest
        many = ManySeries(
            series, None, UNDATED, offsets[:-1], offsets[1:], h, None, UNDATED, season
        )
        answer = self._forecast_batch(many, ())
        return answer and answer.table[0]

    def _settings(self, implied_season: int) -> tuple[int, int]:
        """The season length and the seed."""
        m = implied_season if self.season_length is None else self.season_length
        return check_int(m, "season_length", 1, MAX_LAG), as_seed(self.random_state)

    def _regression(self, X: Floats) -> Floats:
        # A sum along each row gives the same bits however many rows there are; BLAS may not.
        regression: Floats = ((X - self._regressor_means) * self.regressor_coef_).sum(axis=1)
        return regression
