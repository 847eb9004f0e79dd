import copy
import dataclasses
import datetime
import os
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal, assert_equal

import fuzzyts as ft
from fuzzyts._estimator import Estimator
from fuzzyts._storage import _container
from tests.storage.samples import BUILDERS, Y, regressors, sample


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.fuzzyts"


@pytest.fixture
def reload(path):
    def save_and_load(model):
        model.save(path)
        return ft.load(path)

    return save_and_load


def contents(value):
    """Plain data with the type of each part, and the bits of each array."""
    if isinstance(value, Estimator):
        return type(value), contents(vars(value))
    if dataclasses.is_dataclass(value):
        return type(value), [contents(getattr(value, f.name)) for f in dataclasses.fields(value)]
    if isinstance(value, np.random.Generator):
        return value.bit_generator.state
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, dict):
        return {key: contents(item) for key, item in value.items()}
    return (type(value), [*map(contents, value)]) if isinstance(value, list | tuple) else value


@pytest.mark.parametrize("name", BUILDERS)
def test_a_loaded_model_is_the_same_in_every_bit(name, reload):
    """This fails when an attribute is added or renamed without its declaration."""
    model = copy.deepcopy(sample(name))
    loaded = reload(model)
    assert_equal(contents(loaded), contents(model))
    forecasts = [
        each.update(Y[:3], regressors(name, 3)).predict(4, regressors(name, 4), level=90).to_frame()
        for each in (loaded, model)
    ]
    pd.testing.assert_frame_equal(*forecasts, check_exact=True)


@pytest.mark.parametrize("name", BUILDERS)
def test_saving_a_loaded_model_gives_the_same_file(name, reload, path):
    loaded = reload(sample(name))
    first = path.read_bytes()
    loaded.save(str(path))
    assert path.read_bytes() == first


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-03-30", periods=20, freq="h", tz="+05:30"),
        pd.date_range("2024-03-30", periods=20, freq="250ms", unit="ns"),
        pd.date_range("2024-03-30", periods=20, freq="W-WED", unit="s"),
        pd.date_range("2024-03-20", periods=20, freq="D", tz="Europe/Paris"),
        pd.date_range("2024-03-30", periods=20, freq="BME"),
        pd.date_range("2024-03-30", periods=20, freq="SMS"),
        pd.date_range("2024-03-30", periods=20, freq="WOM-3FRI"),
        pd.date_range("2024-03-29 09:00", periods=40, freq="bh"),
        pd.period_range("1500", periods=20, freq="Y"),
    ],
    ids=lambda index: index.freqstr,
)
def test_dates_go_on_after_loading(index, reload):
    loaded = reload(ft.Naive().fit(pd.Series(1.0, index[:-3])))
    assert list(loaded.predict(3).index) == list(index[-3:])


@pytest.mark.parametrize("kind", ["MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64"])
def test_a_generator_goes_on_where_it_was(kind, reload):
    generator = np.random.Generator(getattr(np.random, kind)(5))
    model = ft.UnionANN(random_state=generator, n_init=1, max_iter=1).fit(Y[:20])
    generator.random(dtype=np.float32)
    restored = reload(model).random_state
    assert_array_equal(restored.random(700, np.float32), generator.random(700, np.float32))


def test_a_legacy_generator_goes_on_where_it_was(reload):
    generator = np.random.RandomState(5)
    generator.normal()
    restored = reload(ft.UnionANN(random_state=generator)).random_state
    assert_array_equal(restored.normal(size=700), generator.normal(size=700))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (np.int32(3), 3),
        (np.float32(0.1), float(np.float32(0.1))),
        (np.True_, True),
        (2**64 - 1, 2**64 - 1),
        (-np.inf, -np.inf),
        ("Şimdi \ud800", "Şimdi \ud800"),
        (np.arange(6, dtype=">u2").reshape(2, 3).T, np.array([[0, 3], [1, 4], [2, 5]])),
        (pd.Series([1.5, 2], dtype="float32"), np.array([1.5, 2])),
        (np.array(["a", "b"]), ["a", "b"]),
        (np.array([True, False]), np.array([True, False])),
        (np.array(["2024-12-25"], ">M8[D]"), np.array(["2024-12-25"], "M8[D]")),
        (np.datetime64("2024-12-25"), np.datetime64("2024-12-25")),
        ({datetime.date(2024, 12, 25)}, {datetime.date(2024, 12, 25)}),
        (pd.Timestamp("2024-12-25 09:30"), datetime.datetime(2024, 12, 25, 9, 30)),
        ({"type": "tuple", "items": []}, {"type": "tuple", "items": []}),
    ],
    ids=ascii,
)
def test_parameters_keep_their_values(given, expected, reload):
    loaded = reload(ft.Chen(given)).intervals
    assert type(loaded) is type(expected)
    assert contents(loaded) == contents(expected)


def test_parameters_that_were_set_after_fit_wait_for_the_next_fit(reload):
    model = ft.Chen(5).fit(Y).set_params(intervals=9)
    loaded = reload(model)
    assert_array_equal(loaded.predict(2, level=80).upper[80], model.predict(2, level=80).upper[80])
    assert len(loaded.fit(Y).edges_) == 10


def test_an_unfitted_model_stays_unfitted(reload):
    loaded = reload(ft.SeasonalNaive(4))
    assert loaded.season_length == 4
    with pytest.raises(ValueError, match="not fitted"):
        loaded.predict(1)


class Chen(ft.Chen):
    """Not ours, whatever its name."""


@pytest.mark.parametrize(
    ("model", "place"),
    [
        (Chen(), "model, of type Chen"),
        (ft.MetaForecaster([ft.Naive(), Chen()]), r"model.models\[1\], of type Chen"),
        (ft.UnionANN(m=Fraction(3, 2), n_init=1), "model.m, of type Fraction"),
    ],
)
def test_a_foreign_part_is_named_and_nothing_is_written(model, place, path):
    with pytest.raises(TypeError, match=f"{place}.*use pickle"):
        model.fit(Y[:30]).save(path)
    assert not os.listdir(path.parent)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"note": "mine"}, "unknown attribute 'note'"),
        ({"centers_": np.zeros(2)}, r"hidden_weights_ has the shape \(2, 4\)"),
    ],
)
def test_a_model_that_would_not_load_is_not_saved(changes, message, path):
    model = copy.copy(sample("union-ann"))
    vars(model).update(changes)
    with pytest.raises(ValueError, match=f"cannot save this UnionANN.*{message}"):
        model.save(path)
    assert not path.exists()


def test_a_model_that_contains_itself_is_refused(path):
    model = ft.MetaForecaster([])
    model.models.append(model)
    with pytest.raises(ValueError, match="contains itself"):
        model.save(path)


def test_a_model_past_the_size_limit_is_not_saved(path, monkeypatch):
    monkeypatch.setattr(_container, "MAX_FILE_BYTES", 5000)
    with pytest.raises(ValueError, match="past the limit of 5,000: use pickle"):
        ft.Naive().fit(Y).save(path)


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("error", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_and_nothing_else(step, error, path, monkeypatch):
    def fail(*arguments):
        raise error

    path.write_bytes(b"old")
    monkeypatch.setattr(os, step, fail)
    with pytest.raises(type(error)):
        sample("naive").save(path)
    assert path.read_bytes() == b"old"
    assert os.listdir(path.parent) == [path.name]


def test_a_missing_folder_is_reported_by_the_users_path(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent.+mine"):
        sample("naive").save(tmp_path / "absent" / "mine")


def test_only_a_file_is_replaced(tmp_path):
    with pytest.raises(ValueError, match="folder, device or pipe"):
        sample("naive").save(tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="links and modes are POSIX's")
def test_saving_through_a_link_keeps_the_link_and_the_files_mode(path):
    target = path.with_name("target")
    target.touch(0o600)
    path.symlink_to(target)
    sample("naive").save(path)
    assert path.is_symlink()
    assert target.stat().st_mode & 0o777 == 0o600
    assert isinstance(ft.load(target), ft.Naive)
