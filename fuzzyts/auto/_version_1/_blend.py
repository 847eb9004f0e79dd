"""The pool beside larger candidate models, which a series of 150 values or more had."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._typing import Floats
from fuzzyts.auto._version_1._pool import POSITION, Version1Pool
from fuzzyts.auto._version_1._summary import weight_table
from fuzzyts.models._base import Forecaster

# The weights were chosen on the errors that measure their gain, so intervals trust a part of it.
_CREDIT = 0.75

Candidate: TypeAlias = Version1Pool | Forecaster
# The pool's state, then each candidate's.
State: TypeAlias = tuple[Any, ...]


@dataclass(eq=False)
class Version1Blend(saved.Pickled):
    """`candidates` pairs each model with its weight. `scores` has a column for each of `names`.

    `span` is the range of the training values. `error_ratios` compare the blend's validation errors
    with the pool's, for one step and for paths.
    """

    pool: Version1Pool
    candidates: list[tuple[Candidate, float]]
    names: tuple[str, ...]
    scores: Floats
    n_origins: int
    meta_share: float
    span: float
    non_negative: bool
    error_ratios: Floats

    def start(self, position: int = 0) -> State:
        return self.pool.start(position), *(start(model) for model, _ in self.candidates)

    def advance(self, state: State, y: Floats, n_fitted: int) -> tuple[Floats, State]:
        """A candidate starts where its window did, among the `n_fitted` training values."""
        forecasts, clipped, after = self.pool.run(state[0], y)
        others, states = [], [after]
        for (model, _), own in zip(self.candidates, state[1:], strict=True):
            window = model.n_fitted if isinstance(model, Version1Pool) else model._n_seen
            count = min(int(after[POSITION]) - max(n_fitted - window, 0), len(clipped))
            others.append(np.full(len(y), np.nan))
            if count > 0:
                others[-1][-count:], own = advance(model, own, clipped[-count:])
            states.append(own)
        return self._blend(forecasts, others), tuple(states)

    def extend(self, state: State, h: int) -> Floats:
        paths = [extend(model, state[i], h) for i, (model, _) in enumerate(self.candidates, 1)]
        return self._blend(self.pool.extend(state[0], h), paths)

    def offsets(self, state: State, h: int, levels: tuple[float, ...]) -> Floats:
        """The pool's, narrowed as far as the candidates cut its errors."""
        one_step, paths = self.error_ratios**_CREDIT
        ratios = paths + (one_step - paths) / np.arange(1, h + 1)
        offsets: Floats = self.pool.offsets(state[0], h, levels) * ratios
        return offsets

    def weights(self) -> dict[str, float]:
        share, *others = self.scores[0].tolist()
        weights = {name: share * weight for name, weight in self.pool.weights().items()}
        return weights | dict(zip(self.names[1:], others, strict=True))

    def describe(self) -> str:
        heading = "Larger models were fitted on two thirds of the values and tried on the rest."
        table = weight_table(self.names, self.scores, self.n_origins, self.meta_share)
        return "\n".join([self.pool.describe(), heading, *table])

    def restrained(self, candidate: Floats, pool: Floats) -> Floats:
        """A candidate's forecasts, kept within `span` of the pool's, which fill its gaps."""
        low = pool - self.span
        if self.non_negative:
            low = np.maximum(low, np.minimum(pool, 0.0))
        kept = np.minimum(np.maximum(candidate, low), pool + self.span)
        return np.where(np.isnan(kept), pool, kept)

    def _blend(self, pool: Floats, others: list[Floats]) -> Floats:
        blend = pool
        for forecasts, (_, weight) in zip(others, self.candidates, strict=True):
            blend = blend + weight * (self.restrained(forecasts, pool) - pool)
        return blend


def start(model: Candidate) -> Any:
    return model.start() if isinstance(model, Version1Pool) else model._start


def advance(model: Candidate, state: Any, y: Floats) -> tuple[Floats, Any]:
    if isinstance(model, Version1Pool):
        return model.advance(state, y)
    return model._advance(state, y, None)


def extend(model: Candidate, state: Any, h: int) -> Floats:
    if isinstance(model, Version1Pool):
        return model.extend(state, h)
    return model._extend(state, h, None)


saved.declare(
    Version1Blend,
    {
        "pool": saved.fitted(Version1Pool),
        "candidates": saved.many(
            list,
            "candidates*",
            saved.tuple_of(saved.fitted(Forecaster, Version1Pool), saved.number()),
        ),
        "names": saved.many(tuple, "models", saved.instance(str)),
        "scores": saved.floats(3, "models", finite=False),
        "n_origins": saved.integer(),
        "meta_share": saved.number(),
        "span": saved.number(),
        "non_negative": saved.instance(bool),
        "error_ratios": saved.floats(2),
    },
    state=lambda blend: saved.tuple_of(
        saved.state_of(blend.pool), *(saved.state_of(model) for model, _ in blend.candidates)
    ),
)
