"""The larger models that may join the core pool once a series is long enough to test them."""

from __future__ import annotations

from itertools import product

import numpy as np

from fuzzyts._typing import Floats
from fuzzyts.combine._transformed import Transformed
from fuzzyts.models._base import Forecaster
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
from fuzzyts.optimize._levenberg_marquardt import LevenbergMarquardt
from fuzzyts.transforms import Difference
from fuzzyts.transforms._base import Transform
from fuzzyts.transforms._power import SignedRoot

N_CLUSTERS = 3

# The season that encloses a common one: 52 weeks of days; a week of hours, half-hours and so on.
_OUTER_SEASONS = {7: 364, 24: 168, 48: 336, 96: 672, 144: 1008, 288: 2016}
_WINDOW = 3000
_WINDOW_CYCLES = 8


def latest(y: Floats, m: int) -> Floats:
    """The values that candidates learn from."""
    return y[-max(_WINDOW, _WINDOW_CYCLES * _OUTER_SEASONS.get(m, m)) :]


def propose_candidates(y: Floats, m: int, seed: int) -> dict[str, Forecaster | int]:
    """Unfitted models by name, each small enough for two thirds of `y`, whose season is `m`.

    A season length stands for a pool with that season.
    """
    candidates: dict[str, Forecaster | int] = {}
    outer = _OUTER_SEASONS.get(m, len(y))
    if len(y) >= 3 * outer:
        candidates[f"core pool with a season of {outer}"] = outer
    seasons = [lag for lag in (m, 2 * m, outer) if 5 * lag < len(y)]
    around_seasons = sorted({1, 2, 3, *(lag + step for lag in seasons for step in (-1, 0, 1))})
    scales: dict[str, list[Transform]] = {"": []}
    lag_lists = [_first(2), _first(4), _first(9)]
    if _wanders(y, m):
        scales, lag_lists = {" of the differences": [Difference()]}, [_first(2), _first(9)]
    elif m == 1 and _swings_above_zero(y):
        scales[" of the square roots"] = [SignedRoot()]
    if m > 1:
        lag_lists = [around_seasons if m > 4 else _first(9)]
    for (scale, transforms), lags in product(scales.items(), lag_lists):
        optimizer = LevenbergMarquardt(15, 1e-3)
        model = RecurrentFuzzyFunctions(lags, 1, N_CLUSTERS, optimizer=optimizer, random_state=seed)
        name = f"{N_CLUSTERS} clusters of {len(lags)} lags{scale}"
        candidates[name] = Transformed(model, transforms) if transforms else model
    return candidates


def _first(n_lags: int) -> list[int]:
    return list(range(1, n_lags + 1))


def _swings_above_zero(y: Floats) -> bool:
    """Whether the noise may well grow with the level. Roots would understate sparse counts."""
    if y.min() < 0 or np.mean(y == 0) > 0.1:
        return False
    shares = y / y.max()
    return bool(shares.std() > 0.25 * shares.mean())


def _wanders(y: Floats, m: int) -> bool:
    """Whether averaging over an eighth of the series leaves most of the level's variation."""
    n_cycles = max(len(y) // (8 * m), 1)
    stretches = y[len(y) % (n_cycles * m) :].reshape(-1, n_cycles, m)
    levels = (stretches - y[0]).mean(axis=2) / (np.ptp(y) or 1.0)
    return bool(levels.mean(axis=1).std() > 0.7 * levels.std())
