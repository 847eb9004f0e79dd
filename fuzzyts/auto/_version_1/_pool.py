"""The weighted pool of base models."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._typing import Floats, Ints
from fuzzyts.auto._version_1._member import Member
from fuzzyts.auto._version_1._summary import trait_lines, weight_table
from fuzzyts.auto._version_1._widths import bound_offsets

# The state starts with these numbers, and goes on with each member's history. The position of the
# next value is negative while rows are still to be skipped.
POSITION, _LOWEST, _LAST = range(3)
# Of the clipping of outliers: the changes so far, the largest, the level, and the last amount cut.
_N_CHANGES, _LARGEST, _LEVEL, _CUT = range(3, 7)
# Sums that forget old values: of 1, and of the pool's absolute errors and forecasts.
_RECENT, _N_TALLIES = slice(7, 10), 10

# Errors are averaged over about this many steps, or two seasons. The largest change is remembered
# four times as long, and after the first eight a change may be at most three times as large.
_MEMORY, _LARGEST_MEMORIES, _LEAST_CHANGES, _CHANGE_LIMIT = 24, 4, 8, 3.0


@dataclass(eq=False)
class Version1Pool(saved.Pickled):
    """`forms` and `coef` have a row for each member, and `scores` a column: its weight, its prior
    weight and its mean absolute error.

    `offset` is added to the series, so that zero has a logarithm. The seasonal `effects` are on the
    logarithms if `multiplicative`. A logarithm may rise by `growth_limit` in a step. `n_fitted` is
    the length of the training series of a pool that is a candidate.
    """

    names: tuple[str, ...]
    forms: Ints
    coef: Floats
    scores: Floats
    effects: Floats
    multiplicative: bool
    offset: float
    growth_limit: float
    diagnostics: dict[str, float]
    n_fitted: int

    def start(self, position: int = 0) -> Floats:
        state = np.zeros(_N_TALLIES + 2 * len(self.forms) * (len(self.effects) + 2))
        state[[POSITION, _LOWEST, _LAST, _LEVEL]] = position, np.inf, np.nan, np.nan
        self._histories(state)[:, 0] = np.nan
        return state

    def advance(self, state: Floats, y: Floats) -> tuple[Floats, Floats]:
        forecasts, _, state = self.run(state, y)
        return forecasts, state

    @np.errstate(all="ignore")
    def run(self, state: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        """The one-step forecasts of y, its clipped values but those skipped, and the next state."""
        state, forecasts = state.copy(), np.full(len(y), np.nan)
        n_skipped = min(max(-int(state[POSITION]), 0), len(y))
        start = int(state[POSITION]) + n_skipped
        if n_skipped < len(y):
            y = self._clip_outliers(state, y[n_skipped:], start)
            forecasts[n_skipped:] = self._run_members(state, y, start)
            self._tally_errors(state, y, forecasts[n_skipped:])
        state[POSITION] += len(forecasts)
        state[_LAST] = y[-1] if len(y) else state[_LAST]
        return forecasts, y[: len(forecasts) - n_skipped], state

    def extend(self, state: Floats, h: int) -> Floats:
        return self._mix(self._paths(state, h), state[_LAST])

    def offsets(self, state: Floats, h: int, levels: tuple[float, ...]) -> Floats:
        """The lower and the upper bounds less the mean: 2 by levels by steps."""
        paths = self._paths(state, h)
        mean = self._mix(paths, state[_LAST])
        responses = np.array([member.respond(h) for member in self._members.values()])
        response = self._mix(responses.reshape(-1, h), 1.0)
        ahead = np.array([mean, response, self._mix(np.abs(paths - mean), 0.0)])
        count, *sums = state[_RECENT]
        recent = (max(state[POSITION], 1), *(each / max(count, 1.0) for each in sums), state[_CUT])
        n_effects = int(np.count_nonzero(self.effects))
        return bound_offsets(ahead, recent, levels, self.multiplicative, n_effects)

    def weights(self) -> dict[str, float]:
        if not self.scores[0].any():
            return {"last value": 1.0}
        return dict(zip(self.names, self.scores[0].tolist(), strict=True))

    def describe(self) -> str:
        if not self.scores[0].any():
            return "There are too few values for any model, so the last one is repeated."
        found = self.diagnostics
        table = weight_table(self.names, self.scores, found["n_origins"], found["meta_share"])
        traits = trait_lines(found, self.effects, self.multiplicative)
        return "\n".join([*traits, "Weights of the base models (the core pool):", *table])

    @cached_property
    def _members(self) -> dict[int, Member]:
        """Those with a weight, by their rows."""
        return {
            row: Member(self.forms[row], self.coef[row], len(self.effects), self.multiplicative)
            for row in np.flatnonzero(self.scores[0] > 0).tolist()
        }

    @property
    def _memory(self) -> int:
        return max(_MEMORY, 2 * len(self.effects))

    def _histories(self, state: Floats) -> Floats:
        return state[_N_TALLIES:].reshape(len(self.forms), 2, -1)

    def _transform(self, y: Floats, start: int, logged: bool, adjusted: bool) -> Floats:
        z = y + self.offset
        z = np.log(np.where(z > 0, z, np.nan)) if logged else z
        return self._add_effects(z, start, logged, -1.0) if adjusted else z

    def _add_effects(self, z: Floats, start: int, logged: bool, sign: float) -> Floats:
        if (m := len(self.effects)) == 1:
            return z
        effects = sign * self.effects[np.arange(start, start + len(z)) % m]
        return z * np.exp(effects) if self.multiplicative and not logged else z + effects

    def _clip_outliers(self, state: Floats, y: Floats, start: int) -> Floats:
        """Changes `state`. The whole change is remembered, so a new level passes next time."""
        fading, cuts = 1 - 1 / (_LARGEST_MEMORIES * self._memory), np.zeros(len(y))
        n_changes, largest, level = state[_N_CHANGES:_CUT].tolist()
        for t, z in enumerate(self._transform(y, start, self.multiplicative, True).tolist()):
            change, limit, level = z - level, _CHANGE_LIMIT * largest, z
            # A largest change that is mere rounding says nothing of how far the series can move.
            if abs(change) > limit > 1e-9 * abs(change) and n_changes >= _LEAST_CHANGES:
                cuts[t] = cut = change - math.copysign(limit, change)
                level -= cut
            if not math.isnan(change):
                n_changes, largest = n_changes + 1, max(fading * largest, abs(change))
        clipped = y - cuts
        if self.multiplicative:
            clipped = np.where(cuts == 0, y, (y + self.offset) * np.exp(-cuts) - self.offset)
        state[_N_CHANGES : _CUT + 1] = n_changes, largest, level, abs(y[-1] - clipped[-1])
        return clipped

    def _run_members(self, state: Floats, y: Floats, start: int) -> Floats:
        """Changes `state`."""
        histories, rows = self._histories(state), np.empty((len(self._members), len(y)))
        for i, (row, member) in enumerate(self._members.items()):
            z = self._transform(y, start, member.logged, member.adjusted)
            limits = np.append(histories[row, 0, -1], z[:-1]) + self.growth_limit
            forecasts, histories[row] = member.advance(histories[row], z, start)
            if member.logged:
                forecasts = np.where(limits < forecasts, limits, forecasts)
            if member.adjusted:
                forecasts = self._add_effects(forecasts, start, member.logged, 1.0)
            rows[i] = (np.exp(forecasts) if member.logged else forecasts) - self.offset
        # Until the series has been negative, no forecast is.
        lowest = np.minimum.accumulate(np.append(state[_LOWEST], y))
        rows[(rows < 0) & (lowest[:-1] >= 0)] = 0.0
        state[_LOWEST] = lowest[-1]
        return self._mix(rows, np.append(state[_LAST] if start else np.nan, y[:-1]))

    def _tally_errors(self, state: Floats, y: Floats, forecasts: Floats) -> None:
        terms = np.abs([np.ones(len(y)), y - forecasts, forecasts])[:, ~np.isnan(forecasts)]
        kept = (1 - 1 / self._memory) ** np.arange(terms.shape[1], -1, -1)
        state[_RECENT] = (np.column_stack([state[_RECENT], terms]) * kept).sum(axis=1)

    @np.errstate(all="ignore")
    def _paths(self, state: Floats, h: int) -> Floats:
        start, histories = int(state[POSITION]), self._histories(state)
        paths = np.empty((len(self._members), h))
        for i, (row, member) in enumerate(self._members.items()):
            path = member.extend(histories[row], h, start)
            limit = histories[row, 0, -1] + self.growth_limit
            if member.logged and limit < path[0]:
                path[0] = limit
            if member.adjusted:
                path = self._add_effects(path, start, member.logged, 1.0)
            if member.logged:
                # Past a limit the growth goes on along the tangent.
                limit += self.growth_limit
                path = np.where(path > limit, np.exp(limit) * (1.0 + path - limit), np.exp(path))
            paths[i] = path - self.offset
        return np.maximum(paths, 0.0) if state[_LOWEST] >= 0 else paths

    @np.errstate(all="ignore")
    def _mix(self, rows: Floats, fallback: Floats | float) -> Floats:
        """The weighted mean of the members' values that are not NaN."""
        origin = np.where(np.isnan(fallback), 0.0, fallback)
        total, mass = np.zeros((2, rows.shape[1]))
        for row, values in zip(self._members, rows, strict=True):
            known = ~np.isnan(values)
            total += self.scores[0, row] * np.where(known, values - origin, 0.0)
            mass += self.scores[0, row] * known
        return np.where(mass > 0, origin + total / mass, fallback)


def _state(pool: Version1Pool) -> saved.Kind:
    def check(state: Any, sizes: saved.Sizes) -> None:
        saved.floats(len(pool.start()), finite=False)(state, sizes)
        saved.require(abs(state[POSITION]) < 1e15, "has an impossible position")

    return check


saved.declare(
    Version1Pool,
    {
        "names": saved.many(tuple, "members", saved.instance(str)),
        "forms": saved.ints("members", 5, high=1),
        "coef": saved.floats("members", 6),
        "scores": saved.floats(3, "members", finite=False),
        "effects": saved.floats("season"),
        "multiplicative": saved.instance(bool),
        "offset": saved.number(),
        "growth_limit": saved.number(),
        "diagnostics": saved.named_numbers(
            "f_ratio", "trend", "seasonality", "volatility", "meta_share", "n_origins", "n_screened"
        ),
        "n_fitted": saved.integer(),
    },
    derived=["_members"],
    state=_state,
)
