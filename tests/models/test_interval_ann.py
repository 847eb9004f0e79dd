import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime

import fuzzyts as ft
from tests.reference import interval_network as twin

SUNSPOTS = ft.datasets.load("sunspots")


@pytest.mark.parametrize(("count", "order", "hidden"), [(1, 1, 1), (10, 2, 4), (40, 3, 3)])
def test_forecasts_against_the_twin(count, order, hidden):
    model = ft.IntervalANN(count, order, hidden, n_init=2).fit(SUNSPOTS[:221])
    layers = model.hidden_weights_, model.output_weights_
    forecasts = np.append(model.fitted_values_, model.one_step(SUNSPOTS[221:]))
    assert_allclose(forecasts, twin.forecasts((model.edges_, True), *layers, SUNSPOTS))


@pytest.mark.parametrize("count", [5, 40])
def test_training_on_distinct_keys_minimises_the_loss_over_all_steps(count):
    model = ft.IntervalANN(count, 2, 3, weight_decay=0.01, max_iter=999, tol=1e-14).fit(SUNSPOTS)
    inputs, targets = twin.scaled_windows((model.edges_, True), SUNSPOTS, 2)

    def loss(x):
        errors = twin.outputs(x[:9].reshape(3, 3), x[9:], inputs) - targets
        return errors @ errors + 0.01 * x @ x

    gradient = approx_fprime(np.append(model.hidden_weights_, model.output_weights_), loss)
    assert np.abs(gradient).max() < 1e-3


@pytest.mark.parametrize(
    ("n_test", "length", "hidden", "published"), [(7, 600, 5, 1034.06), (15, 1500, 6, 1060.12)]
)
def test_the_size_of_kocaks_errors(data_dir, n_test, length, hidden, published):
    """His figures are the best on the test set, and so at the low end of the seeds' errors."""
    y = np.loadtxt(data_dir / "imkb_2010.csv", delimiter=",", skiprows=1, usecols=1).round()
    errors = []
    for seed in range(20):
        model = ft.IntervalANN(ft.Intervals(60400, length), 2, hidden, n_init=1, random_state=seed)
        errors.append(ft.metrics.rmse(y[-n_test:], model.fit(y[:-n_test]).one_step(y[-n_test:])))
    assert 0.7 < min(errors) / published < 1.5
    # On the wide intervals, many starts end in the very forecasts that he prints.
    assert length == 600 or published in np.round(errors, 2)


def test_the_forecast_stays_within_the_intervals():
    model = ft.IntervalANN(ft.Intervals(0, 10)).fit(np.arange(5, 100, 10))
    assert model.update([1e3, 1e4]).predict(2).mean.tolist() == [95, 95]


def test_too_many_weights_are_refused():
    with pytest.raises(ValueError, match="8,001 weights, past the limit of 5,000"):
        ft.IntervalANN(hidden=2000).fit(SUNSPOTS)
