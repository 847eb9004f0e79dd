"""The members of the core pool: one-cluster recurrent models, and what is assumed of each.

Every member has one lag of its series and one of its disturbances. A seasonal difference brings
the disturbances at lags m and m + 1 with it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Form(NamedTuple):
    """What a member does to the series, in this order, and whether it regresses on time."""

    logged: bool = False
    adjusted: bool = True
    differenced: bool = False
    seasonal: bool = False
    timed: bool = False


class Belief(NamedTuple):
    """Whether there is a constant, and each other coefficient's prior mean and spread."""

    constant: bool
    ar: tuple[float, float]
    ma: tuple[float, float]
    seasonal_ma: tuple[float, float] = (-0.6, 0.2)


class Prior(NamedTuple):
    """The logarithm of a member's prior weight: a base, and a slope for each trait."""

    base: float
    trend: float = 0.0
    seasonality: float = 0.0
    volatility: float = 0.0


MEMBERS = {
    "damped trend": (
        Form(differenced=True),
        Belief(constant=False, ar=(0.5, 0.3), ma=(-0.7, 0.3)),
        Prior(-0.6, trend=-0.2, seasonality=-0.2),
    ),
    "damped trend, no season": (
        Form(adjusted=False, differenced=True),
        Belief(constant=False, ar=(0.5, 0.3), ma=(-0.7, 0.3)),
        Prior(0.9, trend=-0.4),
    ),
    "drift": (
        Form(differenced=True),
        Belief(constant=True, ar=(0.5, 0.3), ma=(-0.7, 0.3)),
        Prior(-0.3, trend=0.3, seasonality=-0.2, volatility=-1.0),
    ),
    "steady rate": (
        Form(logged=True, differenced=True),
        Belief(constant=True, ar=(0.0, 0.02), ma=(-0.3, 0.5)),
        Prior(0.7, trend=0.3, seasonality=-0.2, volatility=-0.3),
    ),
    "return to the mean": (
        Form(),
        Belief(constant=True, ar=(0.9, 0.2), ma=(-0.2, 0.3)),
        Prior(0.0, trend=-0.7, seasonality=-0.8, volatility=0.6),
    ),
    "steady level": (
        Form(adjusted=False),
        Belief(constant=True, ar=(0.0, 0.2), ma=(0.0, 0.1)),
        Prior(0.0, trend=-3.0, seasonality=-2.0, volatility=1.0),
    ),
    "straight line": (
        Form(timed=True),
        Belief(constant=True, ar=(0.0, 0.02), ma=(0.0, 0.05)),
        Prior(-0.6, seasonality=-0.2, volatility=0.5),
    ),
    "seasonal drift": (
        Form(seasonal=True),
        Belief(constant=True, ar=(0.8, 0.2), ma=(-0.3, 0.5)),
        Prior(0.3, trend=0.3, seasonality=0.6, volatility=0.3),
    ),
    "seasonal rate": (
        Form(logged=True, seasonal=True),
        Belief(constant=True, ar=(0.8, 0.2), ma=(-0.3, 0.5), seasonal_ma=(-0.4, 0.2)),
        Prior(-1.5, trend=0.3, seasonality=3.5),
    ),
    "airline": (
        Form(logged=True, differenced=True, seasonal=True),
        Belief(constant=False, ar=(0.0, 0.1), ma=(-0.3, 0.5)),
        Prior(-0.4, trend=0.4, seasonality=1.4),
    ),
}

# The same, a row for each member, as the kernels read it.
FORMS = np.array([form for form, _, _ in MEMBERS.values()], dtype=np.int64)
RECIPES = np.array([np.hstack([*belief, prior]) for _, belief, prior in MEMBERS.values()])
