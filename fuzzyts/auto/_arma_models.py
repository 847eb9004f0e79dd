"""The small ARMA models of `AutoFuzzy`, and what is assumed of each before the data speak.

Each is a recurrent fuzzy function model with one cluster, one lag of its series and one of its
disturbances. A seasonal difference brings a seasonal moving average with it.
"""

from __future__ import annotations

from typing import NamedTuple


class ArmaModel(NamedTuple):
    # What it does to the series, in this order, and the terms that it has.
    logged: bool = False
    adjusted: bool = True
    seasonal: bool = False
    differenced: bool = False
    constant: bool = False
    timed: bool = False
    # The mean and the standard deviation of each coefficient's normal prior.
    ar: float = 0.0
    ar_spread: float = 0.3
    ma: float = 0.0
    ma_spread: float = 0.3
    seasonal_ma: float = -0.6
    seasonal_ma_spread: float = 0.2
    # The logarithm of its prior weight: a base, and a slope for each trait of the series.
    base: float = 0.0
    per_trend: float = 0.0
    per_seasonality: float = 0.0
    per_volatility: float = 0.0
    per_stationarity: float = 0.0
    per_shortness: float = 0.0


# fmt: off
ARMA_MODELS = {
    "seasonal drift": ArmaModel(
        seasonal=True, constant=True, ar=0.35, ar_spread=0.12, ma=-0.3, ma_spread=0.5,
        base=0.8, per_trend=0.3, per_seasonality=0.6, per_volatility=1.0,
    ),
    "seasonal rate": ArmaModel(
        logged=True, seasonal=True, constant=True, ar=0.8, ar_spread=0.04, ma=-0.3, ma_spread=0.5,
        seasonal_ma=-0.4,
        per_trend=0.3, per_seasonality=3.5,
    ),
    "airline": ArmaModel(
        logged=True, seasonal=True, differenced=True, ar_spread=0.1, ma=-0.3, ma_spread=0.5,
        seasonal_ma=-0.15,
        base=0.1, per_trend=1.1, per_seasonality=2.8, per_volatility=0.35,
    ),
    "seasonal smoothing": ArmaModel(
        seasonal=True, ar=0.7, ar_spread=0.2, ma=-0.3, ma_spread=0.5,
        per_trend=-2.0, per_shortness=-5.0,
    ),
    "damped trend": ArmaModel(
        differenced=True, ar=0.5, ma=-0.7,
        base=-1.1, per_trend=-0.2, per_seasonality=-0.2,
    ),
    "damped trend, no season": ArmaModel(
        adjusted=False, differenced=True, ar=0.65, ar_spread=0.38, ma=-0.7,
        base=0.9, per_trend=-0.4, per_volatility=-0.7, per_shortness=0.8,
    ),
    "drift": ArmaModel(
        differenced=True, constant=True, ar=0.5, ma=-0.85,
        base=-0.3, per_trend=0.3, per_seasonality=-0.2, per_volatility=-1.7, per_shortness=-0.8,
    ),
    "steady rate": ArmaModel(
        logged=True, differenced=True, constant=True, ar_spread=0.02, ma=-0.3, ma_spread=0.5,
        base=0.7, per_trend=0.3, per_seasonality=-0.2, per_volatility=-1.0,
    ),
    "return to the mean": ArmaModel(
        constant=True, ar=0.9, ar_spread=0.2, ma=-0.2,
        base=-1.0, per_trend=-0.7, per_seasonality=-0.8, per_volatility=0.6,
    ),
    "steady level": ArmaModel(
        adjusted=False, constant=True, ar_spread=0.2, ma=0.15, ma_spread=0.1,
        per_trend=-3.0, per_seasonality=-2.0, per_volatility=1.0, per_stationarity=1.0,
    ),
    "straight line": ArmaModel(
        constant=True, timed=True, ar_spread=0.02, ma_spread=0.2,
        base=-0.6, per_seasonality=1.9, per_volatility=1.55, per_stationarity=1.0,
        per_shortness=-0.8,
    ),
    "smoothed level": ArmaModel(
        logged=True, differenced=True, ar=0.2, ar_spread=0.14, ma=-0.55, ma_spread=0.15,
        base=0.9, per_trend=-1.0, per_seasonality=-0.7, per_volatility=1.2, per_shortness=1.6,
    ),
}
# fmt: on
