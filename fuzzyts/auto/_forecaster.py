"""The forecaster that needs no settings."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._kernels import _pool_fit
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_seed, check_int
from fuzzyts.auto._fitting import SHORTEST_VALIDATED, fit_engine
from fuzzyts.auto._members import FORMS, RECIPES
from fuzzyts.auto._version_1 import Version1
from fuzzyts.models._dated import AnalyticForecaster
from fuzzyts.models._many import ManyForecasts, ManySeries


class AutoFuzzy(AnalyticForecaster):
    """A weighted pool of recurrent fuzzy function models, chosen from the series.

    `season_length=None` takes the season from the dates. Without one, a cycle that the values
    repeat unmistakably serves as the season. After `fit`, `season_length_` is the season in use,
    `weights_` maps each model's name to its weight, and `regressor_coef_` holds the effect of each
    column of `X`.
    """

    _uses_regressors = True
    _may_explode = False

    def __init__(self, season_length: int | None = None, random_state: RandomState = 0) -> None:
        self.season_length = season_length
        self.random_state = random_state

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any:
        self._engine = fit_engine(y, X, *self._settings(self._implied_season))
        return self._engine.start()

    def _recover_start(self) -> Any:
        return self._engine.start()

    def _advance_dated(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]:
        return self._engine.advance(state, y, X, calendar)

    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        return self._engine.extend(state, h, X, calendar)

    def _bounds(
        self,
        state: Any,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]:
        return self._engine.bounds(state, mean, levels, X, calendar)

    def _doubts(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> list[str]:
        return self._engine.doubts(state, h, X, calendar)

    def _describe(self) -> str:
        return self._engine.describe()

    @property
    def season_length_(self) -> int:
        return self._fitted_engine().season_length

    @property
    def weights_(self) -> dict[str, float]:
        return self._fitted_engine().weights

    @property
    def regressor_coef_(self) -> Floats:
        return self._fitted_engine().regressor_coef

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
        longest = SHORTEST_VALIDATED - 1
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

    def _fitted_engine(self) -> Version1:
        # Not `_require_fitted`, since a subclass may read these attributes in its `_learn`.
        if "_engine" not in vars(self):
            raise self._not_fitted()
        return self._engine

    def _settings(self, implied_season: int) -> tuple[int, int]:
        """The season length and the seed."""
        m = implied_season if self.season_length is None else self.season_length
        return check_int(m, "season_length", 1, MAX_LAG), as_seed(self.random_state)


saved.declare(
    AutoFuzzy,
    {"_engine": saved.fitted(Version1)},
    state=lambda model: saved.state_of(model._engine),
)
