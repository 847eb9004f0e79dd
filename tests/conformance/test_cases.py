"""Awkward inputs, each of a kind that has been reported against a similar library."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts.transforms import Difference
from tests.conformance.forecasters import only, outputs, series

CYCLE = [1, 5, 9] * 10


@only(lambda subject: subject.cycle is not None)
def test_fitted_values_are_not_a_step_early(subject, model):
    assert_allclose(model.fit(CYCLE).fitted_values_[12:], CYCLE[12:], atol=subject.cycle + 1e-9)


@only(lambda subject: subject.cycle is not None)
def test_a_cycle_goes_on(subject, model):
    assert_allclose(model.fit(CYCLE).predict(6).mean, CYCLE[:6], atol=subject.cycle + 1e-9)


def test_differences_are_undone(model):
    differenced = ft.Transformed(model, [Difference()]).fit(np.arange(0, 60, 2))
    assert_allclose(differenced.predict(3).mean, [60, 62, 64], rtol=1e-9)


def test_values_past_the_training_range(model):
    model.fit(np.arange(1, 31))
    assert np.isfinite(model.one_step([60, 1000, 1000])).all()
    forecast = model.update([60, 1000]).predict(3, level=95)
    assert np.isfinite([forecast.mean, forecast.lower[95], forecast.upper[95]]).all()


@pytest.mark.parametrize("constant", [7, 0])
def test_a_constant_series_forecasts_its_constant(subject, model, constant):
    if subject.positive_only and constant == 0:
        with pytest.raises(ValueError, match="needs positive values"):
            model.fit([constant] * 30)
        return
    forecast = model.fit([constant] * 30).predict(5, level=95)
    assert_allclose([forecast.mean, forecast.lower[95], forecast.upper[95]], constant, atol=1e-9)


@only(lambda subject: subject.shortest_is_one)
def test_one_value_gives_the_naive_forecast(model):
    assert_allclose(model.fit([3.0]).predict(2).mean, [3, 3])


@only(lambda subject: not subject.shortest_is_one)
def test_one_value_is_refused_with_the_length_needed(model):
    with pytest.raises(ValueError, match=r"too short.* at least \d+ values"):
        model.fit([3.0])


def test_one_bad_series_does_not_stop_a_batch(subject, model):
    bad = [np.inf] if subject.shortest_is_one else [3.0]
    with pytest.warns(UserWarning, match="infinite|too short"):
        forecasts = ft.forecast([series(), bad, series(seed=1)], 2, model)
    assert np.isnan(forecasts[1].mean).all()
    assert_array_equal(forecasts[2].mean, model.fit(series(seed=1)).predict(2).mean)


def test_gaps_are_not_closed_silently(model):
    with pytest.raises(ValueError, match=r'position 2.*missing="fill"'):
        model.fit([1, 2, np.nan, 4, 5, 6])
    with pytest.raises(ValueError, match=r'position 2.*missing="fill"'):
        model.fit(np.ma.masked_equal([1, 2, 3, 4, 5, 6], 3))


def test_read_only_and_strided_arrays(subject):
    doubled = np.repeat(series(), 2)
    read_only = series()
    for array in (doubled, read_only):
        array.setflags(write=False)
    expected = outputs(subject.new().fit(series()).update(series()))
    for y in (doubled[::2], read_only):
        assert_array_equal(outputs(subject.new().fit(y).update(y)), expected)
