"""What every forecaster's methods mean."""

import copy
import inspect
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklearn.base
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from tests.conformance.forecasters import SUBJECTS, only, outputs, series

Y, Y_NEW = series(72)[:60], series(72)[60:]


def test_every_public_forecaster_is_a_subject():
    public = [getattr(ft, name) for name in ft.__all__]
    classes = {each for each in public if inspect.isclass(each) and issubclass(each, ft.Forecaster)}
    assert classes - {type(subject.template) for subject in SUBJECTS.values()} == {ft.Forecaster}


def test_fitted_values_are_aligned(model):
    assert model.fit(Y) is model
    fitted = model.fitted_values_
    assert fitted.shape == Y.shape
    assert fitted.dtype == np.float64
    lacking = np.isnan(fitted).sum()
    assert lacking < 12
    assert np.isfinite(fitted[lacking:]).all()
    assert_array_equal(model.residuals_, Y - fitted)


def test_predict_agrees_with_one_step(model):
    mean = model.fit(Y).predict(8).mean
    assert model.one_step(Y_NEW)[0] == pytest.approx(mean[0], rel=1e-12)
    assert_allclose(model.predict(3).mean, mean[:3], rtol=1e-12)


@only(lambda subject: subject.feeds_back)
def test_the_mean_is_the_path_with_zero_disturbances(model):
    mean = model.fit(Y).predict(8).mean
    assert_allclose(model.one_step(mean), mean, rtol=1e-9)


def test_update_walks_the_same_way_as_one_step(model):
    expected = model.fit(Y).one_step(Y_NEW)
    fitted, at_once = model.fitted_values_.copy(), copy.deepcopy(model).update(Y_NEW)
    walked = []
    for value in Y_NEW:
        walked.append(model.predict(1).mean[0])
        assert model.update(value) is model
    assert_allclose(walked, expected, rtol=1e-12)
    assert_allclose(model.predict(4).mean, at_once.predict(4).mean, rtol=1e-12)
    assert model.predict(2).index.tolist() == [72, 73]
    assert_array_equal(model.fitted_values_, fitted)


def test_update_does_not_grow_the_model(model):
    long = np.tile(Y, 20)
    size = len(pickle.dumps(model.fit(Y).update(long)))
    assert len(pickle.dumps(model.update(long).update(long))) <= size + 64


def test_only_update_changes_the_model(model):
    before = outputs(model.fit(Y))
    model.one_step(Y_NEW)[:] = 0
    forecast = model.predict(3, level=90)
    forecast.mean[:] = forecast.lower[90][:] = 0
    model.summary()
    assert model.update([]).one_step([]).shape == (0,)
    assert_array_equal(outputs(model), before)


def test_intervals_nest_around_the_same_mean(model):
    forecast = model.fit(Y).predict(6, level=[95, 80])
    assert_array_equal(forecast.mean, model.predict(6).mean)
    lower, upper = forecast.lower, forecast.upper
    assert np.all(np.diff([lower[95], lower[80], forecast.mean, upper[80], upper[95]], axis=0) >= 0)
    assert np.all(upper[95] - lower[95] > upper[80] - lower[80])
    assert_allclose(model.predict(2, level=80).upper[80], upper[80][:2], rtol=1e-9)
    assert list(forecast.to_frame()) == ["mean", "lo-80", "hi-80", "lo-95", "hi-95"]


def test_bounds_of_a_positive_series_stay_positive(model):
    forecast = model.fit(np.random.default_rng(0).exponential(size=60)).predict(12, level=99)
    assert np.all(forecast.lower[99][forecast.mean >= 0] >= 0)


def test_parameters_round_trip(model):
    expected = outputs(model.fit(Y))
    twin = sklearn.base.clone(model)
    assert repr(twin) == repr(model)
    assert not hasattr(twin, "fitted_values_")
    assert twin.set_params(**twin.get_params(deep=False)) is twin
    assert_array_equal(outputs(twin.fit(Y)), expected)
    assert model.summary().startswith(type(model).__name__)
    with pytest.raises(ValueError, match="no parameter 'typo'"):
        model.set_params(typo=1)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_has_the_same_bits_and_its_own_history(model, duplicate):
    twin = duplicate(model.fit(Y))
    expected = outputs(model)
    assert_array_equal(outputs(twin), expected)
    twin.update(Y_NEW)
    assert_array_equal(outputs(model), expected)


@only(lambda subject: subject.savable)
def test_a_saved_model_has_the_same_bits(model, tmp_path):
    dated = pd.Series(Y, pd.date_range("2020-01-31", periods=60, freq="ME", tz="Europe/Paris"))
    model.fit(dated, missing="fill").save(tmp_path / "model")
    loaded = ft.load(tmp_path / "model")
    for each in (model, loaded):
        each.update([51.0, np.nan])
    assert_array_equal(outputs(loaded), outputs(model))
    assert loaded.predict(3).index.equals(model.predict(3).index)
    assert loaded.summary() == model.summary()


@only(lambda subject: not subject.savable)
def test_save_points_to_pickle_for_a_foreign_part(model, tmp_path):
    with pytest.raises((TypeError, ValueError), match="pickle"):
        model.fit(Y).save(tmp_path / "model")
    assert list(tmp_path.iterdir()) == []


def test_every_container_and_dtype_gives_the_same_result(model):
    y = np.round(Y)
    expected = model.fit(y).predict(3).mean
    for given in [
        y.tolist(),
        tuple(y.astype(int).tolist()),
        *(y.astype(dtype) for dtype in ["i1", "u8", "f2", "f4", "g", ">f8", object]),
        np.asfortranarray([y, y])[0],
        y[::-1].copy()[::-1],
        np.ma.masked_array(y),
        pd.Series(y, dtype="Int64"),
        pl.Series(y),
    ]:
        assert_array_equal(model.fit(given).predict(3).mean, expected)


def test_dates_carry_on(model):
    y = pd.Series(series(72), pd.period_range("2000Q1", periods=72, freq="Q"))
    forecast = model.fit(y[:60]).update(y[60:]).predict(2)
    assert forecast.index.equals(pd.period_range("2018Q1", periods=2, freq="Q"))


def test_dropped_values_equal_the_cleaned_series(subject):
    assert_equals_the_cleaned_series(subject, "drop")


@only(lambda subject: subject.learns_filled)
def test_filled_values_equal_the_cleaned_series(subject):
    assert_equals_the_cleaned_series(subject, "fill")


@only(lambda subject: not subject.positive_only)
def test_missing_zeros_equal_written_ones(subject):
    y = np.where(np.arange(60) % 7 == 0, np.nan, Y)
    model = subject.new().fit(y, missing="zero").update([np.nan, 50])
    assert_array_equal(outputs(model), outputs(subject.new().fit(np.nan_to_num(y)).update([0, 50])))


def test_any_series_can_be_run_from_the_start(model):
    replayed, fitted = model.fit(Y)._replay_values(np.append(Y, Y_NEW), None)
    assert_allclose(fitted, np.append(model.fitted_values_, model.one_step(Y_NEW)), rtol=1e-9)
    assert_allclose(model._replay_values(Y[:30], None)[1], fitted[:30], rtol=1e-9)
    assert_allclose(outputs(replayed), outputs(model.update(Y_NEW)), rtol=1e-9)


def assert_equals_the_cleaned_series(subject, missing):
    y = pd.Series(series(72))
    y[[0, 20, 21, 59, 60, 66]] = np.nan
    clean = (y if missing == "drop" else y.ffill()).dropna()
    model, expected = subject.new().fit(y[:60], missing=missing), subject.new().fit(clean.loc[:59])
    assert_array_equal(model.fitted_values_[clean.loc[:59].index], expected.fitted_values_)
    assert np.isnan(model.residuals_[[0, 20, 21, 59]]).all()
    forecasts = model.one_step(y[60:])[clean.loc[60:].index - 60]
    assert_allclose(forecasts, expected.one_step(clean.loc[60:]), rtol=1e-12)
    assert_array_equal(
        model.update(y[60:]).predict(3).mean, expected.update(clean.loc[60:]).predict(3).mean
    )


@only(lambda subject: subject.regressors)
def test_regressors_are_used_and_required(model):
    X = np.random.default_rng(1).normal(size=(62, 2))
    model.fit(Y + 200 + 20 * X[:60, 0], X[:60])
    effect = model.predict(1, [[1, 0]]).mean - model.predict(1, [[0, 0]]).mean
    assert effect == pytest.approx(20, rel=0.5)
    assert model.one_step([50, 51], X[60:])[0] == pytest.approx(model.predict(2, X[60:]).mean[0])
    assert np.isfinite(model.predict(2, X[60:], level=80).upper[80]).all()
    for call in (lambda: model.predict(1), lambda: model.update([1]), lambda: model.one_step([1])):
        with pytest.raises(ValueError, match="fitted with 2 regressors"):
            call()


@only(lambda subject: not subject.regressors)
def test_a_model_that_cannot_use_regressors_says_so(model):
    with pytest.raises(ValueError, match="cannot use regressors"):
        model.fit(Y, np.ones((60, 1)))
    with pytest.raises(ValueError, match="cannot use regressors"):
        model.fit(Y).predict(2, np.ones((2, 1)))


def test_bad_calls_name_their_cause(model):
    for call in (lambda: model.predict(1), lambda: model.update([1]), model.summary):
        with pytest.raises(ValueError, match="call fit first"):
            call()
    for y, cause in [
        ([], "too short"),
        (np.append(Y, np.inf), "infinite value at position 60"),
        (Y.reshape(30, 2), "one dimension"),
    ]:
        with pytest.raises(ValueError, match=cause):
            model.fit(y)
    with pytest.raises(TypeError, match="real numbers"):
        model.fit(Y.astype(complex))
    for h in (0, 10**12):
        with pytest.raises(ValueError, match="h must be"):
            model.fit(Y).predict(h)
