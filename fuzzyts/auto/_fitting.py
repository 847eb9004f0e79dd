"""Fits the pool of base models and, on a long series, larger candidate models beside it."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from fuzzyts._estimator import clone
from fuzzyts._kernels import _pool_fit, _pool_weights
from fuzzyts._typing import Floats, Ints
from fuzzyts.auto._candidates import latest, propose_candidates
from fuzzyts.auto._members import FORMS, MEMBERS, RECIPES
from fuzzyts.auto._regression import regressor_effects
from fuzzyts.auto._version_1 import Version1
from fuzzyts.auto._version_1._blend import Candidate, Version1Blend, advance, extend
from fuzzyts.auto._version_1._pool import Version1Pool
from fuzzyts.models._base import Forecaster

SHORTEST_VALIDATED = 150

# The prior weight of each candidate, where the pool has 1.
_CANDIDATE_PRIOR = 0.25
# A candidate with less weight than this is not worth its running time.
_LEAST_WEIGHT = 0.02
_N_PATHS = 12
_SHORTEST_PATH = 8


def fit_engine(y: Floats, X: Floats | None, m: int, seed: int) -> Version1:
    coef = means = np.empty(0)
    if X is not None:
        coef, means = regressor_effects(y, X, m), X.mean(axis=0)
        y = y - ((X - means) * coef).sum(axis=1)
    n_zeros = 0 if X is not None else _pool_fit.launch(y)
    y = y[n_zeros:]
    pool = _fit_pool(y, m, seed)
    model = pool if len(y) < SHORTEST_VALIDATED else _validate(pool, y, seed)
    return Version1(model, coef, means, n_zeros, len(y))


def _fit_pool(y: Floats, m: int, seed: int) -> Version1Pool:
    learnt = _pool_fit.learn(FORMS, RECIPES, y, m, seed)
    return Version1Pool(tuple(MEMBERS), FORMS.copy(), *learnt, n_fitted=len(y))


def _fit(template: Forecaster | int, y: Floats, seed: int) -> tuple[Candidate, Any]:
    """The model and its state after y. A season length stands for a pool with that season."""
    if isinstance(template, int):
        pool = _fit_pool(y, template, seed)
        return pool, pool.advance(pool.start(), y)[1]
    model = clone(template)._fit(y, None)
    return model, model._state


def _validate(pool: Version1Pool, y: Floats, seed: int) -> Version1Blend:
    """Fit on two thirds of the series, weigh on the rest, and refit those that keep a weight."""
    m = len(pool.effects)
    y = latest(pool.run(pool.start(), y)[1], m)
    proposed = propose_candidates(y, m, seed)
    names, templates = ("core pool", *proposed), [m, *proposed.values()]
    scores, n_origins = np.full((3, len(names)), _CANDIDATE_PRIOR), len(y) // 3
    span, non_negative = float(np.ptp(y)), bool(y.min() >= 0)
    blend = Version1Blend(pool, [], names, scores, n_origins, 0.0, span, non_negative, np.ones(2))

    split, horizon = len(y) - n_origins, min(max(m, _SHORTEST_PATH), len(y) // 6)
    origins = np.linspace(split, len(y) - horizon, _N_PATHS).astype(np.int64)
    trials = [_roll(*_fit(each, y[:split], seed), y, origins, horizon) for each in templates]
    forecasts = np.column_stack([blend.restrained(each, trials[0]) for each in trials])
    actual = np.append(y[split:], y[origins[:, None] + np.arange(horizon)])

    def mean_errors(columns: Floats) -> Floats:
        """Of single steps and of paths. The floor keeps rounding from deciding anything."""
        gaps = np.abs(columns.T - actual) + (1e-12 * np.abs(y).max() + 1e-300)
        return np.array([part.mean(axis=-1) for part in np.split(gaps, [n_origins], -1)])

    weights, priors, errors = scores
    priors[0] = 1.0
    priors /= priors.sum()
    # A model can be good for one step and drift off over several, so its paths count too.
    path_errors = mean_errors(forecasts)[1]
    weights[:] = priors * (path_errors.min() / path_errors) ** np.sqrt(_N_PATHS)
    blend.meta_share = _pool_weights.weigh(forecasts[:n_origins], y[split:], seed, weights, errors)

    # The newest values can make a candidate unstable, and then it goes.
    kept = {}
    for i in range(1, len(names)):
        if weights[i] >= _LEAST_WEIGHT:
            model, state = _fit(templates[i], y, seed)
            if np.abs(extend(model, state, 2 * horizon) - (y.min() + span / 2)).max() <= span:
                kept[i] = model
        weights[i] *= i in kept
    weights /= weights.sum()
    blend.candidates = [(model, float(weights[i])) for i, model in kept.items()]
    blend.error_ratios = mean_errors(forecasts @ weights) / mean_errors(forecasts[:, 0])
    return blend


def _roll(model: Candidate, state: Any, y: Floats, origins: Ints, horizon: int) -> Floats:
    """The one-step forecasts from the first origin on, followed by the path from each origin."""
    steps, paths = [], []
    for origin, following in pairwise([*origins.tolist(), len(y)]):
        paths.append(extend(model, state, horizon))
        forecasts, state = advance(model, state, y[origin:following])
        steps.append(forecasts)
    return np.concatenate(steps + paths)
