import pytest

import fuzzyts as ft
from fuzzyts._cli._models import QUICK_MODELS
from tests.cli.test_forecast import MONTHLY, SALES


def test_every_model_is_ranked(run):
    outcome = run("backtest -H 6", stdin=MONTHLY)
    assert sorted(outcome.column("model")) == sorted(QUICK_MODELS)
    errors = outcome.column("rmse", float)
    assert errors == sorted(errors)
    assert f"the last 2 windows of 6 steps; {outcome.column('model')[0]} is best" in outcome.err


def test_the_scores_are_the_librarys_with_naive_beside_them(run):
    outcome = run("backtest -H 2 --windows 5 --model chen", stdin=MONTHLY)
    expected = ft.backtest(ft.Chen(), SALES, 2, n_windows=5)
    for metric in ("rmse", "mae", "mape", "smape", "mase"):
        scores = dict(zip(outcome.column("model"), outcome.column(metric, float), strict=True))
        both = {"chen": expected.scores[metric], "naive": expected.naive_scores[metric]}
        assert scores == pytest.approx(both, rel=1e-5)


def test_many_series_by_hand(run):
    rows = [f"up,{value}" for value in (1, 2, 3, 4, 6)] + [f"zero,{v}" for v in (4, 1, 4, 2, 0)]
    flags = "backtest --id id --season 2 --model seasonal-naive"
    outcome = run(flags, stdin="\n".join(["id,y", *rows, "short,1"]))
    assert outcome.out.split() == [
        "unique_id,model,rmse,mae,mape,smape,mase,rmse_vs_naive",
        "short,naive,,,,,,",
        "short,seasonal-naive,,,,,,",
        "up,naive,2,2,0.333333,0.4,2,1",
        "up,seasonal-naive,3,3,0.5,0.666667,3,1.5",
        "zero,naive,2,2,,2,0.75,1",
        "zero,seasonal-naive,4,4,,2,1.5,2",
    ]
    assert "series 'short' failed" in outcome.err
    assert "no model beats the naive forecast" in outcome.err


def test_a_model_that_fails_leaves_the_others(run):
    outcome = run("backtest --model recurrent", stdin="1\n2\n4\n")
    assert outcome.column("rmse") == ["2", ""]
    assert "warning: recurrent failed: " in outcome.err


def test_a_constant_series_has_no_ratio(run):
    outcome = run("backtest --model chen", stdin="7\n" * 20)
    assert outcome.column("rmse") == ["0", "0"]
    assert outcome.column("rmse_vs_naive") == ["", ""]


def test_too_many_windows_name_the_flags(run):
    outcome = run("backtest -H 12 --windows 5", stdin=MONTHLY)
    assert outcome.code == 1
    assert "lower -H or --windows" in outcome.err


def test_intervals_are_scored_on_request(run):
    outcome = run("backtest -H 2 --windows 5 --model naive --level 80", stdin=MONTHLY)
    expected = ft.backtest(ft.Naive(), SALES, 2, n_windows=5, level=80).scores
    for name in ("coverage-80", "interval_score-80"):
        assert outcome.column(name, float) == pytest.approx([expected[name]], rel=1e-5)
