"""The seasonal effects of AutoFuzzy, from their equations (docs/autofuzzy.md)."""

import numpy as np


def detrended(z, m):
    """The series less its trend, NaN where the moving average does not reach."""
    if len(z) < 3 * m:
        return z - np.arange(len(z)) * np.mean(z[m:] - z[:-m]) / m
    window = np.ones(m) if m % 2 else np.convolve(np.ones(m), [0.5, 0.5])
    return z - np.pad(np.convolve(z, window / m, "valid"), m // 2, constant_values=np.nan)


def phase_means(rest, m):
    """Huber means that discount old cycles, and the variance that noise gives one of them."""
    times = np.flatnonzero(~np.isnan(rest))
    values, phases = rest[times], times % m
    recency = 0.8 ** ((times[-1] - times) // m)
    weights, limit = recency, np.inf
    for _ in range(3):
        masses = np.bincount(phases, weights)
        means = np.bincount(phases, weights * values) / masses
        gaps = np.abs(values - means[phases])
        noise = gaps @ np.minimum(gaps, limit) / (len(values) - m)
        variance = noise * np.mean(np.bincount(phases, weights**2) / masses**2)
        limit = 1.9 * gaps.mean()
        weights = recency * limit / np.maximum(gaps, limit)
    return means - means.mean(), variance


def bands(m):
    """Matrices that split a pattern with a mean of zero into its scales, finest first."""
    identity = smoother = np.eye(m)
    step = 1
    while 12 * step <= m:
        smoothed = (np.roll(smoother, step, 0) + 2 * smoother + np.roll(smoother, -step, 0)) / 4
        yield smoother - smoothed
        smoother, step = smoothed, 2 * step
    yield (identity - 1 / m) @ smoother


def seasonal_effects(z, m):
    """The shrunken effects, and the F ratio."""
    means, variance = phase_means(detrended(z, m), m)
    effects = np.zeros(m)
    for band in bands(m):
        part = band @ means
        effects += max(1 - 1.2 * variance * np.sum(band**2) / (part @ part), 0) * part
    return effects, means @ means / ((m - 1) * variance)
