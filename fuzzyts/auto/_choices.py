"""The arguments of `AutoFuzzy`, checked and in the form that the kernels read."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._kernels._auto import SEASON_LIMIT
from fuzzyts._limits import MAX_LAG
from fuzzyts._typing import Floats
from fuzzyts._validation import as_seed, check_float, check_int


class Choices(NamedTuple):
    """`seasons` ascend. With `add_outer_season`, a week is added to a season of one day."""

    seasons: tuple[int, ...]
    add_outer_season: bool
    low: float
    high: float
    seed: int


def check_choices(season_length: Any, bounds: Any, random_state: Any) -> Choices:
    listed = isinstance(season_length, list | tuple | range | np.ndarray)
    lengths = list(season_length) if listed else [season_length]
    seasons = sorted({check_int(each, "season_length", 1, MAX_LAG) for each in lengths})
    if not 0 < len(seasons) <= SEASON_LIMIT:
        raise ValueError(
            f"season_length must list from 1 to {SEASON_LIMIT} lengths, got {len(seasons)}"
        )
    seasons = seasons[1:] if seasons[0] == 1 and len(seasons) > 1 else seasons
    return Choices(tuple(seasons), not listed, *_check_bounds(bounds), as_seed(random_state))


def _check_bounds(bounds: Any) -> tuple[float, float]:
    if bounds is None:
        return -math.inf, math.inf
    if not isinstance(bounds, list | tuple | np.ndarray) or len(bounds) != 2:
        raise ValueError(
            f"bounds must be a pair (low, high), such as (0, 100) or (0, None), got {bounds!r:.80}"
        )
    low, high = (
        open_end
        if end is None or (isinstance(end, float) and end == open_end)
        else check_float(end, "each end of bounds")
        for end, open_end in zip(bounds, (-math.inf, math.inf), strict=True)
    )
    if not low < high:
        raise ValueError(
            f"bounds must be (low, high) with low below high, got ({low:g}, {high:g}): "
            "put them in that order"
        )
    return low, high


def require_within(y: Floats, low: float, high: float, name: str) -> None:
    if (low > -math.inf or high < math.inf) and (outside := (y < low) | (y > high)).any():
        position = outside.argmax()
        raise ValueError(
            f"{name} has {y[position]:g} at position {position}, outside the bounds "
            f"({low:g}, {high:g}): correct the value, or widen bounds"
        )
