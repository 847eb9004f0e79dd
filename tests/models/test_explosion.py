import warnings

import numpy as np
import pytest

import fuzzyts as ft
from fuzzyts.transforms import Difference, Log
from tests.toy_models import Mean


class Scripted(Mean):
    """Forecasts `path`."""

    def __init__(self, path):
        self.path = path

    def _learn(self, y, X):
        return np.zeros(1)

    def _extend(self, state, h, X):
        return np.array(self.path[:h], float)


def warnings_of(model, h):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        mean = model.predict(h).mean
    return mean, [each for each in caught if each.category is ft.ForecastWarning]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_the_warning_names_the_step_the_cause_and_the_cure(sign, scale):
    model = Scripted(sign * scale * np.array([2, 4, 8, 16, 32])).fit(scale * np.tile([-1, 1], 10))
    assert warnings_of(model, 2)[1] == []
    with pytest.warns(ft.ForecastWarning, match=r"(?s)explodes.*step 3.*unstable.*AutoFuzzy") as w:
        model.predict(5)
    assert [each.filename for each in w] == [__file__]


@pytest.mark.parametrize(
    "curve",
    [
        lambda t: 5 + 2 * t,
        lambda t: -3.0 * t,
        lambda t: t**2,
        lambda t: 100 * 1.08**t,
        lambda t: -(1.2**t),
        lambda t: 100 * 1.03**t * (1 + 0.2 * np.sin(np.pi * t / 2)),
    ],
)
def test_real_growth_gives_no_warning(curve):
    values = curve(np.arange(1.0, 200))
    y = values[:32] * np.random.default_rng(0).lognormal(0, 0.01, 32)
    assert warnings_of(Scripted(values[32:]).fit(y), 160)[1] == []


def test_explosive_recurrent_fits_are_not_silent():
    rng, n_exploded = np.random.default_rng(0), 0
    for _ in range(150):
        y = 100 + np.cumsum(rng.normal(1, 1, 12))
        mean, caught = warnings_of(ft.RecurrentFuzzyFunctions().fit(y), 18)
        if max(mean.max() - y.max(), y.min() - mean.min()) > 5 * np.ptp(y):
            n_exploded += 1
            assert len(caught) == 1
    assert n_exploded > 0


def test_a_wrapper_is_judged_in_its_own_units():
    y = np.tile([10.0, 12], 10)
    drifting = ft.Transformed(Mean(0.1), [Log(), Difference()])
    for model in (drifting, ft.MetaForecaster([drifting, drifting])):
        (warning,) = warnings_of(model.fit(y), 30)[1]
        assert type(model).__name__ in str(warning.message)


def test_wrappers_pass_on_the_doubts_of_their_parts():
    class Doubtful(Mean):
        def _doubts(self, state, h, X, calendar):
            return ["Take care."]

    model = ft.MetaForecaster([ft.Transformed(Doubtful(), [Log()]), Doubtful()]).fit([1, 2] * 10)
    assert model._predict_values(2, None).doubts == ["Take care."]
    with pytest.warns(ft.ForecastWarning, match="Take care"):
        model.predict(2)


def test_the_middle_of_an_interval_is_no_explosion_of_a_constant_series():
    model = ft.Chen(ft.Intervals(start=0.0, length=4.0)).fit([1.0, 1.0, 1.0])
    assert model.predict(2).mean.tolist() == [2.0, 2.0]
