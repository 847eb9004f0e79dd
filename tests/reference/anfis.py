"""ANFIS, vectorised over the samples. Bells are (3, p, n_sets), and inputs (p, n_samples)."""

import numpy as np


def lagged(y, lags):
    return np.array([y[max(lags) - lag : len(y) - lag] for lag in lags]), y[max(lags) :]


def even_bells(p, n_sets, low, high):
    bells = np.empty((3, p, n_sets))
    bells[0], bells[1], bells[2] = (
        np.linspace(low, high, n_sets),
        (high - low) / (n_sets - 1) / 2,
        2,
    )
    return bells


def fire(bells, inputs):
    """The squared distances' logarithms, the grades, and the rules' normalised strengths."""
    c, a, b = bells[..., None]
    logs = np.log(((inputs[:, None] - c) / a) ** 2 + 1e-60)
    grades = 1 / (1 + np.exp(b * logs))
    strengths = grades[0]
    for each in grades[1:]:
        strengths = (strengths[:, None] * each).reshape(-1, inputs.shape[1])
    return logs, grades, strengths / strengths.sum(axis=0)


def with_ones(inputs):
    return np.vstack([inputs, np.ones(inputs.shape[1])])


def forecast(bells, coef, inputs):
    return (fire(bells, inputs)[2] * (coef @ with_ones(inputs))).sum(axis=0)


def epoch(bells, inputs, targets, ridge):
    """The least-squares coefficients, their loss, and half its gradient by the bells."""
    logs, grades, strengths = fire(bells, inputs)
    terms, (_, p, n_sets) = with_ones(inputs), bells.shape
    design = (strengths[:, None] * terms).reshape(-1, len(targets))
    coef = np.linalg.solve(design @ design.T + ridge * np.eye(len(design)), design @ targets)
    forecasts, coef = coef @ design, coef.reshape(-1, p + 1)
    errors = forecasts - targets
    pulls = (strengths * (coef @ terms - forecasts) * errors).reshape(*[n_sets] * p, -1)
    by_set = np.array([pulls.sum(axis=tuple(k for k in range(p) if k != i)) for i in range(p)])
    slopes, (c, a, b) = by_set * (1 - grades), bells
    offsets = inputs[:, None] - c[..., None]
    gradient = [
        2 * b * (slopes * offsets / (offsets**2 + 1e-60)).sum(axis=-1),
        2 * b / a * slopes.sum(axis=-1),
        -(slopes * logs).sum(axis=-1),
    ]
    return coef, errors @ errors, np.array(gradient)


def train(bells, inputs, targets, epochs, step=0.01, ridge=1e-8):
    """The bells and coefficients of the best epoch, and each epoch's loss."""
    tried, losses, changes = [], [], ""
    for _ in range(epochs + 1):
        coef, loss, gradient = epoch(bells, inputs, targets, ridge)
        if losses:
            changes += "v" if loss < losses[-1] else "^"
        tried.append((bells, coef))
        losses.append(loss)
        if changes.endswith(("vvvv", "^v^v")):
            step, changes = step * (1.1 if changes.endswith("vvvv") else 0.9), ""
        bells = bells - step * gradient / np.linalg.norm(gradient)
        bells = np.maximum(bells, np.reshape([-np.inf, 1e-3, 1], (3, 1, 1)))
    return *tried[np.argmin(losses)], np.array(losses)


def fit(y, lags, n_sets, epochs):
    """Returns the function from a series to its one-step forecasts, and each epoch's loss."""
    offset, scale = (y.min() + y.max()) / 2, np.ptp(y)
    start = even_bells(len(lags), n_sets, -0.5, 0.5)
    bells, coef, losses = train(start, *lagged((y - offset) / scale, lags), epochs)

    def one_step(values):
        return offset + scale * forecast(bells, coef, lagged((values - offset) / scale, lags)[0])

    return one_step, losses
