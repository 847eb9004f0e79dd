"""Ordinary accidents of operational data, which can be put into any positive series."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from fuzzyts._typing import Floats
from tests.simulated import Case

# Each changes the first n values of a series, and a level shift those that follow as well.
Accident = Callable[[np.random.Generator, Floats, int], None]


def _none(rng: np.random.Generator, y: Floats, n: int) -> None:
    pass


def _small_start(rng: np.random.Generator, y: Floats, n: int) -> None:
    count = 1 + (n > 7 and rng.uniform() < 0.3)
    y[:count] *= np.sort(10 ** rng.uniform(-3, -1, count))


def _spike(rng: np.random.Generator, y: Floats, n: int) -> None:
    y[rng.integers(n)] *= rng.uniform(3, 10)


def _dip(rng: np.random.Generator, y: Floats, n: int) -> None:
    y[rng.integers(n)] *= 10 ** rng.uniform(-2, -0.5)


def _shift_up(rng: np.random.Generator, y: Floats, n: int) -> None:
    y[n - rng.integers(2, 4) :] *= rng.uniform(3, 8)


def _shift_down(rng: np.random.Generator, y: Floats, n: int) -> None:
    y[n - rng.integers(2, 4) :] /= rng.uniform(3, 8)


def _stock_out(rng: np.random.Generator, y: Floats, n: int) -> None:
    count = rng.integers(1, 4 if n > 7 else 3)
    first = rng.integers(1, n - count + 1)
    y[first : first + count] = 0.0


ACCIDENTS: dict[str, Accident] = {
    "none": _none,
    "small first values": _small_start,
    "spike": _spike,
    "dip": _dip,
    "late shift up": _shift_up,
    "late shift down": _shift_down,
    "stock-out": _stock_out,
}


def with_accident(cases: Iterable[Case], kind: str, seed: int, *, short: bool) -> list[Case]:
    """With `short`, only the last 5 to 15 training values of each series are kept."""
    rng = np.random.default_rng(seed)
    changed = []
    for case in cases:
        train = case.train[-rng.integers(5, 16) :] if short else case.train
        y, n = np.concatenate([train, case.test]), len(train)
        ACCIDENTS[kind](rng, y, n)
        changed.append(case._replace(train=y[:n], test=y[n:]))
    return changed
