"""Tsaur's fuzzy time series with a Markov chain.

Tsaur, R.-C. (2012). A fuzzy time series-Markov chain model with an application to forecast the
exchange rate between the Taiwan and US dollar. International Journal of Innovative Computing,
Information and Control 8(7B), 4931-4942.
"""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _tables
from fuzzyts._typing import Floats
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import RelationTableForecaster, relate, saved_relations


class Tsaur(RelationTableForecaster):
    """Tsaur's Markov chain on the intervals of a series.

    The forecast is the expected next midpoint, except that staying in the same interval counts
    as the last value itself. An interval with a single follower forecasts that one's midpoint,
    and an interval with none its own. The paper's second stage is left out, because it adjusts
    each forecast by the interval of the very value that it forecasts.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals, as for `Chen`.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Tsaur (2012), International Journal of Innovative Computing, Information and Control 8(7B),
    4931-4942.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Tsaur(ft.Intervals(13000, 1000)).fit(ft.datasets.load("enrollments"))
    >>> model.fitted_values_[1:5].round(1).tolist()
    [13536.7, 13875.3, 14078.0, 15500.0]
    """

    def __init__(self, intervals: IntervalsLike = DEFAULT_COUNT) -> None:
        self.intervals = intervals

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self._require_length(y, 2)
        self._partition = partition_for(self.intervals, y, "intervals")
        self._relations = relate(_tables.fuzzify(self._partition, y), 1, keep_repeats=True)
        self._build_table()
        return np.full(1, np.nan)

    def _build_table(self) -> None:
        """A group's value is the mean of the moves, and the last value's share that of staying."""
        rows, counts = self._relations
        sources = rows[:, 0]
        stays = (sources == rows[:, 1]) & (np.bincount(sources)[sources] > 1)
        self._groups = _tables.mean_groups(self._partition, rows[~stays], counts[~stays])
        keys = self._groups[0][:, 0]
        staying = np.bincount(sources, counts * stays)[keys] / np.bincount(sources, counts)[keys]
        self._last_shares = np.append(0.0, staying)


saved.declare(Tsaur, {"_relations": saved_relations("relations", 2)})
