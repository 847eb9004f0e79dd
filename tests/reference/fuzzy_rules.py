"""Rules on overlapping sets, with a dense array that has an axis for each input."""

import functools

import numpy as np

PROFILES = {
    "triangle": lambda d: np.maximum(1 - d, 0),
    "trapezoid": lambda d: np.interp(d, [0.25, 0.75], [1, 0]),
    "gaussian": lambda d: np.exp(-((3 * d) ** 2) / 2) * (d < 1 - 1e-9),
}


def memberships(centers, shape, values):
    """A row for each value and a column for each set."""
    gaps = np.diff(centers)
    offsets = np.asarray(values)[:, None] - centers
    distances = np.maximum(-offsets / np.r_[gaps[0], gaps], offsets / np.r_[gaps, gaps[-1]])
    return PROFILES[shape](distances)


def activations(centers, shape, alpha_cut, values):
    grades = memberships(centers, shape, values)
    grades[grades <= alpha_cut + 1e-9] = 0
    none = ~grades.any(axis=1)
    grades[none, np.abs(values[none, None] - centers).argmin(axis=1)] = 1
    return grades


def set_weights(centers, y, X, n_train, *, lags, weighting, shape, alpha_cut):
    """Each centre's weight in each forecast; all 0 where no rule applies.

    `centers` holds those of y, and then of each column of X.
    """
    own, *others = (
        activations(each, shape, alpha_cut, values)
        for each, values in zip(centers, [y, *X.T], strict=True)
    )
    probabilistic, n_sets = weighting == "probabilistic", own.shape[1]

    def keys(t):
        rows = [own[t - lag] for lag in lags] + [column[t] for column in others]
        grades = functools.reduce((np.multiply if probabilistic else np.minimum).outer, rows)
        return grades if probabilistic or others else (grades > 0) * 1.0

    pairs = (np.multiply.outer(keys(t), own[t]) for t in range(max(lags), n_train))
    table = sum(pair if probabilistic else (pair > 0) * 1.0 for pair in pairs)
    if weighting == "none":
        table = (table > 0) * 1.0
    if not probabilistic:
        newest = np.eye(n_sets)[np.indices(table.shape[:-1])[np.argmin(lags)]]
        table = np.where(table.any(axis=-1, keepdims=True), table, newest)
        table /= table.sum(axis=-1, keepdims=True)
    low = min(y[:n_train].min(), 2 * centers[0][0] - centers[0][1])
    high = max(y[:n_train].max(), 2 * centers[0][-1] - centers[0][-2])
    weights = np.full((len(y), n_sets), np.nan)
    for t in range(max(lags), len(y)):
        weights[t] = keys(t).ravel() @ table.reshape(-1, n_sets) * (low <= y[t - min(lags)] <= high)
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)


def forecasts(centers, y, X, n_train, **settings):
    weights = set_weights(centers, y, X, n_train, **settings)
    return np.where(
        weights.sum(axis=1) == 0, np.roll(y, min(settings["lags"])), weights @ centers[0]
    )
