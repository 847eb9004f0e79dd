"""Families of simulated series, on which `AutoFuzzy` is tested and scored."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyts._typing import Floats


class Case(NamedTuple):
    number: int
    group: str
    season: int
    train: Floats
    test: Floats


def _noise(rng: np.random.Generator, n: int) -> Floats:
    """Heavy-tailed, with a variance of 1."""
    return rng.standard_t(5, n) * 0.6**0.5


def _autoregression(shocks: Floats, memory: float) -> Floats:
    values = shocks.copy()
    for t in range(1, len(values)):
        values[t] += memory * values[t - 1]
    return values


def _pattern(rng: np.random.Generator, m: int, n: int) -> Floats:
    """A few random harmonics of a season, with a variance of 1."""
    orders = np.arange(1, min(m // 2, 6) + 1)[:, None]
    angles = 2 * np.pi * (orders * np.arange(m) / m + rng.uniform(size=orders.shape))
    cycle = (rng.uniform(0.3, 1, orders.shape) / orders * np.cos(angles)).sum(axis=0)
    return np.resize(cycle / cycle.std(), n)


def _fast_growth(rng: np.random.Generator, m: int, n: int) -> Floats:
    rate = rng.uniform(0.05, 0.25) * np.exp(-rng.uniform(0, 0.06) * np.arange(n))
    rate += _autoregression(rng.uniform(0, 0.03) * _noise(rng, n), 0.8)
    return 100 * np.exp(np.cumsum(rate + rng.uniform(0.02, 0.1) * _noise(rng, n)))


def _strong_season(rng: np.random.Generator, m: int, n: int) -> Floats:
    """It multiplies a growing level, and turns slowly into another pattern."""
    noise, cycles = rng.uniform(0.02, 0.12), np.arange(n) / m
    level = rng.normal(0.05, 0.04) * cycles + np.cumsum(noise / m**0.5 * _noise(rng, n))
    turn = rng.uniform(0, 0.08) * cycles
    season = np.cos(turn) * _pattern(rng, m, n) + np.sin(turn) * _pattern(rng, m, n)
    return 100 * np.exp(level + rng.uniform(0.15, 0.5) * season + noise * _noise(rng, n))


def _nested_seasons(rng: np.random.Generator, m: int, n: int) -> Floats:
    """Hours within weeks, or days within years."""
    outer = _pattern(rng, {24: 168, 7: 365}[m], n)
    seasons = rng.uniform(0.1, 0.3) * _pattern(rng, m, n) + rng.uniform(0.05, 0.2) * outer
    weather = _autoregression(0.015 * _noise(rng, n), 0.95) + 0.02 * _noise(rng, n)
    return 100 * np.exp(seasons + weather + np.cumsum(0.002 * _noise(rng, n)))


def _intermittent(rng: np.random.Generator, m: int, n: int) -> Floats:
    sizes = 1.0 + rng.poisson(rng.uniform(0.5, 8), n)
    return sizes * (rng.uniform(size=n) < rng.uniform(0.15, 0.6))


def _noisy_level(rng: np.random.Generator, m: int, n: int) -> Floats:
    """A level that wanders slowly, and now and then drifts, under noise of its own."""
    noise, slope = rng.uniform(0.03, 0.15), rng.normal(0, 0.01)
    level = np.cumsum(slope + rng.uniform(0, 0.6) * noise * _noise(rng, n))
    return 100 * np.exp(level + noise * _noise(rng, n))


def _random_walk(rng: np.random.Generator, m: int, n: int) -> Floats:
    return np.cumsum(rng.normal(size=n))


def _stationary(rng: np.random.Generator, m: int, n: int) -> Floats:
    return _autoregression(rng.normal(size=n), rng.uniform(0, 0.9))


def threshold_autoregression(rng: np.random.Generator, m: int, n: int) -> Floats:
    """Two regimes, by the sign of the last value."""
    y = rng.normal(size=n)
    for t in range(1, n):
        y[t] += 2.0 + 0.8 * y[t - 1] if y[t - 1] < 0 else 2.0 - 0.9 * y[t - 1]
    return y


def _population_cycle(rng: np.random.Generator, m: int, n: int) -> Floats:
    """Growth that is checked by the size two steps earlier, with noise in proportion."""
    rate, shocks = rng.uniform(0.65, 1.3), rng.uniform(0.08, 0.25) * rng.normal(size=n + 50)
    y = np.ones(n + 50)
    for t in range(2, len(y)):
        y[t] = y[t - 1] * np.exp(rate * (1 - y[t - 2]) + shocks[t])
    return 100 * y[50:]


# The generator, the season, the shortest and longest history, and the horizon.
FAMILIES: dict[str, tuple[Callable[..., Floats], int, int, int, int]] = {
    "fast growth, yearly": (_fast_growth, 1, 10, 30, 6),
    "strong season, quarterly": (_strong_season, 4, 20, 120, 8),
    "strong season, monthly": (_strong_season, 12, 48, 320, 24),
    "strong season, weekly": (_strong_season, 52, 110, 300, 26),
    "daily, with a yearly cycle": (_nested_seasons, 7, 300, 1500, 28),
    "hourly, with a weekly cycle": (_nested_seasons, 24, 700, 1000, 48),
    "intermittent": (_intermittent, 12, 36, 120, 12),
    "random walk": (_random_walk, 1, 30, 400, 12),
    "stationary": (_stationary, 1, 30, 400, 12),
    "threshold autoregression": (threshold_autoregression, 1, 400, 600, 4),
    "population cycle": (_population_cycle, 1, 160, 500, 12),
    "short, fast growth": (_fast_growth, 1, 8, 21, 4),
    "short, quarterly": (_strong_season, 4, 8, 21, 4),
    "short, noisy level": (_noisy_level, 12, 8, 21, 6),
    "short, random walk": (_random_walk, 1, 8, 21, 6),
    "short, stationary": (_stationary, 1, 8, 21, 6),
}


def simulated(family: str, count: int, seed: int) -> list[Case]:
    generate, m, shortest, longest, h = FAMILIES[family]
    rng = np.random.default_rng(seed)
    cases = []
    for number in range(count):
        y = generate(rng, m, int(rng.integers(shortest, longest)) + h)
        cases.append(Case(number, family, m, y[:-h], y[-h:]))
    return cases
