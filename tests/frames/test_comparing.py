"""Several models in one call, under names that utilsforecast reads."""

import numpy as np
import pytest
from utilsforecast import losses
from utilsforecast.evaluation import evaluate

import fuzzyts as ft
from tests.frames.kinds import KINDS, as_table, lazy_kinds_too, long_frame, random_walks, rows_of
from tests.toy_models import Mean

WALKS = random_walks(3)
FRAME = long_frame(WALKS)
MODELS = {"naive": ft.Naive(), "mean": Mean()}


@lazy_kinds_too
def test_each_model_of_a_dict_has_its_columns(kind):
    answer = as_table(ft.forecast(kind(FRAME), 2, MODELS, level=80))
    for i, (name, model) in enumerate(MODELS.items()):
        own = answer.select([0, 1, *range(2 + 3 * i, 5 + 3 * i)])
        assert own.column_names[2:] == [name, f"{name}-lo-80", f"{name}-hi-80"]
        assert rows_of(own) == rows_of(ft.forecast(FRAME, 2, model, level=80))


@pytest.mark.parametrize("kind", [KINDS["pandas"], KINDS["polars"]])
@pytest.mark.parametrize("options", [{"model": MODELS}, {"model": Mean(), "alias": "mean"}])
def test_utilsforecast_scores_a_backtest_as_we_do(kind, options):
    windows = {"h": 6, "n_windows": 1, "level": [80]}
    answer = ft.backtest_many(data=kind(FRAME), **options, **windows)
    metrics = [losses.rmse, losses.coverage, losses.winkler_score]
    theirs = as_table(evaluate(answer, metrics, level=[80])).to_pandas()
    for label, y in WALKS.items():
        ours = ft.backtest(MODELS, y, **windows)["mean"].scores
        expected = [ours["rmse"], ours["coverage-80"], ours["interval_score-80"]]
        assert list(theirs["mean"][theirs["unique_id"] == label]) == pytest.approx(expected)


def test_utilsforecast_plots_a_forecast():
    pytest.importorskip("matplotlib").use("agg")
    from utilsforecast.plotting import plot_series

    answer = ft.forecast(FRAME, 3, Mean(), alias="f", level=80)
    ax = plot_series(FRAME, answer, ids=["s00"], level=[80]).axes[0]
    [line] = [line for line in ax.lines if line.get_label() == "f"]
    assert list(line.get_ydata()[-3:]) == list(answer["f"][:3])
    assert len(ax.collections) == 1


def test_a_backtest_without_names_keeps_the_naive_column():
    answer = ft.backtest_many(Mean(), FRAME, level=80)
    assert list(answer) == ["unique_id", "ds", "cutoff", "y", "mean", "lo-80", "hi-80", "naive"]


def test_a_model_that_fails_on_a_series_leaves_the_other_models_forecasts():
    models = {"any": Mean(), "long": Mean(needs=30)}
    with pytest.warns(ft.SeriesWarning, match="'s01': model 'long': y is too short"):
        answer = ft.backtest_many(models, FRAME, n_windows=2)
    assert answer["any"].notna().all()
    assert list(answer["long"].notna()) == [False] * 4 + [True] * 2


def test_a_list_gives_a_list_for_each_model():
    forecasts = ft.forecast([[1, 3], [4, 8]], 1, MODELS)
    means = {name: [each.mean[0] for each in listed] for name, listed in forecasts.items()}
    assert means == {"naive": [3, 8], "mean": [2, 6]}
    backtests = ft.backtest_many(MODELS, [[1, 3, 8]])
    assert [each.scores["mae"] for [each] in backtests.values()] == [5, 6]


@pytest.mark.parametrize("refit", [True, False])
def test_a_backtests_intervals_are_those_of_predict(refit):
    y = WALKS["s00"].to_numpy()
    result = ft.backtest(ft.Naive(), y, n_windows=2, level=[95, 80], refit=refit)
    model = ft.Naive().fit(y[:-1]) if refit else ft.Naive().fit(y[:-2]).update(y[-2])
    expected = model.predict(1, level=95)
    assert (result.lower[95][1], result.upper[95][1]) == (expected.lower[95], expected.upper[95])
    inside = (result.lower[80] <= result.actuals) & (result.actuals <= result.upper[80])
    assert result.scores["coverage-80"] == np.mean(inside)
