"""Cheng's trend-weighted fuzzy time series, with adaptive expectation.

Cheng, C.-H., Chen, Y.-S. and Wu, Y.-L. (2009). Forecasting innovation diffusion of products using
trend-weighted fuzzy time-series model. Expert Systems with Applications 36(2), 1826-1832.
Cheng, C.-H., Chen, T.-L., Teoh, H. J. and Chiang, C.-H. (2008). Fuzzy time-series based on adaptive
expectation model for TAIEX forecasting. Expert Systems with Applications 34, 1126-1132.
"""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _tables
from fuzzyts._typing import Floats
from fuzzyts._validation import check_choice, check_float
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import RelationTableForecaster, relate, saved_relations


class Cheng(RelationTableForecaster):
    """Cheng's trend-weighted fuzzy time series, with adaptive expectation.

    The table gives a weighted mean of the midpoints that followed the last value's interval, or
    that interval's own midpoint if nothing did. The forecast then moves the share `alpha` of the
    way from the last value to the table's.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals, as for `Chen`.
    alpha : float, default 1.0
        The adaptive expectation's parameter, from 0 to 1. With 1 the forecast is the table's, and
        with 0 it is the last value. Lower it for a series that wanders, or choose it by `search`.
    weighting : {"trend", "frequency"}, default "trend"
        With "trend", the transitions out of an interval are sorted into falls, stays and rises,
        and those of each kind weigh 1, 2, 3, and so on, in time order. With "frequency", each
        weighs 1.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Cheng, Chen and Wu (2009), Expert Systems with Applications 36(2), 1826-1832.

    Cheng, Chen, Teoh and Chiang (2008), Expert Systems with Applications 34, 1126-1132.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Cheng(ft.Intervals(13000, 1000), alpha=0.5)
    >>> model.fit(ft.datasets.load("enrollments")).predict(1).mean.tolist()
    [18938.0]
    """

    def __init__(
        self,
        intervals: IntervalsLike = DEFAULT_COUNT,
        alpha: float = 1.0,
        *,
        weighting: str = "trend",
    ) -> None:
        self.intervals = intervals
        self.alpha = alpha
        self.weighting = weighting

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self._alpha = check_float(self.alpha, "alpha", at_least=0, at_most=1)
        weighting = check_choice(self.weighting, "weighting", ("trend", "frequency"))
        self._require_length(y, 2)
        self._partition = partition_for(self.intervals, y, "intervals")
        sets = _tables.fuzzify(self._partition, y)
        if weighting == "trend":
            self._relations = _tables.weigh_relations(sets, len(self._partition[0]) - 1, "trend")
        else:
            self._relations = relate(sets, 1, keep_repeats=True)
        self._build_table()
        return np.full(1, np.nan)

    def _build_table(self) -> None:
        super()._build_table()
        self._last_shares = np.full(1 + len(self._groups[1]), 1 - self._alpha)


saved.declare(
    Cheng,
    {"_relations": saved_relations("relations", 2), "_alpha": saved.number(above=-1, at_most=1)},
)
