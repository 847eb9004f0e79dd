"""Hwang, Chen and Lee's time-variant model of the changes of a series.

Hwang, J.-R., Chen, S.-M. and Lee, C.-H. (1998). Handling forecasting problems using fuzzy time
series. Fuzzy Sets and Systems 100, 217-228.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _hwang
from fuzzyts._limits import MAX_TABLE_ORDER
from fuzzyts._typing import Floats
from fuzzyts._validation import check_int
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._relations import IntervalForecaster, describe_sets
from fuzzyts.models._steps import write_grades, write_key


class Hwang(IntervalForecaster):
    """Hwang, Chen and Lee's model, which forecasts the next change from the last few.

    Each change is a fuzzy set, with grade 1 on its interval and 0.5 on the neighbours. The latest
    is multiplied by the union of the `window` - 1 before it. The forecast is the last value plus
    the mean midpoint of the intervals where that product peaks, or plus nothing if it is 0
    everywhere. A change past the ends of the intervals counts as in the outermost one.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 6
        How the range of the changes is cut into intervals. The choices are those of `Chen`, but
        "ratio" needs a series that only rises.
    window : int, default 3
        How many changes a forecast looks at, from 2 to 1,000. The longer it is, the more often the
        latest change finds a like one before it, and is repeated.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the changes.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Hwang, Chen and Lee (1998), Fuzzy Sets and Systems 100, 217-228.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Hwang(ft.Intervals(-1000, 400)).fit(ft.datasets.load("enrollments"))
    >>> model.predict(1).mean.tolist()
    [18676.0]
    """

    def __init__(self, intervals: IntervalsLike = 6, window: int = 3) -> None:
        self.intervals = intervals
        self.window = window

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self._window = check_int(self.window, "window", 2, MAX_TABLE_ORDER)
        self._require_length(y, self._window + 1)
        self._partition = partition_for(self.intervals, y[1:] - y[:-1], "intervals")
        return np.full(self._window + 1, np.nan)

    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        return _hwang.run(self._partition, state, inputs, outputs, mode)

    def _describe(self) -> str:
        sets = describe_sets("A", self._partition, np.arange(len(self._partition[0]) - 1))
        return (
            f"The forecast is the last value plus a change like the latest, if one of the "
            f"{self._window - 1} change(s)\nbefore that was like it too. Otherwise it is the last "
            f"value.\nSets of the changes:\n{sets}"
        )

    def _work_through(
        self, y: Floats, X: Floats | None, forecasts: Floats
    ) -> tuple[list[str], list[tuple[str, str]]]:
        sets, n_sets = self._nearest_sets(np.diff(y)), len(self._partition[0]) - 1
        names, worked = [f"A{number + 1}" for number in sets], []
        for end in range(self._window, len(sets)):
            *earlier, latest = sets[end - self._window : end]
            product = {
                j: _grade(latest, j) * max(_grade(number, j) for number in earlier)
                for j in range(max(latest - 1, 0), min(latest + 2, n_sets))
            }
            worked.append((write_key(names[end - self._window : end]), write_grades(product)))
        return ["", *names], worked


def _grade(number: int, interval: int) -> float:
    return max(0.0, 1 - abs(number - interval) / 2)


saved.declare(
    Hwang,
    {"_window": saved.integer(2, MAX_TABLE_ORDER)},
    state=lambda model: saved.floats(model._window + 1, finite=False),
)
