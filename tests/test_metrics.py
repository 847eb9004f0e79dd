import numpy as np
import pytest

from fuzzyts import metrics

ACTUAL, FORECAST = [10, 20, 40, 30], [12, 15, 40, 45]


@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        (metrics.mse, 254 / 4),
        (metrics.rmse, 63.5**0.5),
        (metrics.mae, 22 / 4),
        (metrics.mape, (0.2 + 0.25 + 0 + 0.5) / 4),
        (metrics.smape, (4 / 22 + 10 / 35 + 0 + 30 / 75) / 4),
        (metrics.direction_accuracy, 2 / 3),
    ],
)
def test_worked_values(metric, expected):
    assert metric(ACTUAL, FORECAST) == pytest.approx(expected)


def test_mase_scales_by_the_seasonal_naive_error():
    assert metrics.mase(ACTUAL, FORECAST, [1, 5, 2, 8]) == pytest.approx(5.5 / (13 / 3))
    assert metrics.mase(ACTUAL, FORECAST, [1, 5, 2, 8], season_length=2) == pytest.approx(5.5 / 2)


def test_smape_of_zero_for_zero_is_no_error():
    assert metrics.smape([0, 1], [0, 0]) == 1


@pytest.mark.parametrize(
    ("metric", "arguments", "cause"),
    [
        (metrics.rmse, ([1, 2], [1]), "have 2 and 1 values"),
        (metrics.rmse, ([], []), "at least 1"),
        (metrics.mae, ([1, 2], [np.nan, 2]), "forecast has a missing value.*position 0"),
        (metrics.mape, ([1, 0], [1, 1]), "0 at position 1"),
        (metrics.mase, ([1], [2], [3, 3]), "which is 0"),
        (metrics.mase, ([1], [2], [3]), "train needs more than"),
        (metrics.direction_accuracy, ([1], [2]), "at least 2 values"),
    ],
)
def test_undefined_errors_are_refused(metric, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        metric(*arguments)


def test_intervals_worked_by_hand():
    lower, upper = [10, 22, 30, 20], [12, 25, 39, 40]
    assert metrics.coverage(ACTUAL, lower, upper) == 0.5
    score = metrics.interval_score(ACTUAL, lower, upper, level=80)
    assert score == pytest.approx((2 + 3 + 9 + 20 + 10 * (2 + 1)) / 4)
    with pytest.raises(ValueError, match="lower is above upper at position 0"):
        metrics.coverage(ACTUAL, upper, lower)
    with pytest.raises(ValueError, match="percent"):
        metrics.interval_score(ACTUAL, lower, upper, level=0.8)
