"""Turns an `intervals` argument into a partition that covers the training values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._estimator import Estimator
from fuzzyts._limits import MAX_INTERVALS
from fuzzyts._typing import Floats
from fuzzyts._validation import as_vector, check_choice, check_float
from fuzzyts.models._interval_lengths import SLACK, average_grid, distribution_grid, ratio_grid
from fuzzyts.models._partitions import (
    COUNTED,
    cluster_centers,
    counted_partition,
    entropy_cuts,
    quantiles,
)


class Intervals(Estimator):
    """A grid of equal intervals without ends, to pass as a model's `intervals`.

    It holds ``[start + k * length, start + (k + 1) * length)`` for every integer k. Use it to
    repeat a paper's intervals, or to give several series the same ones.

    Parameters
    ----------
    start : float
        Any one of the edges.
    length : float
        The length of each interval, in the units of the series.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.Chen(ft.Intervals(40, 10)).fit([43, 47, 53, 65]).edges_.tolist()
    [40.0, 50.0, 60.0, 70.0]
    """

    def __init__(self, start: float, length: float) -> None:
        self.start = start
        self.length = length
        self._checked()

    def _checked(self) -> tuple[float, float]:
        return (
            check_float(self.start, "the intervals' start"),
            check_float(self.length, "the intervals' length", above=0),
        )


IntervalsLike: TypeAlias = "int | str | tuple[str, int] | Intervals | Sequence[float] | Floats"
# The edges, and whether the last of them belongs to the last interval.
Partition: TypeAlias = "tuple[Floats, bool]"

_GRIDS = {"average": average_grid, "distribution": distribution_grid, "ratio": ratio_grid}


def partition_for(
    intervals: Any, values: Floats, name: str, outcomes: Floats | None = None
) -> Partition:
    """The partition that `intervals`, the argument called `name`, asks for.

    Entropy splits tell apart the values' `outcomes`, by default the value after each.
    """
    low, high = float(values.min()), float(values.max())
    if isinstance(intervals, Intervals):
        return _grid_edges(*intervals._checked(), low, high, name), False
    if (counted := counted_partition(intervals, name)) is not None:
        return _counted_edges(*counted, values, outcomes, low, high), True
    if isinstance(intervals, str):
        return _edges_by_rule(intervals, values, low, high, name), False
    return _given_edges(as_vector(intervals, name), low, high, name)


def without_repeats(points: Floats, low: float, high: float) -> Floats:
    """Of rising points that all but coincide, the first."""
    gap = max(finest_length(low, high), 1e-12 * (high - low))
    kept: Floats = points[np.append(True, np.diff(points) > gap)]
    return kept


def _counted_edges(
    kind: str, count: int, values: Floats, outcomes: Floats | None, low: float, high: float
) -> Floats:
    if kind == "grid" or high - low < 1024 * finest_length(low, high):
        return _equal_edges(count, low, high)
    if kind == "quantile":
        cuts = quantiles(values, count + 1)[1:-1]
    elif kind == "fcm":
        centers = without_repeats(cluster_centers(values, count), low, high)
        cuts = (centers[:-1] + centers[1:]) / 2
    elif outcomes is None:
        cuts = entropy_cuts(values[:-1], values[1:], count)
    else:
        cuts = entropy_cuts(values, outcomes, count)
    edges = without_repeats(np.concatenate([[low], cuts, [high]]), low, high)
    return np.concatenate([[low], edges[1:-1], [high]])


def finest_length(low: float, high: float) -> float:
    """Shorter intervals would be lost in the rounding of the values."""
    return max(-low * 2.0**-44, high * 2.0**-44, 1e-290)


def _one_interval(low: float, high: float) -> Floats:
    """For values that are as good as constant. It is so short that new values keep their size."""
    margin = finest_length(low, high)
    return np.array([low - margin, high + margin])


def _equal_edges(count: int, low: float, high: float) -> Floats:
    count = min(count, int((high - low) / finest_length(low, high)))
    if count == 0:
        return _one_interval(low, high)
    edges = low + (high - low) / count * np.arange(count + 1.0)
    edges[-1] = high
    return edges


def _grid_edges(start: float, length: float, low: float, high: float, name: str) -> Floats:
    """The part of a grid that holds low and high."""
    _check_count((high - low) / length, name)
    if length < finest_length(min(low, start), max(high, start)):
        raise ValueError(
            f"{name} has a length of {length:g}, which is lost in rounding between its start "
            f"{start:g} and values near {high:g}: use longer intervals, or a nearer start"
        )
    # Like the kernel, count a value just under an edge as on it.
    first = math.floor((low - start) / length + SLACK)
    last = math.floor((high - start) / length)
    while start + length * (last + 1) <= high + 2 * SLACK * length:
        last += 1
    edges = start + length * np.arange(min(first, last), last + 2.0)
    edges[0] = min(edges[0], low)
    return edges


def _edges_by_rule(rule: str, values: Floats, low: float, high: float, name: str) -> Floats:
    choose_grid = _GRIDS[check_choice(rule, name, [*_GRIDS, *COUNTED])]
    if rule == "ratio" and low < 1e-150:
        raise ValueError(
            f'{name}="ratio" needs positive values, but the smallest is {low:g}: use "average"'
        )
    if high - low < 1024 * finest_length(low, high):
        return _one_interval(low, high)
    start, length = choose_grid(values)
    if rule != "ratio":
        return _grid_edges(start, length, low, high, name)
    return np.exp(_grid_edges(start, length, math.log(low) - SLACK, math.log(high) + SLACK, name))


def _given_edges(edges: Floats, low: float, high: float, name: str) -> Partition:
    """Edges that stop short of the values go on at the length of their outermost intervals."""
    if len(edges) < 2 or not (edges[1:] > edges[:-1]).all():
        raise ValueError(f"{name} must be two or more edges in rising order, each given once")
    bottom, top = float(edges[0]), float(edges[-1])
    parts = [edges]
    if low < bottom:
        below = _grid_edges(bottom, float(edges[1]) - bottom, low, bottom, name)
        parts.insert(0, below[below < bottom])
    if high > top:
        above = _grid_edges(top, top - float(edges[-2]), top, high, name)
        parts.append(above[above > top])
    extended = np.concatenate(parts)
    _check_count(len(extended) - 1, name)
    return extended, bool(extended[-1] == top)


def _check_count(count: float, name: str) -> None:
    if count > MAX_INTERVALS:
        raise ValueError(
            f"{name} gives {count:.3g} intervals over the values, past the limit of "
            f"{MAX_INTERVALS:,}: use a greater length"
        )


saved.declare(Intervals)
