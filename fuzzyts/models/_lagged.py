"""The base of the models whose state is the last few values, which a kernel steps along."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import check_int
from fuzzyts.models._base import Forecaster

# What a kernel's inputs are, as in _lagged.pxd: values, shocks, or uniform random numbers.
OBSERVE, SHOCK, DRAW = range(3)


class LaggedForecaster(Forecaster):
    """One kernel gives both the one-step forecasts of a series and simulated paths."""

    @abstractmethod
    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        """Fill a row of `outputs` for each of `inputs`; under OBSERVE, return the final state."""

    def _advance(self, state: Floats, y: Floats, X: Floats | None) -> tuple[Floats, Floats]:
        forecasts = np.empty(len(y))
        return forecasts, self._run(state, y[None], forecasts[None], X, OBSERVE)

    def _simulate(self, state: Floats, shocks: Floats, X: Floats | None) -> Floats:
        paths = np.empty(shocks.shape)
        self._run(state, np.ascontiguousarray(shocks), paths, X, SHOCK)
        return paths


def check_lags(lags: Any, name: str, fewest: int = 1) -> Ints:
    """A count of lags or a list of them, in rising order."""
    if not isinstance(lags, list | tuple | range | np.ndarray):
        return np.arange(1, check_int(lags, name, fewest, MAX_LAG) + 1, dtype=np.int64)
    checked = [check_int(lag, f"each lag in {name}", 1, MAX_LAG) for lag in lags]
    if len(checked) < fewest:
        raise ValueError(f"{name} names no lag: pass a count, or a list such as [1, 12]")
    if len(set(checked)) < len(checked):
        raise ValueError(f"{name} names a lag twice: {checked}")
    return np.array(sorted(checked), dtype=np.int64)
