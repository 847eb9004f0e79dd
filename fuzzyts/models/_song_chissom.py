"""The first fuzzy time series model: one fuzzy relation, applied by max-min composition.

Song, Q. and Chissom, B. S. (1993). Forecasting enrollments with fuzzy time series, part I. Fuzzy
Sets and Systems 54, 1-10.
Song, Q. and Chissom, B. S. (1993). Fuzzy time series and its models. Fuzzy Sets and Systems 54,
269-277.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _max_min, _tables
from fuzzyts._limits import MAX_TABLE_ORDER
from fuzzyts._typing import Floats
from fuzzyts._validation import check_int
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import Key, RelationTableForecaster, relate


class SongChissom(RelationTableForecaster):
    """Song and Chissom's model, which unites all transitions in one fuzzy relation.

    The fuzzy sets of the last `order` values are composed with that relation by max-min. The
    forecast is the middle of the intervals where the result peaks if they are adjacent, and
    otherwise its centroid. If the result is 0 everywhere, the forecast is that of `Chen` for a
    key that it never saw.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals, as for `Chen`.
    order : int, default 1
        How many of the last values a forecast depends on, at most 1,000. A higher order needs a
        longer series.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Song and Chissom (1993), Fuzzy Sets and Systems 54, 1-10 and 269-277.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.SongChissom(ft.Intervals(13000, 1000)).fit(ft.datasets.load("enrollments"))
    >>> model.predict(1).mean.tolist()
    [19000.0]
    """

    # For a subclass that was written before there was an order, and does not set it.
    order = 1

    def __init__(self, intervals: IntervalsLike = DEFAULT_COUNT, order: int = 1) -> None:
        self.intervals = intervals
        self.order = order

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        order = check_int(self.order, "order", 1, MAX_TABLE_ORDER)
        self._require_length(y, order + 1)
        self._partition = partition_for(self.intervals, y, "intervals")
        rows, ones = relate(_tables.fuzzify(self._partition, y), order, keep_repeats=False)
        self._relations = rows if order == 1 else rows[np.lexsort(rows.T[::-1])], ones
        self._build_table()
        return np.full(order, np.nan)

    def _build_table(self) -> None:
        """In first order it holds all keys that meet a relation, and not just those seen."""
        rows = self._relations[0]
        build = _tables.max_min_groups if rows.shape[1] == 2 else _max_min.compose_groups
        self._groups = build(self._partition, rows)

    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        if len(state) == 1:
            return super()._run(state, inputs, outputs, X, mode)
        rows = self._relations[0]
        return _max_min.run(self._partition, rows, self._groups, state, inputs, outputs, mode)

    def _fuzzy_forecast(self, key: Key, followers: Mapping[int, float]) -> Mapping[int, float]:
        rows, n_sets = self._relations[0], len(self._partition[0]) - 1
        near = rows[(np.abs(rows[:, :-1] - key) <= 2).all(axis=1) & (min(key) >= 0), -1]
        touched = np.unique(near[:, None] + [-1, 0, 1]).tolist()
        return {j: 1.0 if j in followers else 0.5 for j in touched if 0 <= j < n_sets}


saved.declare(SongChissom)
