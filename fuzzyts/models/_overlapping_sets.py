"""Turns a `sets` argument into overlapping fuzzy sets, and grades values in them.

Knots are the sets' centres between the outer feet of the first and the last, as in overlap.pxd.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _fuzzy_rules
from fuzzyts._limits import MAX_INTERVALS, MAX_LAG
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import as_vector
from fuzzyts.models._intervals import Intervals, finest_length, partition_for, without_repeats
from fuzzyts.models._partitions import cluster_centers, counted_partition, quantiles

# In the order of the kernel's numbers.
SHAPES = ("triangle", "trapezoid", "gaussian")


class RuleInputs(NamedTuple):
    """What turns a step into keys. The knots are those of the series, then of each regressor."""

    knots: tuple[Floats, ...]
    lags: Ints
    shape: int
    alpha_cut: float


def knots_for(sets: Any, values: Floats, name: str, outcomes: Floats | None = None) -> Floats:
    """The knots that `sets`, the argument called `name`, asks for."""
    low, high = float(values.min()), float(values.max())
    kind, count = counted_partition(sets, name) or (None, 0)
    if kind is None and not isinstance(sets, str | Intervals):
        centers = _given_centers(sets, name)
    elif kind is not None and (count == 1 or high - low < 1024 * finest_length(low, high)):
        centers = np.array([(low + high) / 2])
    elif kind == "grid":
        count = min(count, int((high - low) / finest_length(low, high)))
        centers = low + (high - low) / (count - 1) * np.arange(count)
    elif kind == "quantile":
        centers = without_repeats(quantiles(values, count), low, high)
    elif kind == "fcm":
        centers = without_repeats(cluster_centers(values, count), low, high)
    else:
        edges = partition_for(sets, values, name, outcomes)[0]
        centers = (edges[:-1] + edges[1:]) / 2
    if len(centers) == 1:
        width = max(high - low, finest_length(low, high))
        return np.array([centers[0] - width, centers[0], centers[0] + width])
    return np.concatenate([2 * centers[:1] - centers[1], centers, 2 * centers[-1:] - centers[-2]])


def _given_centers(given: Any, name: str) -> Floats:
    centers = as_vector(given, name)
    if not 2 <= len(centers) <= MAX_INTERVALS:
        raise ValueError(
            f"{name} must hold from 2 to {MAX_INTERVALS:,} centres, but has {len(centers):,}: "
            "for a number of sets, pass that number alone"
        )
    if (unsorted := np.diff(centers) <= 0).any():
        first, second = centers[unsorted.argmax() :][:2]
        raise ValueError(
            f"the centres in {name} must be in rising order, but {second:g} follows {first:g}: "
            "sort them, and give each once"
        )
    return centers


def active_sets(
    knots: Floats, shape: int, alpha_cut: float, values: Floats
) -> list[dict[int, float]]:
    """For each value, its grade in each set that it activates."""
    first, grades = _fuzzy_rules.fuzzify(knots, shape, alpha_cut, np.ascontiguousarray(values))
    return [
        {j + k: grade for k, grade in enumerate(pair) if grade}
        for j, pair in zip(first.tolist(), grades.tolist(), strict=True)
    ]


def grades_in_all(knots: Floats, shape: int, values: Floats) -> Floats:
    """A row for each value and a column for each set."""
    first, grades = _fuzzy_rules.fuzzify(knots, shape, 0.0, values)
    table, rows = np.zeros((len(values), len(knots) - 1)), np.arange(len(values))
    table[rows, first], table[rows, first + 1] = grades.T
    # The kernel gives a value that has no grade to the nearest set, which a picture must not.
    table[(table[:, 0] == 1) & (values < (knots[0] + knots[1]) / 2)] = 0
    table[(table[:, -2] == 1) & (values > (knots[-2] + knots[-1]) / 2)] = 0
    return table[:, :-1]


saved.declare(
    RuleInputs,
    {
        "knots": saved.many(tuple, "variables", saved.ascending(saved.floats(saved.ANY_LENGTH))),
        "lags": saved.ascending(saved.ints("lags", low=1, high=MAX_LAG)),
        "shape": saved.integer(0, len(SHAPES) - 1),
        "alpha_cut": saved.number(above=-1e-300, at_most=1),
    },
)
