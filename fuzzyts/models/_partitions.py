"""Partitions that follow the distribution of the values: quantiles, clusters and entropy splits.

Cheng, C.-H., Cheng, G.-W. and Wang, J.-W. (2008). Multi-attribute fuzzy time series method based on
fuzzy clustering. Expert Systems with Applications 34, 1235-1242.
Cheng, C.-H., Chang, J.-R. and Yeh, C.-A. (2006). Entropy-based and trapezoid fuzzification-based
fuzzy time series approaches for forecasting IT project cost. Technological Forecasting and Social
Change 73(5), 524-542.

Each takes values that are not constant, and may return points that coincide.
"""

from __future__ import annotations

import heapq
from typing import Any

import numpy as np

from fuzzyts._limits import MAX_CLUSTERS, MAX_INTERVALS
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import check_choice, check_int
from fuzzyts.cluster._centers import find_centers

DEFAULT_COUNT = 10
# The partitions that take a count, and the most that it may be.
COUNTED = {
    "grid": MAX_INTERVALS,
    "quantile": MAX_INTERVALS,
    "fcm": MAX_CLUSTERS,
    "entropy": MAX_CLUSTERS,
}


def counted_partition(given: Any, name: str) -> tuple[str, int] | None:
    """The kind and the count, if `given` is a count, a name in COUNTED, or a pair of the two."""
    if isinstance(given, str):
        return (given, DEFAULT_COUNT) if given in COUNTED else None
    if isinstance(given, tuple | list) and given and isinstance(given[0], str):
        kind = check_choice(given[0], f"the name in {name}", COUNTED)
        if len(given) != 2:
            raise ValueError(f'{name} must be a name and a count, such as ("{kind}", 7): {given!r}')
        return kind, check_int(given[1], f"the count in {name}", 1, COUNTED[kind])
    if given is None or np.isscalar(given):
        return "grid", check_int(given, name, 1, MAX_INTERVALS)
    return None


def quantiles(values: Floats, n_points: int) -> Floats:
    """From the minimum to the maximum, with equal shares of the values between them."""
    ranks = np.linspace(0, len(values) - 1, n_points)
    return np.interp(ranks, np.arange(len(values)), np.sort(values))


def cluster_centers(values: Floats, count: int) -> Floats:
    """Fuzzy c-means with m = 2, from evenly spread distinct values, so that it needs no seed."""
    distinct = np.unique(values)
    count = min(count, len(distinct))
    start = distinct[(2 * np.arange(count) + 1) * len(distinct) // (2 * count), None]
    return find_centers(values[:, None], count, 2.0, seed=0, start=start).ravel()


def entropy_cuts(values: Floats, outcomes: Floats, count: int) -> Floats:
    """Up to count - 1 cuts. Each in turn lowers the most the entropy of the outcomes' classes.

    The classes are `count` equal shares of the outcomes, of which each value has one.
    """
    order = values.argsort(kind="stable")
    ordered = values[order]
    classes = np.sort(outcomes).searchsorted(outcomes[order]) * count // len(outcomes)
    candidates: list[tuple[float, int, int, int]] = []

    def propose(start: int, end: int) -> None:
        between_values = ordered[start + 1 : end] > ordered[start : end - 1]
        if between_values.any():
            gains = _entropy_gains(classes[start:end]) * between_values
            # Rounded, so that of two equally good cuts the lower is taken on every CPU.
            best = int(gains.round(6).argmax())
            if gains[best] > 1e-6:
                heapq.heappush(candidates, (-round(gains[best], 6), start, start + best + 1, end))

    cuts: list[float] = []
    propose(0, len(values))
    while candidates and len(cuts) < count - 1:
        _, start, split, end = heapq.heappop(candidates)
        cuts.append((ordered[split - 1] + ordered[split]) / 2)
        propose(start, split)
        propose(split, end)
    return np.sort(cuts)


def _entropy_gains(classes: Ints) -> Floats:
    """For a cut after each but the last, how much the entropy times the length falls."""
    sizes = np.arange(len(classes) + 1.0)
    growth = np.diff(sizes * np.log(np.maximum(sizes, 1)))
    # How many of its own class come before each item, and after it.
    counts, by_class = np.bincount(classes), classes.astype(np.int16).argsort(kind="stable")
    before = np.empty_like(classes)
    before[by_class] = np.arange(len(classes)) - np.repeat(counts.cumsum() - counts, counts)
    after = counts[classes] - 1 - before
    left = np.cumsum(growth - growth[before])
    right = np.cumsum(growth - growth[after[::-1]])[::-1]
    gains: Floats = left[-1] - left[:-1] - right[1:]
    return gains
