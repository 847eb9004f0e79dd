"""Fuzzy functions that are trained for every step ahead at once.

I. B. Türkşen (2008). Fuzzy functions with LSE. Applied Soft Computing 8(3), 1178-1188.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._holidays import HolidayTable, holiday_table
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._kernels import _direct_calls as kernels
from fuzzyts._kernels._direct_layout import REGRESSOR_FIELD
from fuzzyts._limits import MAX_HORIZON
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_seed, check_int
from fuzzyts.models._dated import AnalyticForecaster
from fuzzyts.models._direct_errors import ErrorSizes, measure_errors
from fuzzyts.models._direct_summary import Effect, describe, values_to_try

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fuzzyts._kernels._direct_calls import Settings

# The one-step errors that size the interval need a model that was fitted without them.
FEWEST_HELD_OUT = 4


class DirectFuzzyFunctions(AnalyticForecaster):
    """Fuzzy functions for long series and regressors, trained for all steps ahead at once.

    A forecast is the sum of two parts. The *profile* is what the calendar and the regressors lead
    one to expect. The *correction* is what the recent deviations from the profile add to that. Each
    part is a sum of stages, and each stage has fuzzy clusters, such as hot afternoons or the first
    few steps ahead, with a linear function for each. No forecast is fed back as an input, so none
    can explode. The model suits hundreds of values or more; `AutoFuzzy` includes it for those.

    Parameters
    ----------
    season_length : int, pair of int or None, default None
        The number of steps in a season, or in a short and a long one, such as ``[24, 168]`` for
        hours. None takes it from the dates, and is 1 without them. A single season of one day
        gets the week as well. The time of year and special days are learnt from the dates.
    n_clusters : int, default 8
        The most clusters in a stage, up to 16. A short series gets fewer. With 1 the model is
        linear, so that no effect can bend or depend on another.
    random_state : int, numpy.random.Generator or None, default 0
        Seeds the clusters and the sample of training rows. The same seed gives the same forecast.
    horizon : int or None, default None
        The longest step that is trained, at most a third of the series. Later steps are forecast
        like that one, with their own calendar and regressors. None trains 21 seasons, at most an
        eighth of the series, or 64 steps if that is more.
    n_rows : int, default 8000
        The most training rows for each part, of which recent ones are the most frequent. The time
        and the memory of a fit grow with it, and hardly with the length of the series.
    holidays : str, list of dates or None, default None
        A country code of the `holidays` package, such as ``"US"`` or ``"DE-BY"``, or the dates
        themselves, past and future. The series must have dates. Days that recur on a date, on a
        weekday of a month or with Easter are found without it, given two years or more.

    Attributes
    ----------
    season_lengths_ : tuple of int
        The seasons in use, the shorter first. A long season is used once it has been seen twice.
    horizon_ : int
        The longest step that was trained.
    fitted_values_, residuals_ : ndarray of shape (n_values,)
        The one-step forecast of each training value, and its error. They are NaN in the first
        season.

    See Also
    --------
    AutoFuzzy : Weighs this model against others by their held-out errors.
    FuzzyFunctions : One stage of fuzzy functions, for tables.

    References
    ----------
    .. [1] I. B. Türkşen (2008). Fuzzy functions with LSE. Applied Soft Computing 8(3), 1178-1188.

    Examples
    --------
    Demand that rises in the cold and in the heat:

    >>> import numpy as np
    >>> import fuzzyts as ft
    >>> rng = np.random.default_rng(0)
    >>> temperature = rng.uniform(0, 36, 1000)
    >>> demand = 100 + 5 * abs(temperature - 18) + rng.normal(size=1000)
    >>> model = ft.DirectFuzzyFunctions().fit(demand, temperature)
    >>> model.predict(3, [2, 18, 30]).mean.round(-1)
    array([180., 100., 160.])
    """

    _uses_regressors = True
    _may_explode = False

    def __init__(
        self,
        season_length: int | Sequence[int] | None = None,
        n_clusters: int = 8,
        random_state: RandomState = 0,
        *,
        horizon: int | None = None,
        n_rows: int = 8000,
        holidays: Any = None,
    ) -> None:
        self.season_length = season_length
        self.n_clusters = n_clusters
        self.random_state = random_state
        self.horizon = horizon
        self.n_rows = n_rows
        self.holidays = holidays

    def _learn_dated(self, y: Floats, X: Floats | None, calendar: Calendar) -> Any:
        self._holiday_days, self._holiday_codes = holiday_table(self.holidays, calendar)
        table = self._table(len(y), y, X, calendar)
        settings = self._settings(table, len(y))
        self._require_length(y, kernels.shortest_series(settings) + FEWEST_HELD_OUT)
        self._learnt, start = kernels.fit(table, settings)
        self._errors = measure_errors(table, settings, y, calendar.observed)
        return start

    def _settings(self, table: kernels.Table, n_values: int) -> Settings:
        given = self._implied_season if self.season_length is None else self.season_length
        settings = kernels.default_settings(table, *_check_seasons(given))
        settings["n_clusters"] = check_int(self.n_clusters, "n_clusters", 1, kernels.CLUSTER_LIMIT)
        settings["n_rows"] = check_int(self.n_rows, "n_rows", 100, 1_000_000)
        settings["seed"] = as_seed(self.random_state)
        if self.horizon is not None:
            horizon = check_int(self.horizon, "horizon", 1, MAX_HORIZON)
            settings["max_step"] = min(horizon, max(n_values // 3, 1))
        return settings

    def _advance_dated(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]:
        if len(y) == 0:
            return y, state
        return kernels.advance(self._learnt, state, self._table(len(y), y, X, calendar))

    def _extend_dated(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        mean: Floats = kernels.extend(self._learnt, state, self._table(h, None, X, calendar))[0]
        return mean

    def _bounds(
        self,
        state: Any,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]:
        scales = kernels.extend(self._learnt, state, self._table(len(mean), None, X, calendar))[1]
        half_widths = self._errors.half_widths(scales, levels)
        return mean - half_widths, mean + half_widths

    def _doubts(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> list[str]:
        if X is None:
            return []
        low, high = (self._learnt["regressors"][:, REGRESSOR_FIELD[end]] for end in ("low", "high"))
        far = ((2 * low - high > X) | (2 * high - low < X)).any(axis=0)
        return [
            f"the regressor {self._names()[column]!r} is far outside its range in training, "
            f"{low[column]:.4g} to {high[column]:.4g}, so its effect is capped: check the value, "
            "or fit on data that cover it"
            for column in np.flatnonzero(far).tolist()
        ]

    def _table(
        self, n: int, y: Floats | None, X: Floats | None, calendar: Calendar
    ) -> kernels.Table:
        holidays = HolidayTable(self._holiday_days, self._holiday_codes)
        return kernels.Table(n, y, X, calendar, holidays.codes_of(calendar))

    @property
    def season_lengths_(self) -> tuple[int, ...]:
        """The seasons in use, the shorter first."""
        self._require_fitted()
        return tuple(length for length in self._learnt["seasons"].tolist() if length)

    @property
    def horizon_(self) -> int:
        """The longest step that was trained."""
        self._require_fitted()
        return int(self._learnt["max_step"][0])

    def _describe(self) -> str:
        return describe(self._learnt, self._effects(), self._training_calendar)

    def plot_effects(self, axes: Sequence[Axes] | None = None) -> list[Axes]:
        """Draw how the forecast depends on each regressor.

        One regressor at a time is held at a value, while the others repeat their latest training
        rows. The line is the mean change in the forecast from that at the middle of the regressor's
        range, or at its lower value if it has only two. The band holds 80% of the steps ahead, so
        a wide band means that the effect depends on the season or on other regressors.

        Parameters
        ----------
        axes : sequence of matplotlib Axes or None, default None
            One for each regressor. None makes a new figure.

        Returns
        -------
        list of matplotlib Axes
            In the order of the columns of `X`.

        Examples
        --------
        >>> import numpy as np
        >>> import fuzzyts as ft
        >>> price = np.random.default_rng(0).uniform(1, 3, 300)
        >>> model = ft.DirectFuzzyFunctions().fit(100 / price, price)
        >>> model.plot_effects()[0].get_xlabel()
        'x0'
        """
        from fuzzyts._plots._effects import plot_effects

        self._require_fitted()
        if self._last_regressors is None:
            raise ValueError("there are no effects to draw: the model was fitted without X")
        return plot_effects(self._effects(), axes=axes)

    def _effects(self) -> list[Effect]:
        if (latest := self._training[1]) is None:
            return []
        # Whole seasons, so that each row of the regressors comes back in its own phase.
        season = self.season_lengths_[-1]
        latest = latest[-(len(latest) // season * season) :]
        effects = []
        for column, name in enumerate(self._names()):
            values, rows = values_to_try(self._learnt["regressors"][column]), latest.copy()
            forecasts = np.empty((len(values), len(rows)))
            for forecast, value in zip(forecasts, values, strict=True):
                rows[:, column] = value
                forecast[:] = self._extend_dated(self._state, len(rows), rows, UNDATED)
            changes = forecasts - forecasts[(len(values) - 1) // 2]
            band = np.quantile(changes, [0.1, 0.9], axis=1)
            effects.append(Effect(name, values, changes.mean(axis=1), *band))
        return effects

    def _names(self) -> Sequence[str]:
        return self._regressor_names or [f"x{j}" for j in range(len(self._learnt["regressors"]))]


def _check_seasons(season_length: Any) -> tuple[int, int]:
    """The season and the longer one, which is 0 if none is named."""
    listed = isinstance(season_length, list | tuple | range | np.ndarray)
    given = season_length if listed else [season_length]
    lengths = sorted({check_int(each, "season_length", 1, kernels.SEASON_LIMIT) for each in given})
    lengths = lengths[1:] if len(lengths) > 1 and lengths[0] == 1 else lengths
    if not 1 <= len(lengths) <= 2:
        raise ValueError(
            f"season_length must list one or two lengths, got {len(lengths)}: keep the two "
            "strongest, and leave out the year, which is learnt from the dates"
        )
    return lengths[0], lengths[1] if len(lengths) == 2 else 0


def _state_size(model: DirectFuzzyFunctions) -> int:
    """The kernels check every shape and index as they take the arrays in."""
    try:
        return kernels.state_size(model._learnt)
    except (TypeError, ValueError):
        raise saved.MisfitError("has learnt arrays that do not fit each other") from None


def _check_saved(model: DirectFuzzyFunctions) -> None:
    _state_size(model)
    n_regressors = 0 if model._last_regressors is None else len(model._last_regressors)
    saved.require(len(model._learnt["regressors"]) == n_regressors, "lacks some of its regressors")
    finite = all(
        type(each) is np.ndarray and np.isfinite(each).all() for each in model._learnt.values()
    )
    saved.require(finite, "has learnt arrays that are not finite")


saved.declare(
    DirectFuzzyFunctions,
    {
        "_learnt": saved.instance(dict),
        "_errors": saved.fitted(ErrorSizes),
        "_holiday_days": saved.ascending(saved.ints("holidays*", low=-(2**31), high=2**31)),
        "_holiday_codes": saved.ints("holidays*", high=2**33),
    },
    check=_check_saved,
    state=lambda model: saved.floats(_state_size(model)),
)
