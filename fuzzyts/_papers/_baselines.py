"""The methods that Tak's two papers compare with, each searched over its grid."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fuzzyts._papers._experiment import Experiment, Split
from fuzzyts._typing import Floats
from fuzzyts.cluster._functions import FuzzyFunctions
from fuzzyts.models._anfis import ANFIS
from fuzzyts.models._base import Forecaster
from fuzzyts.models._chen import Chen
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
from fuzzyts.optimize._swarm import ParticleSwarm


class _FunctionsOfLags(Forecaster):
    """Type-1 fuzzy functions, with the last `p` values as their features."""

    def __init__(self, p: int = 1, n_clusters: int = 2) -> None:
        self.p = p
        self.n_clusters = n_clusters

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        self._require_length(y, self.p + self.n_clusters)
        lags = sliding_window_view(y[:-1], self.p)
        self.functions_ = FuzzyFunctions(self.n_clusters).fit(lags, y[self.p :])
        return np.full(self.p, np.nan)

    def _advance(self, state: Floats, y: Floats, X: Floats | None) -> tuple[Floats, Floats]:
        joined = np.concatenate([state, y])
        lags = sliding_window_view(joined[:-1], len(state))
        known, forecasts = ~np.isnan(lags[:, 0]), np.full(len(y), np.nan)
        if known.any():
            forecasts[known] = self.functions_.predict(lags[known])
        return forecasts, joined[-len(state) :]


# Section 3.3 of Tak (2020) gives the clusters of the fuzzy functions and the particles. Neither
# paper gives a grid for ANFIS or for Chen's model: those are ours.
_FUNCTION_COUNTS = list(range(2, 11))
_ANFIS_ORDERS = [1, 2, 3, 4]
_CHEN_GRID = {"intervals": list(range(5, 36))}


def baselines(
    name: str, split: Split, recurrent_grid: dict[str, list[Any]], published: dict[str, float]
) -> Iterator[Experiment]:
    """An experiment for each method in `published`, which holds their errors."""
    swarm = RecurrentFuzzyFunctions(optimizer=ParticleSwarm(25, 100), scale=False)
    functions_grid = {"p": recurrent_grid["p"], "n_clusters": _FUNCTION_COUNTS}
    season = split.season_length
    seasonal_lags = [[season], [1, season], [season, 2 * season]] if season > 1 else []
    methods: dict[str, tuple[Forecaster, dict[str, list[Any]]]] = {
        "ANFIS": (ANFIS(), {"p": [*_ANFIS_ORDERS, *seasonal_lags], "n_sets": [2, 3]}),
        "Chen": (Chen(), _CHEN_GRID),
        "fuzzy functions": (_FunctionsOfLags(), functions_grid),
        "recurrent, particles": (swarm, recurrent_grid),
    }
    for method, error in published.items():
        yield Experiment(f"{name}: {method}", error, partial(split.compare, None, *methods[method]))
