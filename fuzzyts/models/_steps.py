"""The worked table that papers on fuzzy time series print."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fuzzyts._optional import import_optional
from fuzzyts._typing import Floats
from fuzzyts.models import _inputs
from fuzzyts.models._base import HISTORY_LENGTH, Forecaster


class WorkedForecaster(Forecaster):
    """A model whose every forecast can be followed by hand."""

    # The name of the column that shows each value as a fuzzy one.
    _fuzzified_as = "set"

    @abstractmethod
    def _work_through(
        self, y: Floats, X: Floats | None, forecasts: Floats
    ) -> tuple[list[str], list[tuple[str, str]]]:
        """Each value as a fuzzy one; and the rule and the fuzzy form of each forecast."""

    def steps(self, y: Any = None, X: Any = None) -> Any:
        """Show how each one-step forecast comes about, as the papers' worked tables do.

        A fuzzy set is written as its grades, so ``0.7/A1 + 0.3/A2`` has grade 0.7 on A1. The
        model does not change. This method needs pandas.

        Parameters
        ----------
        y : array-like, optional
            A series to work through from its start with the fitted rules, such as the training
            values followed by a test set. The default is the history that the model keeps: its
            last 1,000 values.
        X : array-like, optional
            The regressors of `y`, if the model was fitted with any.

        Returns
        -------
        pandas.DataFrame
            A row for each value, with the columns ``time``, ``value``, ``set`` (``memberships``
            where sets overlap), ``rule``, ``fuzzy_forecast`` and ``forecast``. The last three
            show how that row's value was forecast from the rows above, and are empty until there
            are enough of those.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.Chen(ft.Intervals(40, 10)).fit([43, 47, 53, 45])
        >>> print(model.steps().to_string(index=False))
         time  value set         rule  fuzzy_forecast  forecast
            0   43.0  A1                                    NaN
            1   47.0  A1 A1 -> A1, A2 0.5/A1 + 0.5/A2      50.0
            2   53.0  A2 A1 -> A1, A2 0.5/A1 + 0.5/A2      50.0
            3   45.0  A1     A2 -> A1            1/A1      45.0
        """
        self._require_fitted()
        pandas = import_optional("pandas", "pandas")
        times, values, rows = self._own_steps(X) if y is None else self._given_steps(y, X)
        forecasts = self._advance(self._start, values, rows)[0]
        fuzzified, worked = self._work_through(values, rows, forecasts)
        worked = [("", "")] * (len(values) - len(worked)) + worked
        return pandas.DataFrame(
            {
                "time": times,
                "value": values.copy(),
                self._fuzzified_as: fuzzified,
                "rule": [rule for rule, _ in worked],
                "fuzzy_forecast": [output for _, output in worked],
                "forecast": forecasts,
            }
        )

    def _recover_start(self) -> Floats:
        return np.full(len(self._state), np.nan)

    def _own_steps(self, X: Any) -> tuple[Any, Floats, Floats | None]:
        if X is not None:
            raise ValueError("X goes with a series: pass y too, or leave both out")
        values, (trained_on, rows) = self._history, self._training
        if rows is not None and not np.array_equal(values, trained_on):
            raise ValueError("the model does not keep the regressors of update: pass y and X")
        if (timeline := self._timeline) is not None:
            return timeline.to_index(timeline.recent.view(timeline.dtype)), values, rows
        first = self._n_seen - len(values) if len(values) == HISTORY_LENGTH else 0
        return np.arange(first, first + len(values)), values, rows

    def _given_steps(self, y: Any, X: Any) -> tuple[Any, Floats, Floats | None]:
        if X is not None:
            X = _inputs.read_regressors(X, len(y), self._missing != "raise", self._regressor_names)
        series = _inputs.read_series(y, X, self._missing)
        self._check_regressors(series.X)
        self._require_length(series.y, 1)
        rows = self._close_gaps(series.y, series.X, series.calendar, np.nan)
        times = np.arange(len(series.y))
        if series.timeline is not None and series.times is not None:
            times = series.timeline.to_index(series.times)
        return times if rows.kept is None else times[rows.kept], *rows.closed()[:2]


def write_key(names: Iterable[str]) -> str:
    """Such as `A1` or `(A1, B2)`."""
    listed = list(names)
    return listed[0] if len(listed) == 1 else f"({', '.join(listed)})"


def write_grades(grades: Mapping[int, float], letter: str = "A") -> str:
    """Such as `0.7/A1 + 0.3/A2`, to four decimals, and without the sets where that gives 0."""
    shown = ((number, round(grade, 4)) for number, grade in sorted(grades.items()))
    return " + ".join(f"{grade:g}/{letter}{number + 1}" for number, grade in shown if grade)


def normalized(weights: Mapping[int, float]) -> dict[int, float]:
    """The weights as shares of their sum."""
    total = sum(weights.values())
    return {number: weight / total for number, weight in weights.items()}
