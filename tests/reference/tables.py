"""Relation tables with dictionaries and dense matrices.

Sets are numbered from the first edge, and the numbers go on past both ends. Forecasts are for all
of `y`, from tables learnt on its first `n_train` values.
"""

import functools
import math
from collections import defaultdict

import numpy as np


def fuzzify(partition, values):
    edges, closed = partition
    count = len(edges) - 1

    def number(x):
        if closed and x == edges[-1]:
            return count - 1
        if x < edges[0]:
            return math.floor((x - edges[0]) / (edges[1] - edges[0]))
        if x >= edges[-1]:
            return count + math.floor((x - edges[-1]) / (edges[-1] - edges[-2]))
        return int(np.sum(edges <= x)) - 1

    return [number(x) for x in values]


def midpoint(partition, number):
    edges = partition[0]
    nearest = min(max(number, 0), len(edges) - 2)
    low, high = edges[nearest], edges[nearest + 1]
    return (low + high) / 2 + (number - nearest) * (high - low)


def groups(keys, outcomes):
    table = defaultdict(list)
    for key, outcome in zip(keys, outcomes, strict=True):
        table[key].append(outcome)
    return dict(table)


def chen(partition, y, n_train, order=1, weighted=False):
    sets = fuzzify(partition, y)
    keys = [tuple(sets[t - order : t]) for t in range(order, len(y))]
    table = groups(keys[: n_train - order], sets[order:n_train])
    forecasts = [np.nan] * order
    for key in keys:
        if key in table:
            followers = table[key] if weighted else set(table[key])
            forecasts.append(np.mean([midpoint(partition, s) for s in followers]))
        else:
            own = [midpoint(partition, s) for s in key]
            forecasts.append(np.average(own, weights=range(1, order + 1)))
    return np.array(forecasts)


def song_chissom(partition, y, n_train):
    edges = partition[0]
    count = len(edges) - 1
    sets = fuzzify(partition, y)
    grades = np.eye(count) + 0.5 * np.eye(count, k=1) + 0.5 * np.eye(count, k=-1)
    relation = np.max(
        [np.minimum.outer(grades[sets[t - 1]], grades[sets[t]]) for t in range(1, n_train)], axis=0
    )
    forecasts = [np.nan]
    for s in sets[:-1]:
        given = grades[s] if 0 <= s < count else np.zeros(count)
        output = np.minimum(given[:, None], relation).max(axis=0)
        peak = np.flatnonzero(output == output.max())
        if not output.any():
            forecasts.append(midpoint(partition, s))
        elif (np.diff(peak) == 1).all():
            forecasts.append((edges[peak[0]] + edges[peak[-1] + 1]) / 2)
        else:
            forecasts.append(np.average((edges[1:] + edges[:-1]) / 2, weights=output))
    return np.array(forecasts)


def first_stage_errors(ar_partition, y, n_train):
    return np.nan_to_num(y - chen(ar_partition, y, n_train, weighted=True))


def fuzzy_arma(partition, y, n_train, error_sets):
    sets = fuzzify(partition, y)
    keys = list(zip(sets, error_sets, strict=True))[:-1]
    table = groups(keys[: n_train - 1], sets[1:n_train])
    return np.array(
        [np.nan]
        + [np.mean([midpoint(partition, s) for s in table.get(key, key[:1])]) for key in keys]
    )


def high_order_song_chissom(partition, y, n_train, order):
    """The relation is a dense array, with an axis for each lag and one for the next value."""
    edges = partition[0]
    count = len(edges) - 1
    sets = fuzzify(partition, y)
    grades = np.eye(count) + 0.5 * np.eye(count, k=1) + 0.5 * np.eye(count, k=-1)

    def product(key):
        rows = [grades[s] if 0 <= s < count else np.zeros(count) for s in key]
        return functools.reduce(np.minimum.outer, rows)

    relation = np.max([product(sets[t - order : t + 1]) for t in range(order, n_train)], axis=0)
    forecasts = [np.nan] * order
    for key in (sets[t - order : t] for t in range(order, len(y))):
        output = np.minimum(product(key)[..., None], relation).reshape(-1, count).max(axis=0)
        peak = np.flatnonzero(output == output.max())
        if not output.any():
            own = [midpoint(partition, s) for s in key]
            forecasts.append(np.average(own, weights=range(1, order + 1)))
        elif (np.diff(peak) == 1).all():
            forecasts.append((edges[peak[0]] + edges[peak[-1] + 1]) / 2)
        else:
            forecasts.append(np.average((edges[1:] + edges[:-1]) / 2, weights=output))
    return np.array(forecasts)


def weighted(partition, y, n_train, weigh, alpha=1.0):
    """`weigh` gives the weights of a key's followers, which are in time order."""
    sets = fuzzify(partition, y)
    table = groups(sets[: n_train - 1], sets[1:n_train])
    forecasts = [np.nan]
    for last, key in zip(y[:-1], sets, strict=False):
        followers = np.array(table.get(key, [key]))
        mean = np.average(
            [midpoint(partition, s) for s in followers], weights=weigh(key, followers)
        )
        forecasts.append(last + alpha * (mean - last))
    return np.array(forecasts)


def trend_weights(key, followers):
    sides = np.sign(followers - key)
    return [np.sum(sides[: r + 1] == side) for r, side in enumerate(sides)]


def tsaur(partition, y, n_train):
    sets = fuzzify(partition, y)
    table = groups(sets[: n_train - 1], sets[1:n_train])
    forecasts = [np.nan]
    for last, key in zip(y[:-1], sets, strict=False):
        followers = table.get(key, [key])
        several = len(set(followers)) > 1
        forecasts.append(
            np.mean([last if several and s == key else midpoint(partition, s) for s in followers])
        )
    return np.array(forecasts)


def hwang(partition, y, window):
    edges = partition[0]
    count = len(edges) - 1
    grades = np.eye(count) + 0.5 * np.eye(count, k=1) + 0.5 * np.eye(count, k=-1)
    changes = grades[np.clip(fuzzify(partition, np.diff(y)), 0, count - 1)]
    forecasts = [np.nan] * (window + 1)
    for t in range(window, len(y) - 1):
        output = (changes[t - window : t - 1] * changes[t - 1]).max(axis=0)
        peak = ((edges[1:] + edges[:-1]) / 2)[output == output.max()]
        forecasts.append(y[t] + (peak.mean() if output.any() else 0))
    return np.array(forecasts)
