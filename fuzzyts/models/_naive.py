"""The baselines that every forecaster has to beat."""

from __future__ import annotations

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats
from fuzzyts._validation import check_int
from fuzzyts.models._base import Forecaster


class _RepeatLastCycle(Forecaster):
    """The state is the last cycle of values."""

    def _advance(self, state: Floats, y: Floats, X: Floats | None) -> tuple[Floats, Floats]:
        joined = np.concatenate([state, y])
        return joined[: len(y)], joined[len(y) :].copy()

    def _simulate(self, state: Floats, shocks: Floats, X: Floats | None) -> Floats:
        paths = np.empty_like(shocks)
        for phase, last in enumerate(state[: shocks.shape[1]]):
            paths[:, phase :: len(state)] = last + shocks[:, phase :: len(state)].cumsum(axis=1)
        return paths

    def _extend(self, state: Floats, h: int, X: Floats | None) -> Floats:
        return state[:h].copy() if h <= len(state) else state[np.arange(h) % len(state)]


class Naive(_RepeatLastCycle):
    """Forecasts the last value."""

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        return np.full(1, np.nan)

    def _describe(self) -> str:
        return f"Repeats the last value, {self._state[0]:g}."


class SeasonalNaive(_RepeatLastCycle):
    """Forecasts the value of one season earlier."""

    def __init__(self, season_length: int) -> None:
        self.season_length = season_length

    def _learn(self, y: Floats, X: Floats | None) -> Floats:
        season_length = check_int(self.season_length, "season_length", 1, MAX_LAG)
        self._require_length(y, season_length)
        return np.full(season_length, np.nan)

    def _describe(self) -> str:
        return f"Repeats the last season: {np.array2string(self._state, precision=6)}"


saved.declare(Naive, state=lambda _: saved.floats(1, finite=False))
saved.declare(SeasonalNaive, state=lambda _: saved.floats(saved.ANY_LENGTH, finite=False))
