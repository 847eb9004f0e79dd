"""Series go to a model's batch hook in blocks, and get what they would get alone."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fuzzyts as ft
from fuzzyts._frames import _runner
from fuzzyts.models import _assembly
from tests.frames.kinds import long_frame, monthly, rows_of, shuffled
from tests.frames.models import BatchedPhaseMeans, PhaseMeans
from tests.toy_models import Mean

H = 3
both_ways = pytest.mark.parametrize("model", [PhaseMeans, BatchedPhaseMeans])
with_gaps = pytest.mark.parametrize("missing", ["fill", "drop", "zero"])


@pytest.fixture(autouse=True)
def blocks():
    BatchedPhaseMeans.blocks.clear()
    return BatchedPhaseMeans.blocks


def shops():
    """Daily sales and prices, with empty values and absent rows. The last H rows are ahead."""
    rng, tables = np.random.default_rng(0), {}
    for shop in range(6):
        days = pd.date_range("2024-03-01", periods=40 + shop, tz="Europe/Paris", name="ds")
        table = pd.DataFrame({"y": 20 + 10.0 * days.weekday, "x": rng.random(len(days))}, days)
        table["y"] += rng.random(len(days))
        table.iloc[[[5], [0, 1], [-H - 1]][shop % 3], 0] = np.nan
        tables[shop] = table.drop(days[[9 + shop, -H - 3]])
    return tables


PAST = {shop: table[:-H] for shop, table in shops().items()}
AHEAD = {shop: table[-H:] for shop, table in shops().items()}


def stacked(tables):
    return pd.concat(tables, names=["unique_id"]).reset_index()


@both_ways
@with_gaps
def test_frames_and_lists_give_each_series_own_forecast(model, missing, blocks):
    alone = {
        shop: model().fit(past["y"], past[["x"]], missing).predict(H, AHEAD[shop][["x"]], [80, 95])
        for shop, past in PAST.items()
    }
    options = {"level": [80, 95], "missing": missing}
    data, future = shuffled(stacked(PAST)), stacked(AHEAD)
    answer = ft.forecast(data, H, model(), regressors="x", future=future, **options)
    assert rows_of(answer) == rows_of(stacked({i: each.to_frame() for i, each in alone.items()}))

    y, X, ahead = (
        [t[c] for t in each.values()] for each, c in [(PAST, "y"), (PAST, ["x"]), (AHEAD, ["x"])]
    )
    listed = ft.forecast(y, H, model(), regressors=X, future=ahead, **options)
    for result, expected in zip(listed, alone.values(), strict=True):
        pd.testing.assert_frame_equal(result.to_frame(), expected.to_frame())
        assert_array_equal(result._history, expected._history)
        assert result._history_index().equals(expected._history_index())
    assert [len(block.starts) for block in blocks] == [6, 6] * (model is BatchedPhaseMeans)


@with_gaps
@pytest.mark.parametrize("refit", [True, False, 2])
def test_backtests_agree_by_every_way_in(missing, refit, blocks):
    options = {"h": 2, "n_windows": 3, "refit": refit, "level": 80, "missing": missing}
    alone = {
        shop: ft.backtest(PhaseMeans(), past["y"], X=past[["x"]], **options).to_frame()
        for shop, past in PAST.items()
    }
    expected = rows_of(stacked(alone).drop(columns="level_1"))
    model = BatchedPhaseMeans()
    assert rows_of(ft.backtest_many(model, stacked(PAST), regressors="x", **options)) == expected
    assert [len(block.starts) for block in blocks] == [18] * (refit is True)
    y, X = ([past[name] for past in PAST.values()] for name in "yx")
    listed = ft.backtest_many(model, y, regressors=X, n_jobs=2, **options)
    assert [rows_of(each.to_frame()) for each in listed] == list(map(rows_of, alone.values()))
    threaded = ft.backtest(model, y[0], X=X[0], n_jobs=2, **options)
    assert rows_of(threaded.to_frame()) == rows_of(alone[0])


@both_ways
def test_a_backtest_hands_over_the_calendar_and_scores_no_filled_value(model):
    days = pd.bdate_range("2024-01-01", periods=60).drop("2024-03-13")
    y = pd.Series(np.where(days.weekday == 4, 200.0, 100.0), days)
    y["2024-02-05"] = y["2024-03-18"] = np.nan
    result = ft.backtest(model(), y, 5, n_windows=3, missing="fill")
    assert result.scores["mae"] == 0
    assert np.isnan(result.actuals).sum() == 1


def test_a_zero_for_an_absent_row_is_scored():
    data = pd.DataFrame({"unique_id": "a", "ds": [0, 1, 3], "y": [2, 4, 6]})
    answer = ft.backtest_many(Mean(), data, n_windows=2, missing="zero")
    assert rows_of(answer) == [("a", 2, 1, 0, 3, 4), ("a", 3, 2, 6, 2, 0)]


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_blocks_are_bounded_in_rows_and_change_nothing(monkeypatch, blocks, n_jobs):
    sparse = pd.DataFrame({"unique_id": np.arange(60) // 3, "ds": [0, 1, 49] * 20, "y": range(60)})

    def answers():
        options = {"missing": "zero", "n_jobs": n_jobs}
        forecasts = ft.forecast(sparse, 2, BatchedPhaseMeans(), **options)
        return rows_of(forecasts), rows_of(ft.backtest_many(BatchedPhaseMeans(), sparse, **options))

    expected = answers()
    blocks.clear()
    monkeypatch.setattr(_runner, "COMPILED_BLOCK_ROWS", 40)
    monkeypatch.setattr(_assembly, "ADDED_ROWS", 100)
    assert answers() == expected
    assert max(len(block.y) for block in blocks) <= 150


MIXED = {"doubted": [-2, 4], "fine": [2, 4], "gap": [1, None], "one": [5], "unlucky": [13, 1]}


@both_ways
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_one_warning_names_the_doubts_and_one_the_failures(model, n_jobs):
    data = long_frame({label: pd.Series(y, dtype=float) for label, y in MIXED.items()})
    with pytest.warns(UserWarning, match="series") as caught:
        answer = ft.forecast(data, 1, model(), n_jobs=n_jobs)
    assert [row[2] for row in rows_of(answer)] == [1, 3, None, 5, None]
    failed, doubted = caught
    assert list(failed.message.failures) == ["gap", "unlucky"]
    assert (doubted.category, doubted.filename) == (ft.ForecastWarning, __file__)
    assert doubted.message.causes == {"doubted": "it starts below 0"}
    assert "'doubted': it starts below 0" in str(doubted.message)


@both_ways
def test_backtests_warn_once_of_doubts(model):
    with pytest.warns(ft.ForecastWarning, match="in 3 of 3 windows.*cutoff 1: it starts") as caught:
        ft.backtest(model(), [-1, 2, 3, 4, 5], n_windows=3, n_jobs=2)
    assert len(caught) == 1
    with pytest.warns(ft.ForecastWarning) as caught:
        ft.backtest_many(model(), [[1, 2, 3, 4], [-1, 2, 3, 4]], n_windows=2)
    assert [each.message.causes for each in caught] == [{1: "it starts below 0"}]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (PhaseMeans(0), "^width must be positive"),
        (BatchedPhaseMeans(0), "^width must be positive"),
        (ft.Chen(0), "^intervals must be"),
        (ft.Transformed(ft.AutoFuzzy(0), []), "season_length must be"),
        ({"good": Mean(), "bad": PhaseMeans(0)}, "^width must be positive"),
    ],
)
def test_a_wrong_setting_is_an_error_and_no_failure_of_the_series(model, message):
    series = {"a": monthly([1, np.nan]), "b": monthly(range(9)), "c": monthly(range(20))}
    for data in (long_frame(series), list(series.values())):
        with pytest.raises(ValueError, match=message):
            ft.forecast(data, 1, model)
        with pytest.raises(ValueError, match=message):
            ft.backtest_many(model, data)


def test_series_that_all_fail_alike_are_still_the_series_fault():
    with pytest.warns(ft.SeriesWarning, match="2 series failed"):
        ft.forecast([[13, 1], [13, 1]], 1, PhaseMeans())


def test_a_subclass_keeps_its_own_fit_and_predict():
    class Capped(BatchedPhaseMeans):
        def predict(self, h, X=None, level=None):
            result = super().predict(h, X, level)
            result.mean = np.minimum(result.mean, 2)
            return result

    class Forgetful(Mean):
        def fit(self, y, X=None, missing="raise"):
            return super().fit(y[1:], X, missing)

    assert rows_of(ft.forecast(long_frame({"a": pd.Series([4, 6])}), 1, Capped())) == [("a", 2, 2)]
    assert ft.forecast([[0, 4, 6]], 1, Forgetful())[0].mean[0] == 5


@both_ways
def test_arrays_of_any_number_type_share_a_list_with_other_series(model):
    data = [np.array([1, 3], np.int8), [2, 6], np.array([4, np.nan]), np.array([5, 9], np.float32)]
    data += [np.empty(0), np.array([np.inf])]
    with pytest.warns(ft.SeriesWarning) as caught:
        forecasts = ft.forecast(data, 1, model(), level=80, missing="fill")
    assert_array_equal([each.upper[80][0] - 80 for each in forecasts], [2, 4, 4, 7, np.nan, np.nan])
    assert [each.index[0] for each in forecasts[:4]] == [2] * 4
    assert list(caught[0].message.failures) == [4, 5]


def test_memory_beyond_the_answer_does_not_grow_with_the_number_of_series(monkeypatch):
    monkeypatch.setattr("fuzzyts._frames._runner.COMPILED_BLOCK_ROWS", 5000)

    def peak_bytes(n_series):
        ids, steps = np.divmod(np.arange(200 * n_series), 200)
        data = pd.DataFrame({"unique_id": ids, "ds": steps, "y": np.cos(steps)})
        tracemalloc.start()
        try:
            ft.forecast(data, 2, level=80)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak_bytes(2)
    # A further series adds less than one copy of its 24 bytes a row.
    assert peak_bytes(1000) - peak_bytes(100) < 900 * 200 * 24
