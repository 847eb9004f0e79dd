"""A feed-forward network on the numbers of intervals.

Aladag, C. H., Basaran, M. A., Egrioglu, E., Yolcu, U. and Uslu, V. R. (2009). Forecasting in high
order fuzzy times series by using neural networks to define fuzzy relations. Expert Systems with
Applications 36(3), 4228-4231.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _interval_network, _network_training, _tables
from fuzzyts._limits import MAX_COEFFICIENTS, MAX_RESTARTS, MAX_TABLE_ORDER
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_seed, check_float, check_int
from fuzzyts.models._intervals import IntervalsLike, partition_for
from fuzzyts.models._partitions import DEFAULT_COUNT
from fuzzyts.models._relations import IntervalForecaster, describe_sets
from fuzzyts.models._steps import write_key
from fuzzyts.models._text import weight_table
from fuzzyts.optimize._levenberg_marquardt import LevenbergMarquardt


class IntervalANN(IntervalForecaster):
    """Aladag's network, from the numbers of the last intervals to the number of the next.

    It has one layer of logistic units and a linear output, and is trained by Levenberg-Marquardt.
    The output is rounded, and the forecast is the midpoint of that interval. A number past either
    end counts as the outermost one, so the forecast stays within the intervals: for a series with
    a trend, wrap the model in `Transformed` with `Difference`.

    Parameters
    ----------
    intervals : int, str, tuple, Intervals or array-like, default 10
        How the range of the series is cut into intervals, as for `Chen`.
    order : int, default 2
        How many of the last values the network sees, at most 1,000.
    hidden : int, default 4
        The number of hidden units. On a short series, more than a few only memorise it.
    n_init : int, default 5
        How many networks are trained from random weights. The one with the least loss is kept.
    weight_decay : float, default 0.0
        Adds this multiple of the squared weights to the loss. The paper has none; about 0.01
        steadies a network on a short series.
    max_iter : int, default 100
        The most steps of one training.
    tol : float, default 1e-6
        A training stops once a step lowers the loss by less than this share.
    random_state : int, numpy.random.Generator or None, default 0
        Seeds the starting weights.

    Attributes
    ----------
    edges_ : numpy.ndarray
        The edges of the intervals of the sets A1, A2, and so on.
    fitted_values_, residuals_ : numpy.ndarray
        The one-step forecasts of the training values, and their errors.
    hidden_weights_ : numpy.ndarray
        A row for each hidden unit, with the oldest input first and the bias last. Inputs and
        output are interval numbers, scaled to run from -1 to 1.
    output_weights_ : numpy.ndarray
        The weight of each hidden unit, and the bias last.

    References
    ----------
    Aladag et al. (2009), Expert Systems with Applications 36(3), 4228-4231.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.IntervalANN(ft.Intervals(0, 2)).fit([1, 5, 9] * 10)
    >>> model.predict(3).mean.tolist()
    [1.0, 5.0, 9.0]
    """

    def __init__(
        self,
        intervals: IntervalsLike = DEFAULT_COUNT,
        order: int = 2,
        hidden: int = 4,
        *,
        n_init: int = 5,
        weight_decay: float = 0.0,
        max_iter: int = 100,
        tol: float = 1e-6,
        random_state: RandomState = 0,
    ) -> None:
        self.intervals = intervals
        self.order = order
        self.hidden = hidden
        self.n_init = n_init
        self.weight_decay = weight_decay
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        order = check_int(self.order, "order", 1, MAX_TABLE_ORDER)
        n_hidden = check_int(self.hidden, "hidden", 1)
        if (n_weights := n_hidden * (order + 2) + 1) > MAX_COEFFICIENTS:
            raise ValueError(
                f"hidden={n_hidden} and order={order} give {n_weights:,} weights, past the limit "
                f"of {MAX_COEFFICIENTS:,}: lower one of them"
            )
        n_init = check_int(self.n_init, "n_init", 1, MAX_RESTARTS)
        weight_decay = check_float(self.weight_decay, "weight_decay", at_least=0.0)
        max_iter, tol = LevenbergMarquardt(self.max_iter, self.tol)._checked()
        seed = as_seed(self.random_state)
        self._require_length(y, order + 1)
        self._partition = partition_for(self.intervals, y, "intervals")
        samples = self._samples(y, order)

        def trained_networks() -> Iterator[tuple[float, Floats, Floats]]:
            next_seed = seed
            for _ in range(n_init):
                hidden, output = np.empty((n_hidden, order + 1)), np.empty(n_hidden + 1)
                for weights in (hidden, output[None]):
                    next_seed = _network_training.draw_weights(weights, next_seed)
                loss = _interval_network.train(hidden, output, samples, weight_decay, max_iter, tol)
                yield loss, hidden, output

        best = min(trained_networks(), key=lambda network: network[0])
        _, self.hidden_weights_, self.output_weights_ = best
        return np.full(order, np.nan)

    def _samples(self, y: Floats, order: int) -> Floats:
        """For each key: its numbers and its followers' mean, scaled, and the root of its count."""
        rows, counts = _tables.count_relations(_tables.fuzzify(self._partition, y), order, 1)
        by_key = np.lexsort(rows.T[::-1])
        rows, counts = rows[by_key], counts[by_key]
        firsts = np.flatnonzero(np.append(True, (rows[1:, :-1] != rows[:-1, :-1]).any(axis=1)))
        keys, totals = rows[firsts, :-1], np.add.reduceat(counts, firsts)
        means = np.add.reduceat(counts * rows[:, -1], firsts) / totals
        half = max(len(self._partition[0]) - 2, 1) / 2
        return np.column_stack([keys / half - 1, means / half - 1, np.sqrt(totals)])

    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        layers = self.hidden_weights_, self.output_weights_
        return _interval_network.run(self._partition, *layers, state, inputs, outputs, mode)

    def _describe(self) -> str:
        n_hidden, n_columns = self.hidden_weights_.shape
        units = [f"h{j + 1}" for j in range(n_hidden)]
        lags = [f"A(t-{lag})" for lag in range(n_columns - 1, 0, -1)]
        return "\n".join(
            [
                "A network turns the numbers of the recent values' sets into the number of the "
                "next, and the\nforecast is that set's midpoint.",
                "Sets:",
                describe_sets("A", self._partition, np.arange(len(self._partition[0]) - 1)),
                "Hidden weights, on the sets' numbers scaled to run from -1 to 1:",
                weight_table(self.hidden_weights_, units, lags),
                "Output weights:",
                weight_table(self.output_weights_[None], ["A(t)"], units),
            ]
        )

    def _work_through(
        self, y: Floats, X: Floats | None, forecasts: Floats
    ) -> tuple[list[str], list[tuple[str, str]]]:
        order = len(self._start)
        names = [f"A{number + 1}" for number in self._nearest_sets(y)]
        return names, [
            (f"{write_key(names[t : t + order])} -> A{number + 1}", f"1/A{number + 1}")
            for t, number in enumerate(self._nearest_sets(forecasts[order:]))
        ]


saved.declare(
    IntervalANN,
    {
        "hidden_weights_": saved.floats("hidden", "order+1"),
        "output_weights_": saved.floats("hidden+1"),
    },
    state=lambda model: saved.floats(model.hidden_weights_.shape[1] - 1, finite=False),
)
