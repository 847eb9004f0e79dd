"""The fuzzy ARMA(1,1) model with relation tables.

Kocak, C. (2013). First-order ARMA type fuzzy time series method based on fuzzy logic relation
tables. Mathematical Problems in Engineering 2013.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _tables
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats
from fuzzyts._validation import as_vector, check_int
from fuzzyts.models._intervals import (
    Intervals,
    IntervalsLike,
    Partition,
    partition_for,
)
from fuzzyts.models._lagged import SHOCK
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import (
    HOW_TO_READ_RULES,
    Groups,
    Key,
    Relations,
    RelationTableForecaster,
    check_relations,
    describe_rules,
    describe_sets,
    relate,
    saved_partition,
    saved_relations,
    write_values,
)

# Section 4 tries from 5 to 35 fuzzy sets.
_PAPER_COUNTS = range(5, 36)


class FuzzyARMA(RelationTableForecaster):
    """Kocak's fuzzy ARMA(1,1): a table on the intervals of the last value and the last error.

    The errors are those of a first stage, a frequency-weighted `Chen`. The forecast is the mean
    midpoint of the intervals that followed the same pair in training, or the last value's own
    midpoint if that pair was never seen. `search` chooses the intervals as the paper does.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals, as for `Chen`.
    error_intervals : int, str, tuple, Intervals or array-like, optional
        The intervals of the errors. By default they are twice as long as the first stage's, and
        one is centred on 0, so that the mere rounding of values to midpoints is not taken for an
        error.
    ar_intervals : int, str, tuple, Intervals or array-like, optional
        The intervals of the first stage. The default is `intervals`.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.

    References
    ----------
    Kocak (2013), Mathematical Problems in Engineering 2013.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.FuzzyARMA(ft.Intervals(40, 10), ft.Intervals(-5, 5))
    >>> model.fit([43, 47, 45, 46, 53, 65, 57, 62, 51]).fitted_values_[1:4].round(2).tolist()
    [45.0, 48.33, 48.33]
    """

    def __init__(
        self,
        intervals: IntervalsLike = DEFAULT_COUNT,
        error_intervals: IntervalsLike | None = None,
        ar_intervals: IntervalsLike | None = None,
    ) -> None:
        self.intervals = intervals
        self.error_intervals = error_intervals
        self.ar_intervals = ar_intervals

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self._require_length(y, 2)
        self._partition = self._ar_partition = partition_for(self.intervals, y, "intervals")
        if self.ar_intervals is not None:
            self._ar_partition = partition_for(self.ar_intervals, y, "ar_intervals")

        # Steps 1-7: the fuzzy AR(1) table and its errors.
        self._ar_relations, self._ar_groups = _learn_first_stage(self._ar_partition, y)
        errors = _first_stage_errors(self._ar_partition, self._ar_groups, y)

        # Steps 8-10: the errors' own fuzzy sets.
        self._error_partition = _partition_errors(self.error_intervals, errors, self._ar_partition)

        # Steps 11-13. In the sequence A, B, A, B, ... each (A, B) is followed by its outcome.
        sets = np.empty(2 * len(y), np.int64)
        sets[0::2] = _tables.fuzzify(self._partition, y)
        sets[1::2] = _tables.fuzzify(self._error_partition, errors)
        self._relations = _tables.count_relations(sets, 2, 2)
        self._build_table()
        return np.array([np.nan, 0.0])

    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        first_stage = self._ar_partition, self._ar_groups, self._error_partition
        return _tables.run_arma(
            self._partition, self._groups, *first_stage, state, inputs, outputs, mode == SHOCK
        )

    def _set_counts(self) -> list[int]:
        partitions = self._partition, self._error_partition, self._partition
        return [len(edges) - 1 for edges, _ in partitions]

    def _letters(self) -> str:
        return "AB"

    def _keys(self, y: Floats, sets: list[int]) -> list[Key]:
        errors = _first_stage_errors(self._ar_partition, self._ar_groups, y)
        error_sets = _tables.fuzzify(self._error_partition, errors).tolist()
        return [(sets[t], error_sets[t]) for t in range(len(y) - 1)]

    def _describe(self) -> str:
        rows = self._relations[0]
        return "\n".join(
            [
                HOW_TO_READ_RULES,
                "First stage, sets:",
                describe_sets("A", self._ar_partition, self._ar_relations[0]),
                "First stage, AR(1) rules:",
                describe_rules("A", self._ar_relations, write_values(self._ar_groups)),
                "Second stage, sets of the values (A) and of the first stage's errors (B):",
                describe_sets("A", self._partition, rows[:, 0::2]),
                describe_sets("B", self._error_partition, rows[:, 1]),
                "Second stage, ARMA(1,1) rules:",
                describe_rules("AB", self._relations, write_values(self._groups)),
            ]
        )

    @classmethod
    def search(
        cls,
        y: Any,
        validation: int | None = None,
        *,
        intervals: Iterable[IntervalsLike] = _PAPER_COUNTS,
        error_intervals: Iterable[IntervalsLike] = _PAPER_COUNTS,
    ) -> Self:
        """Choose the intervals in the paper's two stages, and fit the winner to the series.

        Tables are learnt without the last `validation` values, and ranked by their one-step RMSE
        on them; of equals the first wins. The best AR(1) table among `intervals` becomes the first
        stage. Then every pair of candidates is tried on its errors.

        Parameters
        ----------
        y : array-like
            The series, oldest value first.
        validation : int, optional
            How many of the last values rank the candidates. The default is a fifth of them.
        intervals : list, default 5 to 35
            The candidates for the intervals of the values, in both stages.
        error_intervals : list, default 5 to 35
            The candidates for the intervals of the errors.

        Returns
        -------
        FuzzyARMA
            The best model, fitted on all of `y`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> y = ft.datasets.load("sunspots")
        >>> ft.FuzzyARMA.search(y, 40, intervals=[5, 10], error_intervals=[3, 5])
        FuzzyARMA(intervals=5, error_intervals=3, ar_intervals=10)
        """
        values = as_vector(y, "y")
        cls()._require_length(values, 3)
        if validation is None:
            validation = max(len(values) // 5, 1)
        n_train = len(values) - check_int(validation, "validation", 1, len(values) - 2)
        train = values[:n_train]
        intervals = _candidates(intervals, "intervals")
        error_intervals = _candidates(error_intervals, "error_intervals")
        partitions = [partition_for(candidate, train, "intervals") for candidate in intervals]

        # With all errors in one set, the ARMA table is the AR(1) table.
        one_set = np.zeros((1, len(values)), np.int64)
        first = np.argmin([_tables.holdout_losses(p, values, one_set, n_train) for p in partitions])
        ar_partition = partitions[first]
        ar_groups = _learn_first_stage(ar_partition, train)[1]
        errors = _first_stage_errors(ar_partition, ar_groups, values)

        error_sets = np.array(
            [
                _tables.fuzzify(
                    _partition_errors(candidate, errors[:n_train], ar_partition), errors
                )
                for candidate in error_intervals
            ]
        )
        losses = [_tables.holdout_losses(p, values, error_sets, n_train) for p in partitions]
        best, best_error = divmod(np.argmin(losses), len(error_intervals))
        return cls(intervals[best], error_intervals[best_error], intervals[first]).fit(y)


def _learn_first_stage(partition: Partition, y: Floats) -> tuple[Relations, Groups]:
    relations = relate(_tables.fuzzify(partition, y), 1, keep_repeats=True)
    return relations, _tables.mean_groups(partition, *relations)


def _first_stage_errors(partition: Partition, groups: Groups, y: Floats) -> Floats:
    """Equation 10. The first value has no forecast, and its error is taken as 0."""
    forecasts = y.copy()
    _tables.run_lagged(partition, groups, y[:1], y[None, 1:], forecasts[None, 1:], False)
    return y - forecasts


def _partition_errors(intervals: Any, errors: Floats, ar_partition: Partition) -> Partition:
    if intervals is None:
        edges = ar_partition[0]
        length = min(float(edges[-1] - edges[0]) / (len(edges) - 1), MAX_MAGNITUDE / 2)
        intervals = Intervals(-length, 2 * length)
    return partition_for(intervals, errors, "error_intervals")


def _candidates(given: Any, name: str) -> list[IntervalsLike]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"{name} must be a list of the candidates to try, got {given!r}")
    if not (candidates := list(given)):
        raise ValueError(f"{name} is empty: give at least one candidate")
    return candidates


def _rebuild(model: FuzzyARMA) -> None:
    model._ar_groups = _tables.mean_groups(model._ar_partition, *model._ar_relations)
    model._build_table()


saved.declare(
    FuzzyARMA,
    {
        "_relations": saved_relations("relations", 3),
        "_ar_partition": saved_partition("ar_intervals"),
        "_ar_relations": saved_relations("ar_relations", 2),
        "_error_partition": saved_partition("errors"),
    },
    derived=["_ar_groups"],
    check=lambda model: check_relations(model._ar_relations, len(model._ar_partition[0]) - 1),
    rebuild=_rebuild,
)
