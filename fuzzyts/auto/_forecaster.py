"""The forecaster that needs no settings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._holidays import holiday_table
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._kernels._auto import FEWEST_SPARE_ROWS, Fitter
from fuzzyts._typing import Floats, RandomState
from fuzzyts.auto._choices import Choices, check_choices, require_within
from fuzzyts.auto._ensemble import Ensemble, normal_quantiles, view_rows
from fuzzyts.auto._members import MEMBERS
from fuzzyts.auto._summary import describe, regressor_label
from fuzzyts.auto._tuning import Constants, Tuning
from fuzzyts.auto._version_1 import Version1
from fuzzyts.models._base import TrainingRun
from fuzzyts.models._dated import AnalyticForecaster
from fuzzyts.models._many import ManyForecasts, ManySeries
from fuzzyts.models._rows import Rows

_FITTER = Fitter(MEMBERS, Tuning()._asdict(), Constants()._asdict())


class AutoFuzzy(AnalyticForecaster):
    """Forecast any series without settings, by a weighted mean of many small models.

    It finds the seasons, special days, outliers and level shifts of a series, fits the models that
    suit it, weighs them by their errors, and sizes its own prediction intervals. It takes any
    series from one value up, with or without dates and regressors. Start here unless you need the
    method of a particular paper.

    Parameters
    ----------
    season_length : int, list of int or None, default None
        The number of steps in a season, such as 12 for months, or up to four of them, such as
        ``[24, 168]`` for hours. None takes it from the dates, and without dates from a cycle that
        the values repeat unmistakably. A single season of one day gets the week as well, and a
        daily series gets the year, once the series is long enough.
    random_state : int, numpy.random.Generator or None, default 0
        Seeds the clustering. The same seed gives the same forecast.
    bounds : tuple of (float or None, float or None), default None
        The least and the greatest value that the series can take, such as ``(0, 100)`` for a
        percentage. Forecasts and intervals stay within them, and a value outside them is an error.
        A series that was never negative needs no bound at 0.
    holidays : str, list of dates or None, default None
        A country code of the `holidays` package, such as ``"US"`` or ``"DE-BY"``, or the dates
        themselves, past and future. The series must have dates. Days that fall on the same date
        each year are found without it, given a few years.

    Attributes
    ----------
    season_length_ : int
        The shortest season in use, or 1 if there is none.
    weights_ : dict of str to float
        The weight of each model by its name, averaged over the steps ahead.
    regressor_coef_ : ndarray of shape (n_regressors,)
        The linear effect on `y` of one unit of each column of `X`. An effect that multiplies is
        given at the usual level of the series.
    fitted_values_, residuals_ : ndarray of shape (n_values,)
        The one-step forecast of each training value, and its error.

    Warns
    -----
    ForecastWarning
        From `predict`, if a regressor is far outside the range that it had in training.

    See Also
    --------
    forecast : The same for each series of a data frame.
    DirectFuzzyFunctions : The member for long series and regressors, with rules that can be read.

    References
    ----------
    .. [1] N. Tak (2018). Meta fuzzy functions: application of recurrent type-1 fuzzy functions.
       Applied Soft Computing 73, 1-13.

    Examples
    --------
    A first month that covers only a few days is not taken for growth:

    >>> import fuzzyts as ft
    >>> model = ft.AutoFuzzy().fit([3, 5100, 4900, 5050, 4950, 5000])
    >>> model.predict(3).mean.round(-2)
    array([5000., 5000., 5000.])

    A share that climbs toward its ceiling stays under it, and so does its interval:

    >>> share = [60, 68, 75, 81, 86, 90, 94, 97, 99]
    >>> forecast = ft.AutoFuzzy(bounds=(0, 100)).fit(share).predict(6, level=80)
    >>> float(forecast.upper[80].max())
    100.0
    """

    _uses_regressors = True
    _may_explode = False
    _engine: Ensemble | Version1

    # For subclasses whose constructors were written before these arguments were.
    bounds: tuple[float | None, float | None] | None = None
    holidays: Any = None

    def __init__(
        self,
        season_length: int | Sequence[int] | None = None,
        random_state: RandomState = 0,
        *,
        bounds: tuple[float | None, float | None] | None = None,
        holidays: Any = None,
    ) -> None:
        self.season_length = season_length
        self.random_state = random_state
        self.bounds = bounds
        self.holidays = holidays

    def _learn_and_advance(self, y: Floats, X: Floats | None, calendar: Calendar) -> TrainingRun:
        choices = self._choices(self._implied_season)
        require_within(y, choices.low, choices.high, "y")
        if X is not None and len(y) < (needed := X.shape[1] + FEWEST_SPARE_ROWS):
            raise ValueError(
                f"y is too short: AutoFuzzy needs at least {needed} values with {X.shape[1]} "
                f"regressors and got {len(y)}; pass a longer series or fewer regressors"
            )
        holidays = holiday_table(self.holidays, calendar)
        learnt, *run = _FITTER.fit(view_rows(len(y), y, X, calendar, holidays), choices)
        self._engine = Ensemble(learnt, holidays.days, holidays.codes)
        return TrainingRun(*run)

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any:
        return AutoFuzzy._learn_and_advance(self, y, X, calendar).start

    def _recover_start(self) -> Any:
        assert isinstance(self._engine, Version1)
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
        if X is None or not isinstance(self._engine, Ensemble):
            return []
        column = self._engine.find_stray_regressor(X, UNDATED)
        return [] if column < 0 else [_stray_warning(column, self._regressor_names)]

    def _describe(self) -> str:
        if isinstance(self._engine, Ensemble):
            return describe(self._engine, self._regressor_names)
        return self._engine.describe()

    def _close_gaps(self, y: Floats, X: Floats | None, calendar: Calendar, last: float) -> Rows:
        if self.bounds is not None and isinstance(engine := vars(self).get("_engine"), Ensemble):
            traits = engine.preparation["traits"]
            require_within(y, traits["low"], traits["high"], "y_new")
        return super()._close_gaps(y, X, calendar, last)

    def _forecast_many(self, series: ManySeries, levels: tuple[float, ...]) -> ManyForecasts:
        choices, count = self._choices(series.season_length), len(series.starts)
        table = np.full((1 + 2 * len(levels), count, series.h), np.nan)
        done, strays = np.zeros(count, bool), np.full(count, -1, np.int64)
        if count:
            holidays = holiday_table(self.holidays, series.calendar)
            _FITTER.forecast_many(
                view_rows(len(series.y), series.y, series.X, series.calendar, holidays),
                series.starts,
                series.stops,
                view_rows(count * series.h, None, series.X_ahead, series.calendar_ahead, holidays),
                choices,
                normal_quantiles(levels),
                table,
                done.view(np.uint8),
                strays,
            )
        warned, names = np.flatnonzero(strays >= 0).tolist(), series.regressor_names
        return ManyForecasts(table, done, {i: _stray_warning(strays[i], names) for i in warned})

    @property
    def season_length_(self) -> int:
        """The shortest season in use, or 1 if there is none."""
        return self._fitted_engine().season_length

    @property
    def weights_(self) -> dict[str, float]:
        """The weight of each model by its name, averaged over the steps ahead."""
        return self._fitted_engine().weights

    @property
    def regressor_coef_(self) -> Floats:
        """The linear effect on `y` of one unit of each column of `X`."""
        return self._fitted_engine().regressor_coef

    def _fitted_engine(self) -> Ensemble | Version1:
        # Not `_require_fitted`, since a subclass may read these attributes in its `_learn`.
        if "_engine" not in vars(self):
            raise self._not_fitted()
        return self._engine

    def _choices(self, implied_season: int) -> Choices:
        given = implied_season if self.season_length is None else self.season_length
        return check_choices(given, self.bounds, self.random_state)


def _stray_warning(column: int, names: Sequence[str] | None) -> str:
    return (
        f"the regressor {regressor_label(column, names)} is far outside the range that it had in "
        "training, where its effect is unknown, so the effect is capped and the interval widened: "
        "check the value, or fit on data that cover it"
    )


saved.declare(
    AutoFuzzy,
    {"_engine": saved.fitted(Ensemble, Version1)},
    state=lambda model: saved.state_of(model._engine),
)
