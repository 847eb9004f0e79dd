"""Yu's weighted fuzzy time series, and its exponentially weighted form.

Yu, H.-K. (2005). Weighted fuzzy time series models for TAIEX forecasting. Physica A 349, 609-624.
Sadaei, H. J., Enayatifar, R., Abdullah, A. H. and Gani, A. (2014). Short-term load forecasting
using a hybrid model with a refined exponentially weighted fuzzy time series and an improved harmony
search. International Journal of Electrical Power and Energy Systems 62, 118-129.
"""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _tables
from fuzzyts._typing import Floats
from fuzzyts._validation import check_float
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import RelationTableForecaster, saved_relations


class Yu(RelationTableForecaster):
    """Yu's weighted fuzzy time series, in which recent transitions count more.

    The intervals that followed the last value's interval in training are listed in time order,
    repeats included. The forecast is the mean of their midpoints under the weights 1, 2, 3, and
    so on. An interval that nothing followed forecasts its own midpoint.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals, as for `Chen`.
    base : float, optional
        With a base of at least 1, each transition weighs that many times as much as the one
        before it, as in Sadaei et al. A usual choice is 1.1, and a larger base forgets faster.
        The default is Yu's own weights.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Yu (2005), Physica A 349, 609-624.

    Sadaei et al. (2014), International Journal of Electrical Power and Energy Systems 62, 118-129.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Yu(ft.Intervals(13000, 1000)).fit(ft.datasets.load("enrollments"))
    >>> model.predict(1).mean.round(1).tolist()
    [19166.7]
    """

    def __init__(
        self, intervals: IntervalsLike = DEFAULT_COUNT, *, base: float | None = None
    ) -> None:
        self.intervals = intervals
        self.base = base

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        scheme, base = "rank", 1.0
        if self.base is not None:
            scheme, base = "exponential", check_float(self.base, "base", at_least=1)
        self._require_length(y, 2)
        self._partition = partition_for(self.intervals, y, "intervals")
        sets, count = _tables.fuzzify(self._partition, y), len(self._partition[0]) - 1
        self._relations = _tables.weigh_relations(sets, count, scheme, base)
        self._build_table()
        return np.full(1, np.nan)


saved.declare(Yu, {"_relations": saved_relations("relations", 2)})
