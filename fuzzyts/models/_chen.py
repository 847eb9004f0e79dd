"""Chen's fuzzy time series, of first and higher order.

Chen, S.-M. (1996). Forecasting enrollments based on fuzzy time series. Fuzzy Sets and Systems
81(3), 311-319.
Chen, S.-M. (2002). Forecasting enrollments based on high-order fuzzy time series. Cybernetics and
Systems 33(1), 1-16.
"""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _tables
from fuzzyts._limits import MAX_TABLE_ORDER
from fuzzyts._typing import Floats
from fuzzyts._validation import check_bool, check_int
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import RelationTableForecaster, relate


class Chen(RelationTableForecaster):
    """Chen's fuzzy time series: a table of which intervals followed which.

    The forecast is the mean midpoint of the intervals that followed the last `order` intervals in
    training. After intervals that were never seen in that order, it is the mean of their own
    midpoints, weighted 1, 2, and so on from the oldest.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals: a count of equal ones; an `Intervals`;
        the edges, in rising order; "average", "distribution" or "ratio", which choose a length
        from the series' changes; "quantile", "fcm" or "entropy", which place 10 intervals by the
        data; or one of those three with a count, as in ``("fcm", 7)``. More intervals fit the
        training values better but leave more keys unseen, so choose among them with `search`.
    order : int, default 1
        How many of the last values a forecast depends on, at most 1,000. A higher order needs a
        longer series.
    weighted : bool, default False
        Whether an interval counts as often as it followed, and not just once.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Chen (1996), Fuzzy Sets and Systems 81(3), 311-319.

    Chen (2002), Cybernetics and Systems 33(1), 1-16.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Chen(ft.Intervals(13000, 1000)).fit(ft.datasets.load("enrollments"))
    >>> model.predict(1).mean.tolist()
    [19000.0]
    """

    def __init__(
        self, intervals: IntervalsLike = DEFAULT_COUNT, order: int = 1, weighted: bool = False
    ) -> None:
        self.intervals = intervals
        self.order = order
        self.weighted = weighted

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        order = check_int(self.order, "order", 1, MAX_TABLE_ORDER)
        weighted = check_bool(self.weighted, "weighted")
        self._require_length(y, order + 1)
        self._partition = partition_for(self.intervals, y, "intervals")
        self._relations = relate(_tables.fuzzify(self._partition, y), order, keep_repeats=weighted)
        self._build_table()
        return np.full(order, np.nan)


saved.declare(Chen)
