"""The small members of AutoFuzzy, their weights and the intervals, from docs/autofuzzy.md.

All of it is for a series without dates, gaps, outliers or regressors, in the units of the traits.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.signal import lfilter


class Arma(NamedTuple):
    """One column of a member's `forms` and `coefficients`."""

    logged: float
    adjusted: float
    differenced: float
    seasonal: float
    timed: float
    center: float
    constant: float
    slope: float
    ar: float
    ma: float
    seasonal_ma: float
    fading: float

    def differences(self, m):
        seasonal = np.r_[1, np.zeros(m - 1), -1] if self.seasonal else [1]
        return np.convolve(seasonal, [1, -1] if self.differenced else [1])

    def moving_average(self, m):
        return np.convolve([1, self.ma], np.r_[1, np.zeros(m - 1), self.seasonal_ma])


def models_of(member):
    columns = np.vstack([member["forms"], member["coefficients"]]).T
    return [Arma(*column) for column in columns[: len(member["names"])]]


def disturbances(model, z, m, times):
    """Those of the rows that have all their differences, from a start at zero."""
    w = np.convolve(z, model.differences(m), "valid") - model.center
    rest = lfilter([1, -model.ar], [1], w) - model.constant - model.slope * times[-len(w) :]
    return w, lfilter([1], model.moving_average(m), rest)


def path(model, z, m, times):
    """`times` go on past the end of z."""
    n, differences, average = len(z), model.differences(m), model.moving_average(m)
    w, e = disturbances(model, z, m, times[:n])
    z, e, deviation = list(z), list(np.r_[np.zeros(m + 1), e]), w[-1]
    kept = 1 / (1 + model.fading * np.arange(len(times) - n))
    faded_times = times[n - 1] + (times[1] - times[0]) * np.cumsum(kept)
    for step, (share, time) in enumerate(zip(kept, faded_times, strict=True)):
        share = share if model.differenced or model.seasonal else 1.0
        e.append(0.0)
        deviation = share * model.constant + model.slope * time + model.ar * deviation
        deviation += average @ e[: -len(average) - 1 : -1]
        z.append(share * model.center + deviation - differences[1:] @ z[: -len(differences) : -1])
        if model.differenced and model.seasonal and step > 2 * m:
            z[-1] -= (z[-2] - z[-2 - m]) / m
    return np.array(z[n:])


def arma_forecasts(preparation, member, y, h):
    """For each model, the one-step forecasts of y and then the path of h steps."""
    traits, n = preparation["traits"], len(y)
    m = len(preparation["seasons"][0]["effects"])
    effects = np.resize(preparation["seasons"][0]["effects"], n + h)
    times = (np.arange(n + h) - member["time_origin"]) / member["time_unit"]
    for model in models_of(member):
        season = effects * model.adjusted
        z = y * np.exp(-season[:n]) if traits["relative"] else y - season[:n]
        z = np.log(z) if model.logged else z
        errors = disturbances(model, z, m, times[:n])[1]
        errors = np.r_[np.full(n - len(errors), np.nan), errors]
        forecasts = np.r_[z - errors, path(model, z, m, times)]
        if model.logged:
            records = np.maximum.accumulate(np.r_[z[0], z, np.full(h - 1, -np.inf)])
            excess = np.maximum(forecasts - records - member["growth_limit"], 0)
            forecasts = np.exp(forecasts - excess) * (1 + excess)
        yield forecasts * np.exp(season) if traits["relative"] else forecasts + season


def most_probable(model, z, m, spreads):
    """The AR and MA coefficients with the least Huber loss under their normal priors."""
    means, times = np.array([model.ar, model.ma]), np.zeros(len(z))

    def errors(free):
        return disturbances(model._replace(ar=free[0], ma=free[1]), z, m, times)[1]

    def loss(free, noise):
        sizes = np.abs(errors(free))
        inner = np.minimum(sizes, 1.6 * noise)
        prior = (1.25 * noise * (free - means) / spreads) ** 2
        return (np.sum(inner * (2 * sizes - inner)) + prior.sum()) / noise**2

    free = means
    for _ in range(3):
        noise = np.abs(errors(free)).mean()
        free = minimize(loss, free, (noise,), bounds=[(-0.98, 0.98)] * 2).x
    return free


def faded_mean(values, rate, weights=None):
    fading = (1 - rate) ** np.arange(len(values))[::-1]
    return fading @ values / (fading @ (np.ones(len(values)) if weights is None else weights))


def sparse_level(member, index, y):
    rate, size_rate, periods, correction = (
        member[name][index] for name in ("rates", "size_rates", "periods", "corrections")
    )
    if size_rate:
        size = faded_mean(y[y > 0], size_rate) if y.any() else 0.0
        return correction * faded_mean(y > 0, rate) * size
    blocks = np.split(y, np.arange(len(y), 0, -int(periods))[:0:-1])
    sums, lengths = np.array([(block.sum(), len(block)) for block in blocks]).T
    return correction * faded_mean(sums, rate, lengths)


def recent_errors(forecasts, y, power):
    """Each model's mean error, where later rows count more, and the number of rows."""
    errors = np.abs(forecasts - y)[:, 2:]
    errors = errors[:, ~np.isnan(errors).any(axis=0)]
    count = errors.shape[1]
    return np.average(errors**power, 1, np.arange(1, count + 1)) ** (1 / power), count


def tempered(priors, errors, sharpness):
    weights = priors * (errors / errors.min()) ** -sharpness
    return weights / weights.sum()


def error_growth(models, weights, m, h, drift_share):
    impulse = np.eye(h)[0]
    responses = weights @ [
        lfilter(model.moving_average(m), np.convolve([1, -model.ar], model.differences(m)), impulse)
        for model in models
    ]
    return np.sqrt(np.cumsum(responses**2) + drift_share * np.cumsum(responses) ** 2)
