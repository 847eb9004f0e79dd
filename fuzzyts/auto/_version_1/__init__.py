"""Runs an `AutoFuzzy` that was saved in version 1 of the format.

Nothing here may be retuned: its constants are part of what those models forecast.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._typing import Floats
from fuzzyts.auto._version_1._blend import Version1Blend
from fuzzyts.auto._version_1._pool import Version1Pool


@dataclass(eq=False)
class Version1(saved.Pickled):
    """`model` forecasts what the regression leaves. The calendar is ignored.

    The training series opened with `n_zeros` zeros from before its launch, and `n_fitted` values
    followed. A series that is run from the start skips as many rows, which keeps the phase.
    """

    model: Version1Pool | Version1Blend
    regressor_coef: Floats
    regressor_means: Floats
    n_zeros: int
    n_fitted: int

    def start(self) -> Any:
        return self.model.start(-self.n_zeros)

    def advance(
        self, state: Any, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Any]:
        regression = self._regression(X)
        if isinstance(self.model, Version1Blend):
            forecasts, state = self.model.advance(state, y - regression, self.n_fitted)
        else:
            forecasts, state = self.model.advance(state, y - regression)
        return forecasts + regression, state

    def extend(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        return self.model.extend(state, h) + self._regression(X)

    def bounds(
        self,
        state: Any,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]:
        lower, upper = mean + self.model.offsets(state, len(mean), levels)
        return lower, upper

    def doubts(self, state: Any, h: int, X: Floats | None, calendar: Calendar) -> list[str]:
        return []

    def describe(self) -> str:
        effects = (f"X[:, {i}] adds {c:.5g} a unit." for i, c in enumerate(self.regressor_coef))
        return "\n".join([*effects, self.model.describe()])

    @property
    def weights(self) -> dict[str, float]:
        return {name: weight for name, weight in self.model.weights().items() if weight > 0}

    @property
    def season_length(self) -> int:
        pool = self.model.pool if isinstance(self.model, Version1Blend) else self.model
        return len(pool.effects)

    def _regression(self, X: Floats | None) -> Floats | float:
        if X is None:
            return 0.0
        # A sum along each row gives the same bits however many rows there are; BLAS may not.
        regression: Floats = np.sum((X - self.regressor_means) * self.regressor_coef, axis=1)
        return regression


saved.declare(
    Version1,
    {
        "model": saved.fitted(Version1Pool, Version1Blend),
        "regressor_coef": saved.floats("regressors*"),
        "regressor_means": saved.floats("regressors*"),
        "n_zeros": saved.integer(),
        "n_fitted": saved.integer(),
    },
    state=lambda engine: saved.state_of(engine.model),
)
