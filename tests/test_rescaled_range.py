import numpy as np
import pytest

from fuzzyts import datasets, metrics

SUNSPOTS = datasets.load("sunspots")


@pytest.mark.parametrize("bandwidth", [0, 1, 7, 308])
def test_against_los_formula(bandwidth):
    d, n = SUNSPOTS - SUNSPOTS.mean(), len(SUNSPOTS)
    products = [(1 - j / (bandwidth + 1)) * d[j:] @ d[:-j] for j in range(1, bandwidth + 1)]
    expected = np.ptp(d.cumsum()) / np.sqrt(n * (d @ d + 2 * sum(products)) / n)
    for unit in (1, 1e-200, 1e140):
        assert metrics.rescaled_range(unit * SUNSPOTS, bandwidth) == pytest.approx(expected)


def test_no_bandwidth_gives_kocaks_figure_of_1_6523(data_dir):
    y = np.loadtxt(data_dir / "imkb_2010.csv", delimiter=",", skiprows=1, usecols=1).round()
    assert metrics.rescaled_range(y) == pytest.approx(1.7526, abs=5e-5)
    assert metrics.rescaled_range(y, 4) == pytest.approx(1.6037, abs=5e-5)


def test_a_constant_and_too_wide_a_bandwidth_are_refused():
    with pytest.raises(ValueError, match="two different values"):
        metrics.rescaled_range([3, 3, 3])
    with pytest.raises(ValueError, match="bandwidth must be at most 2"):
        metrics.rescaled_range([1, 2, 3], 3)
