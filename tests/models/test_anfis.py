import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fuzzyts as ft
from tests.reference import anfis as twin

SUNSPOTS = ft.datasets.load("sunspots")
TRAIN, TEST = SUNSPOTS[:221], SUNSPOTS[221:288]


def test_the_first_solve_on_sunspots():
    model = ft.ANFIS(2, 2, 0).fit(TRAIN)
    errors = [np.sqrt(np.nanmean(model.residuals_**2)), ft.metrics.rmse(TEST, model.one_step(TEST))]
    assert_allclose(errors, [12.938, 19.157], atol=5e-4)


@pytest.mark.parametrize(
    ("lags", "n_sets", "n"),
    [([1], 3, 129), ([1, 2], 2, 221), ([1, 9], 3, 300), ([1, 2, 4], 2, 264)],
)
def test_training_against_the_twin(lags, n_sets, n):
    one_step, losses = twin.fit(SUNSPOTS[:n], lags, n_sets, 25)
    model = ft.ANFIS(lags, n_sets, 25).fit(SUNSPOTS[:n])
    assert_allclose(model.loss_history_, losses, rtol=1e-6)
    forecasts = np.append(model.fitted_values_, model.one_step(SUNSPOTS[n:]))
    assert_allclose(forecasts[lags[-1] :], one_step(SUNSPOTS), atol=1e-3)


def test_a_series_too_long_to_keep_its_grades():
    y = np.tile(SUNSPOTS, 330)
    assert_allclose(ft.ANFIS(1, 20, 1).fit(y).loss_history_, twin.fit(y, [1], 20, 1)[1], rtol=1e-6)


def test_the_twins_gradient_is_that_of_the_loss():
    inputs, targets = twin.lagged(TRAIN / 100, [1, 2])
    bells = twin.even_bells(2, 2, 0.11, 1.43)
    coef, _, gradient = twin.epoch(bells, inputs, targets, 0)
    for nudge in 1e-6 * np.eye(bells.size).reshape(-1, *bells.shape):
        up, down = (twin.forecast(bells + s * nudge, coef, inputs) - targets for s in (1, -1))
        assert (up @ up - down @ down) / 4 == pytest.approx(np.sum(gradient * nudge), abs=1e-11)


def test_long_steps_swing_and_the_best_epoch_is_kept():
    model = ft.ANFIS(epochs=30, step_size=0.5).fit(TRAIN)
    losses = model.loss_history_
    assert losses.min() < min(losses[0], losses[-1]) or np.any(np.diff(losses) > 0)
    assert np.nansum((model.residuals_ / model.scale_) ** 2) == pytest.approx(losses.min())


def test_one_set_is_a_linear_autoregression():
    inputs, targets = twin.lagged(TRAIN, [1, 2, 3])
    terms = twin.with_ones(inputs).T
    expected = terms @ np.linalg.lstsq(terms, targets)[0]
    assert_allclose(ft.ANFIS(3, 1).fit(TRAIN).fitted_values_[3:], expected, atol=1e-5)


def test_rules_that_never_fire_need_no_ridge():
    assert_allclose(
        ft.ANFIS(2, 3, ridge=0).fit([1, 5, 9] * 12).predict(3).mean, [1, 5, 9], atol=1e-4
    )


def test_the_summary_gives_rules_in_the_units_of_the_series():
    y = [100.0]
    for _ in range(11):
        y.append(30 - 0.5 * y[-1])
    assert ft.ANFIS(1, 1).fit(y).summary().split()[-3:] == ["A1", "-0.5", "30"]


def test_pictures():
    model = ft.ANFIS(epochs=0).fit(TRAIN)
    x, grades = model.plot_sets(Figure().subplots(), lag=2).lines[0].get_data()
    assert_allclose(grades, 1 / (1 + (x / (TRAIN.max() / 2)) ** 4))
    losses = model.set_params(epochs=5).fit(TRAIN).plot_convergence(Figure().subplots()).lines[0]
    assert_allclose(losses.get_ydata(), model.loss_history_)
    with pytest.raises(ValueError, match=r"one of the model's lags, \[1, 2\]"):
        model.plot_sets(lag=3)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"p": 9}, r"2\^9 rules of 10 coefficients, past the limit of 5,000"),
        ({"p": 100_000, "n_sets": 1000}, "past the limit"),
        ({"p": 6}, "at least 454 values"),
        ({"p": 0}, "p must be at least 1"),
        ({"epochs": -1}, "epochs must be at least 0"),
    ],
)
def test_bad_parameters_name_their_cause(params, message):
    with pytest.raises(ValueError, match=message):
        ft.ANFIS(**params).fit(TRAIN)
