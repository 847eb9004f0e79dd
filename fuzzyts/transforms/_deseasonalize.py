"""Seasonal adjustment by a fixed index for each phase of the season."""

from __future__ import annotations

from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._places import Calendar
from fuzzyts._kernels import _season
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats, Ints
from fuzzyts._validation import check_choice, check_int
from fuzzyts.transforms._base import Context, Transform, require_positive

_FILLING_ROUNDS = 3
_CURE = 'use kind="additive"'


class Deseasonalize(Transform):
    """Remove a pattern that repeats, by a fixed index for each phase of the season.

    It needs two full seasons. The indices shrink toward no effect when the evidence for a season is
    weak. With dates the phase follows the calendar, so a holiday, a gap or a change of the clocks
    does not shift it. Where ``missing="fill"`` put in a value, the model gets the last adjusted
    one.

    Parameters
    ----------
    season_length : int, default=None
        The steps in one season. None reads it from the dates.
    kind : {"auto", "additive", "multiplicative"}, default="auto"
        Whether to subtract the indices or divide by them. "auto" divides if the series is positive
        and no other transform comes before this one.

    Attributes
    ----------
    indices_ : ndarray of shape (season_length,)
        The index of each phase, starting with that of the first training value.
    multiplicative_ : bool
        Whether the series is divided by them.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> model = ft.Transformed(ft.Naive(), [ft.transforms.Deseasonalize(3, "additive")])
    >>> model.fit([1, 5, 9] * 4).transforms_[0].indices_.round(6) + 0
    array([-4.,  0.,  4.])
    """

    _uses_calendar = True
    # The slot of the calendar at which the phase is 0. None if the training values had no dates.
    _first_slot: int | None = None
    # The state is the phase of the next value, and the last adjusted value, which takes the place
    # of a filled one. A model from version 1 of the format keeps the phase alone.
    _skips_filled = False

    def __init__(self, season_length: int | None = None, kind: str = "auto") -> None:
        self.season_length = season_length
        self.kind = kind

    def _learn(self, y: Floats, context: Context) -> Any:
        kind = check_choice(self.kind, "kind", ("auto", "additive", "multiplicative"))
        if self.season_length is None and context.implied_season == 1:
            raise ValueError(
                "y has no dates that imply a season: pass season_length, as in Deseasonalize(12) "
                "for months"
            )
        given = context.implied_season if self.season_length is None else self.season_length
        length = check_int(given, "season_length", 1, MAX_LAG)
        if len(y) < 2 * length:
            raise ValueError(
                f"y is too short: {self!r} needs at least {2 * length} values, two seasons, and "
                f"got {len(y)}; pass a longer series or leave the transform out"
            )
        if kind == "multiplicative":
            require_positive(y, self, _CURE)
        # Whether logarithms or differences happen to be positive depends on the units.
        by_default = kind == "auto" and context.is_first and bool(y.min() > 0)
        self.multiplicative_ = kind == "multiplicative" or by_default
        calendar = context.calendar
        if calendar.slots is not None:
            self._first_slot = int(calendar.slots[0])
        places = self._places(0, len(y), calendar)
        known = places >= 0 if calendar.observed is None else (places >= 0) & calendar.observed
        z = np.log(y) if self.multiplicative_ else y
        effects = _find_effects(z[known], places[known], length)
        self.indices_ = np.exp(effects) if self.multiplicative_ else effects
        self._skips_filled = True
        return 0, np.full(1, np.nan)

    def _start_like(self, state: int) -> int:
        return 0

    def _apply(self, state: Any, y: Floats, calendar: Calendar) -> tuple[Floats, Any]:
        if len(y) == 0:
            return y, state
        phases = self._phases(state, len(y), calendar)
        adjusted = y / self.indices_[phases] if self.multiplicative_ else y - self.indices_[phases]
        phase = (int(phases[-1]) + 1) % len(self.indices_)
        if not self._skips_filled:
            return adjusted, phase
        if calendar.observed is not None:
            # A filled value repeats another phase, whose index is not its own.
            latest = np.maximum.accumulate(np.where(calendar.observed, np.arange(len(y)), -1))
            carried = np.concatenate([state[1], adjusted])[latest + 1]
            adjusted = np.where(np.isnan(carried), adjusted, carried)
        return adjusted, (phase, adjusted[-1:].copy())

    def _restore_paths(self, state: Any, paths: Floats, calendar: Calendar) -> Floats:
        indices = self.indices_[self._phases(state, paths.shape[1], calendar)]
        return paths * indices if self.multiplicative_ else paths + indices

    def _slope(self, state: Any, y: Floats, calendar: Calendar) -> Floats | float:
        if not self.multiplicative_:
            return 1.0
        return 1 / self.indices_[self._phases(state, len(y), calendar)]

    def _count_estimates(self) -> float:
        return len(self.indices_) - 1 if np.ptp(self.indices_) else 0

    def _describe(self) -> str:
        action = "divides by" if self.multiplicative_ else "subtracts"
        return f"Deseasonalize: {action} {np.array2string(self.indices_, precision=4)}"

    def _phases(self, state: Any, count: int, calendar: Calendar) -> Ints:
        if len(self.indices_) == 0:
            raise ValueError("indices_ was emptied after fit: fit again")
        phase = state[0] if self._skips_filled else state
        return self._places(phase, count, calendar) % len(self.indices_)

    def _places(self, phase: int, count: int, calendar: Calendar) -> Ints:
        if calendar.slots is None or self._first_slot is None:
            return np.arange(phase, phase + count)
        return calendar.slots - self._first_slot


def _find_effects(z: Floats, places: Ints, length: int) -> Floats:
    """The effect of each phase. A place without a value gets the level there plus its effect."""
    effects = np.zeros(length)
    if len(z) == 0:
        return effects
    grid = np.full(places.max() + 1, np.nan)
    grid[places] = z
    holes, known = np.flatnonzero(np.isnan(grid)), np.flatnonzero(~np.isnan(grid))
    if len(holes):
        counts = np.bincount(known % length, minlength=length).clip(1)
        effects = np.bincount(known % length, grid[known] - z.mean(), length) / counts
    for _ in range(_FILLING_ROUNDS if len(holes) else 1):
        if len(holes):
            levels = np.interp(holes, known, grid[known] - effects[known % length])
            grid[holes] = levels + effects[holes % length]
        _season.find_effects(grid, effects)
    return effects


def _saved_state(transform: Deseasonalize) -> saved.Kind:
    phase = saved.integer(0, len(transform.indices_) - 1)
    last = saved.floats(1, finite=False)
    return saved.tuple_of(phase, last) if transform._skips_filled else phase


saved.declare(
    Deseasonalize,
    {
        "multiplicative_": saved.instance(bool),
        "indices_": saved.floats("season"),
        "_first_slot": saved.integer(-(2**62)),
        "_skips_filled": saved.instance(bool),
    },
    optional=["_first_slot", "_skips_filled"],
    state=_saved_state,
)
