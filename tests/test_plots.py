import io
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft

matplotlib.use("agg")

Y = ft.datasets.load("sunspots")
ENROLLMENTS = ft.datasets.load("enrollments")
POINTS = np.random.default_rng(0).normal(size=(60, 3)) + np.repeat([[0], [6]], 30, axis=0)
METHODS = Y[:40, None] + np.random.default_rng(0).normal([0, 1, 30, 31], 2, (40, 4))
SWARM = ft.GreyWolf(8, 20)

PICTURES = {
    "forecast": lambda: ft.Naive().fit(Y).predict(1, level=80).plot,
    "backtest": lambda: ft.backtest(ft.Naive(), Y, 3, n_windows=2).plot,
    "chen": lambda: ft.Chen(7).fit(Y).plot_sets,
    "song-chissom": lambda: ft.SongChissom().fit(Y).plot_sets,
    "fuzzy-arma": lambda: ft.FuzzyARMA().fit([7] * 20).plot_sets,
    "yu": lambda: ft.Yu().fit(Y).plot_sets,
    "cheng": lambda: ft.Cheng().fit(Y).plot_sets,
    "tsaur": lambda: ft.Tsaur().fit(Y).plot_sets,
    "fuzzy-rules": lambda: ft.FuzzyRules().fit(Y).plot_sets,
    "anfis": lambda: ft.ANFIS().fit(Y).plot_sets,
    "anfis training": lambda: ft.ANFIS().fit(Y).plot_convergence,
    "network": lambda: ft.UnionANN().fit([0] * 20).plot_sets,
    "clusters": lambda: lambda ax=None: ft.FuzzyCMeans(2).fit(POINTS).plot(POINTS, ax),
    "swarm": lambda: SWARM.minimize(lambda x: x @ x, [(-1, 1)] * 2).plot,
    "recurrent": lambda: ft.RecurrentFuzzyFunctions(optimizer=SWARM).fit(Y).plot_convergence,
    "functions": lambda: ft.MetaFuzzyFunctions(2, 2).fit(METHODS, Y[:40]).plot,
    "meta-forecaster": lambda: ft.MetaForecaster([ft.Naive(), ft.Chen(), ft.Chen(9)]).fit(Y).plot,
}


@pytest.fixture
def ax():
    return Figure().subplots()


def labelled(ax):
    handles, labels = ax.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))


def texts(artists):
    return [artist.get_text() for artist in artists]


def render(ax):
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("name", PICTURES)
def test_given_axes_are_drawn_on_and_no_figure_is_opened(name, ax):
    open_figures = pyplot.get_fignums()
    assert PICTURES[name]()(ax=ax) is ax
    assert ax.has_data()
    assert pyplot.get_fignums() == open_figures
    render(ax)


def test_without_axes_each_picture_gets_a_figure():
    plot = PICTURES["forecast"]()
    figures = {plot().figure, plot().figure}
    assert len(figures) == 2
    for figure in figures:
        pyplot.close(figure)


@pytest.mark.parametrize("name", PICTURES)
def test_a_missing_matplotlib_names_the_extra(name, monkeypatch):
    plot = PICTURES[name]()
    for module in [module for module in sys.modules if module.startswith("matplotlib")]:
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot()


def test_a_forecast_continues_its_history_inside_its_bands(ax):
    forecast = ft.SeasonalNaive(11).fit(Y[:300]).update(Y[300:]).predict(4, level=[95, 80])
    drawn = labelled(forecast.plot(ax))
    assert list(drawn) == ["history", "forecast", "80%", "95%"]
    assert_array_equal(drawn["history"].get_xydata(), np.c_[249:309, Y[249:]])
    assert_array_equal(drawn["forecast"].get_xydata(), np.c_[308:313, np.r_[Y[-1], forecast.mean]])
    for level in (80, 95):
        outline = drawn[f"{level}%"].get_paths()[0].vertices
        assert set(outline[outline[:, 0] == 311, 1]) == {
            forecast.lower[level][2],
            forecast.upper[level][2],
        }


def test_a_forecast_without_history_is_drawn_alone(ax):
    drawn = labelled(ft.Forecast(Y[:3], {}, {}, index=np.arange(3)).plot(ax))
    assert_array_equal(drawn.pop("forecast").get_ydata(), Y[:3])
    assert not drawn


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.date_range("2001-01-31", periods=12, freq="ME"), "2002-01-31"),
        (pd.period_range("2001Q1", periods=12, freq="Q"), "2004-01-01"),
        (pd.date_range("2001-01-01", periods=12, freq="h", tz="Asia/Tokyo"), "2001-01-01T12"),
    ],
)
def test_dates_are_drawn_as_dates_in_local_time(index, following, ax):
    y = pd.Series(Y[:13], index.append(index[-1:].shift(1)))
    ft.Naive().fit(y[:12]).predict(1, level=80).plot(ax)
    assert labelled(ax)["forecast"].get_xdata()[-1] == np.datetime64(following)
    ax.clear()
    ft.backtest(ft.Naive(), y, n_windows=2).plot(ax)
    assert labelled(ax)["forecast"].get_xdata()[-1] == np.datetime64(following)
    render(ax)


def test_one_step_windows_form_one_line(ax):
    drawn = labelled(ft.backtest(ft.SeasonalNaive(11), Y, n_windows=5).plot(ax))
    assert_array_equal(drawn["forecast"].get_xydata(), np.c_[304:309, Y[293:298]])
    assert_array_equal(drawn["naive"].get_xydata(), np.c_[304:309, Y[303:308]])
    assert_array_equal(drawn["actual"].get_xydata(), np.c_[284:309, Y[284:]])


def test_longer_windows_each_start_at_their_cutoff(ax):
    drawn = labelled(ft.backtest(ft.SeasonalNaive(11), Y, 2, n_windows=2).plot(ax))
    expected = np.r_[Y[304], Y[294:296], np.nan, Y[306], Y[296:298], np.nan]
    assert_array_equal(drawn["forecast"].get_ydata(), expected)
    assert_array_equal(drawn["cutoff"].get_xdata(), [304, 306])


def test_each_window_has_its_band(ax):
    result = ft.backtest(ft.Naive(), Y, 2, n_windows=2, level=80)
    _, second = (path.vertices for path in labelled(result.plot(ax))["80%"].get_paths())
    assert set(second[second[:, 0] == 308, 1]) == {result.lower[80][1, 1], result.upper[80][1, 1]}


def test_interval_sets_peak_at_their_midpoints(ax):
    ft.Chen(ft.Intervals(13000, 1000)).fit(ENROLLMENTS).plot_sets(ax)
    assert texts(ax.texts) == [f"A{k}" for k in range(1, 8)]
    assert_array_equal(ax.lines[2].get_xydata(), np.c_[13500:18000:1000, [0, 0.5, 1, 0.5, 0]])
    assert ax.get_xlim() == (13000, 20000)


def test_of_very_many_sets_an_even_spread_is_drawn(ax):
    ft.Chen(90_000).fit(Y).plot_sets(ax)
    assert (len(ax.lines), len(ax.texts)) == (300, 16)


def test_the_networks_sets_peak_at_its_centres_and_sum_to_one(ax):
    model = ft.UnionANN(n_clusters=4, n_init=1).fit(ENROLLMENTS)
    curves = np.array([line.get_xydata() for line in model.plot_sets(ax).lines])
    assert_array_equal([curve[curve[:, 1].argmax(), 0] for curve in curves], model.centers_)
    assert_allclose(curves[:, :, 1].sum(axis=0), 1)


def test_one_feature_gives_membership_curves(ax):
    model = ft.FuzzyCMeans(3).fit(ENROLLMENTS)
    curves = [line.get_ydata() for line in model.plot(ENROLLMENTS, ax).lines]
    assert_allclose(np.transpose(curves), model.memberships_[ENROLLMENTS.argsort()])


def test_more_features_give_a_scatter_coloured_by_cluster(ax):
    model = ft.FuzzyCMeans(2).fit(POINTS)
    points, centers = model.plot(POINTS, ax).collections
    assert_array_equal(points.get_offsets(), POINTS[:, :2])
    assert_array_equal(centers.get_offsets(), model.cluster_centers_[:, :2])
    assert_array_equal(points.get_facecolor()[:, :3], centers.get_facecolor()[model.labels_, :3])


@pytest.mark.parametrize(("floor", "scale"), [(0, "log"), (100, "linear"), (-100, "linear")])
def test_convergence_is_logarithmic_only_where_that_helps(floor, scale, ax):
    result = SWARM.minimize(lambda x: x @ x + floor, [(-1, 1)] * 2)
    assert_array_equal(result.plot(ax).lines[0].get_ydata(), result.history)
    assert ax.get_yscale() == scale


def test_weights_are_a_table_with_the_chosen_function_marked(ax):
    names = ["a", "b", "$c^$", "d"]
    model = ft.MetaFuzzyFunctions(2, 2).fit(pd.DataFrame(METHODS, columns=names), Y[:40])
    model.plot(ax)
    chosen = ["chosen" in label for label in texts(ax.get_yticklabels())]
    assert_array_equal(ax.images[0].get_array()[chosen], [model.weights_])
    assert texts(ax.get_xticklabels()) == names
    assert texts(ax.texts) == ["0.50"] * 4
    render(ax)


def test_a_table_too_wide_for_numbers_gets_a_colour_bar(ax):
    ft.MetaFuzzyFunctions(2, 2).fit(np.tile(METHODS, 5), Y[:40]).plot(ax)
    assert not ax.texts
    assert ax.images[0].colorbar is not None


def test_periods_before_1678_are_drawn():
    y = pd.Series([1.0, 2, 3], pd.period_range("1500", periods=3, freq="Y"))
    history = ft.Naive().fit(y).predict(2).plot().lines[0]
    assert history.get_xdata()[0] == np.datetime64("1500-01-01")
