"""Many series mostly share their dates, so calendar arithmetic is done once for each."""

from __future__ import annotations

import numpy as np

from fuzzyts._kernels import _rows
from fuzzyts._typing import Codes, Ints, Times

# Below this many rows, finding the distinct ones costs more than it saves.
_FEW_ROWS = 512


def may_repeat(times: Times) -> bool:
    """Whether it pays to look for the distinct times. The times of one series only rise."""
    ticks = times.view(np.int64)
    return len(ticks) > _FEW_ROWS and not (ticks[1:] > ticks[:-1]).all()


def distinct(times: Times) -> tuple[Codes, Ints]:
    """Each row's code, and the first row with each code."""
    return _rows.encode(np.ascontiguousarray(times.view(np.int64)))


def distinct_pairs(codes: Codes, others: Codes | Ints) -> tuple[Codes, Ints]:
    """As `distinct`, for pairs of numbers from 0 to 2**31."""
    keys = codes.astype(np.int64)
    keys <<= 32
    keys |= others
    return _rows.encode(keys)
