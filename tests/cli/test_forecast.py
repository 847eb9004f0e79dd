import sys

import numpy as np
import pandas as pd
import pytest

import fuzzyts as ft
from fuzzyts._cli._models import MODELS
from tests.cli.reading import write

MONTHS = np.arange("2015-01", "2020-01", dtype="M8[M]").astype("M8[D]")
SALES = np.round(100 + np.arange(60) + 20 * np.sin(np.arange(60) * np.pi / 6) ** 3, 2)
MONTHLY = write([("date", "sales"), *zip(MONTHS, SALES.tolist(), strict=True)])


def echo(run, text, n_values, flags=""):
    """One whole season of the seasonal naive forecast is the series as the model saw it."""
    flags += f" --model seasonal-naive --season {n_values} -H {n_values}"
    return run("forecast", flags, stdin=text)


def test_the_default_is_the_librarys_forecast_with_the_season_of_the_dates(run):
    outcome = run("forecast --level 80 95", stdin=MONTHLY)
    expected = ft.AutoFuzzy(season_length=12).fit(SALES).predict(12, level=[80, 95])
    assert outcome.out.startswith("ds,mean,lo-80,hi-80,lo-95,hi-95\n2020-01-01,")
    assert outcome.column("ds")[-1] == "2020-12-01"
    assert outcome.column("mean", float) == pytest.approx(expected.mean, rel=1e-14)
    assert outcome.column("lo-95", float) == pytest.approx(expected.lower[95], rel=1e-14)
    assert outcome.err == (
        "fuzzyts: column 'sales', 60 values; dates year first, 2015-01-01 to 2019-12-01, monthly; "
        "season 12; no gaps\n"
    )


@pytest.mark.parametrize("name", MODELS)
def test_each_model_by_name(run, name):
    model = ft.SeasonalNaive(12) if name == "seasonal-naive" else MODELS[name]()
    expected = pytest.approx(model.fit(pd.Series(SALES, MONTHS)).predict(3).mean, rel=1e-14)
    for spelling in (name, MODELS[name].__name__):
        assert (
            run("forecast -H 3 --model", spelling, stdin=MONTHLY).column("mean", float) == expected
        )


def test_every_forecaster_that_needs_no_other_has_a_name():
    classes = [getattr(ft, name) for name in ft.__all__]
    forecasters = {c for c in classes if isinstance(c, type) and issubclass(c, ft.Forecaster)}
    assert forecasters - set(MODELS.values()) == {ft.Forecaster, ft.MetaForecaster, ft.Transformed}


def test_direct_fuzzy_functions_take_seasons_and_holidays(run):
    flags = "forecast -H 9 --model direct --season 7 28 --holidays US"
    expected = ft.DirectFuzzyFunctions([7, 28], holidays="US").fit(DAYS).predict(9).mean
    assert run(flags, stdin=DAYS.to_csv()).column("mean", float) == pytest.approx(expected)


@pytest.mark.parametrize("header", ["unique_id", "Unique Id", "UNIQUE-ID", "UniqueID"])
def test_the_usual_id_column_is_found_however_it_is_spelt(run, header):
    rows = [(header, "ds", "y"), ("a", 2020, 1), ("a", 2021, 2), ("b", 2020, 5), ("b", 2021, 7)]
    assert run("forecast -H 1 --model naive", stdin=write(rows)).column("mean") == ["2", "7"]


def test_arguments_reach_the_model(run):
    settings = "--set order=2 --set intervals=average --set weighted=true"
    outcome = run("forecast -H 2 --model chen", settings, stdin=MONTHLY)
    expected = ft.Chen("average", order=2, weighted=True).fit(SALES).predict(2).mean
    assert outcome.column("mean", float) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "column", "count", "oldest", "newest"),
    [
        ("investing_tr_usdtry_weekly", "Şimdi", 432, "2014-08-03 2.145", "2022-11-06 18.5783"),
        ("investing_en_bist100_weekly", "Price", 53, "2019-12-08 1104.77", "2020-12-06 1370.7"),
        ("yahoo_xu100_2023_null", "Close", 248, "2023-01-02 5661.100098", "2023-12-29 7470.200195"),
        ("fred_djia_dots", "DJIA", 1260, "2013-07-22 15545.55", "2018-07-20 25058.12"),
    ],
)
def test_downloads_as_they_were_saved(run, data_dir, name, column, count, oldest, newest):
    path = data_dir / "as_saved" / f"{name}.csv"
    dates, values = zip(oldest.split(), newest.split(), strict=True)
    outcome = run("forecast -H 4 --column", column, path)
    assert f"column '{column}', {count:,} values" in outcome.err
    assert " to ".join(dates) in outcome.err
    assert outcome.column("mean", float) == pytest.approx([float(values[1])] * 4, rel=0.15)
    as_steps = f"--column {column} --freq none --missing drop"
    seen = echo(run, path.read_text("utf-8"), count, as_steps).column("mean")
    assert (seen[0], seen[-1]) == values


@pytest.mark.parametrize(
    ("times", "following", "season"),
    [
        ("1990 1991 1992", "1993", 1),
        ("1990 1995 2000", "2005", 1),
        ("2019Q2 2019Q3 2019Q4", "2020-01-01", 4),
        ("2019-11-30 2019-12-31 2020-01-31", "2020-02-29", 12),
        ("2024-01-05 2024-01-08 2024-01-09 2024-01-10 2024-01-11 2024-01-12", "2024-01-15", 5),
        ("2024-01-01T22:00+03:00 2024-01-01T23:00+03:00", "2024-01-02 00:00:00+03:00", 24),
    ],
)
def test_the_dates_go_on(run, times, following, season):
    text = write([("date", "y"), *((time, 5) for time in times.split())])
    outcome = run("forecast -H 1 --model naive", stdin=text)
    assert outcome.out == f"ds,mean\n{following},5\n"
    assert f"season {season};" in outcome.err


def test_without_dates_the_positions_go_on(run):
    assert run("forecast -H 2 --model naive", stdin="4\n5\n6\n").out == "ds,mean\n3,6\n4,6\n"


@pytest.mark.parametrize(
    ("rows", "flags", "seen", "note"),
    [
        ("2003,3 2002,2 2001,1", "", "1 2 3", "newest row first"),
        ("2002,2 2003,3 2001,1", "", "1 2 3", "rows sorted by date"),
        ("2003,3 2002,2 2001,1", "--no-dates --column y", "3 2 1", "no dates"),
        ("2001,1 2002,2 2002,2 2003,3", "", "1 2 3", "1 repeated row left out"),
        ("2001,1 2002,NA 2003,3 2005,5", "", "1 1 3 3 5", "2 missing values filled"),
        ("2001,1 2002,NA 2003,3 2005,5", "--missing drop", "1 3 5", "2 missing values dropped"),
        ("2000, 2001,1 2002,2 2003,", "", "1 2", "2 missing values at the ends left out"),
        ("2001,1 2003,3 2005,5", "--freq YS", "1 1 3 3 5", "2 missing values filled"),
        ("2024-01-01,1 2024-03-01,3", "--freq monthly", "1 1 3", "1 missing value filled"),
        ("2024-01-29,3 2024-01-01,1 2024-01-04,2", "--freq none", "1 2 3", "no gaps"),
        ("2024-01-05,1 2024-01-06, 2024-01-07, 2024-01-08,2 2024-01-09,3", "", "1 2 3", "trading"),
    ],
)
def test_order_and_gaps(run, rows, flags, seen, note):
    outcome = echo(run, "\n".join(["date,y", *rows.split()]), len(seen.split()), flags)
    assert outcome.column("mean") == seen.split()
    assert note in outcome.err
    assert outcome.err.count("\n") == 1


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("2001,1 2002,2 2002,3", "", "2002 (line 3) and 2002 (line 4) have different values"),
        ("2001,1 2002,NA 2003,3", "--missing raise", "line 3 has no value"),
        ("2001,1 2002,2 2004,3", "--missing raise", "skip 1 between 2002 (line 3) and 2004"),
        ("2001,1 2002,2 2030,3", "", "skip 27 between 2002 (line 3) and 2030 (line 4)"),
        ("2000,1 2005,2 2010,3 2012,4", "", "2012 (line 5) does not fit after 2010"),
        ("2024-01-01,1 2024-01-04,2 2024-01-29,3", "", "--freq none"),
        ("2024-01-01,1", "", "--freq"),
        ("2024-01-01,1", "--freq often", "--freq must be"),
        ("1,1 2,2", "--freq MS", "set --season"),
        ("2024-01-01,NA", "", "column 'y' has no values"),
        ("2001, 2002,", "--missing raise", "column 'y' has no values"),
        ("2001,1 2002,2", "--level 100", "level"),
        ("2001,1 2002,2", "--model recurrent", "too short"),
        ("2001,1 2002,2", "--model chen --set depth=2", "no parameter 'depth'"),
        ("2001,1 2002,2", "--model chen --set order=two", "order must be an integer"),
        ("2001,1 2002,2", "--plot out.pgf", "no picture format"),
        ("2001,1 2002,2", "--plot absent/out.png", "no folder"),
    ],
)
def test_mistakes_get_a_message_and_no_output(run, rows, flags, message):
    outcome = run("forecast", flags, stdin="\n".join(["date,y", *rows.split()]))
    assert (outcome.code, outcome.out) == (1, "")
    assert message in outcome.err.partition("fuzzyts: error: ")[2]
    assert "filled" not in outcome.err


SHOPS = "shop,year,y\n10,2002,4\n9,2001,1\nb,2003,7\n10,2001,3\n9,2002,2\nb,2002,6\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_many_series_come_sorted_by_name_and_time(run, jobs):
    assert echo(run, SHOPS, 2, f"--id shop --jobs {jobs}").out.split() == [
        "unique_id,ds,mean",
        *("9,2003,1", "9,2004,2", "10,2003,3", "10,2004,4", "b,2004,6", "b,2005,7"),
    ]


def test_many_series_without_the_flag_point_to_it(run):
    assert "--id" in run("forecast", stdin=SHOPS).err


@pytest.mark.parametrize("rows", ["a,2001,5\n", "a,2001,\na,2002,\n", "a,2001,5\na,2001,6\n"])
def test_one_bad_series_does_not_stop_the_rest(run, rows):
    outcome = echo(run, SHOPS + rows, 2, "--id shop")
    assert outcome.column("mean") == ["1", "2", "3", "4", "", "", "6", "7"]
    assert "warning: series 'a' failed: " in outcome.err
    assert echo(run, SHOPS + rows, 2, "--id shop --on-error raise").code == 1


def test_another_frequency_does_not_pass_for_trading_days(run):
    days = np.arange("2020-01-01", "2021-01-01", dtype="M8[D]")
    series = {"a": days[np.is_busday(days)], "daily": days[:30], "weekly": days[:70:7]}
    rows = [(name, day, 5) for name, dates in series.items() for day in dates]
    outcome = run("forecast -H 1 --model naive --id 1", stdin=write(rows))
    assert outcome.column("mean") == ["5", "", ""]
    assert "'weekly' failed: too few of the dates follow trading days" in outcome.err


def test_it_is_an_error_if_every_series_fails(run):
    outcome = echo(run, SHOPS, 3, "--id shop")
    assert (outcome.code, outcome.out) == (1, "")


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        *((name, f"'{name}") for name in ("=1+1", "+A1", "-A1", "@SUM(A1)", "-1+1", "\uff1d1")),
        ("\t=1", "'=1"),
        ("-5", "-5"),
        ("a;=1", '"a;=1"'),
        ('=T("a,b")', '"\'=T(""a,b"")"'),
    ],
)
def test_names_that_would_be_formulas_stay_text(run, name, cell):
    text = write([("unique_id", "ds", "y"), (name, 1, 5), (name, 2, 5)])
    assert run("forecast -H 1 --model naive", stdin=text).out.splitlines()[1] == f"{cell},3,5"
    backtest = run("backtest --model naive", stdin=text)
    assert backtest.out.splitlines()[1].startswith(f"{cell},naive,")


def test_a_plot_has_a_panel_for_each_series(run, tmp_path):
    text = SHOPS.replace("b,", "$\\b$,")
    assert run("forecast --id shop --model naive --plot", tmp_path / "a.svg", stdin=text).code == 0
    assert (tmp_path / "a.svg").read_text().count('id="axes_') == 3


def test_a_plot_without_matplotlib_names_the_extra(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    outcome = run("forecast --plot a.png", stdin=MONTHLY)
    assert outcome.code == 1
    assert "pip install babel matplotlib" in outcome.err


def test_zeros_stand_for_absent_days_and_empty_cells(run):
    text = "date,y\n2024-03-04,\n2024-03-05,2\n2024-03-08,1\n2024-03-10,3\n2024-03-11,\n"
    outcome = echo(run, text, 8, "--missing zero")
    assert outcome.column("mean") == ["0", "2", "0", "0", "1", "0", "3", "0"]
    assert "daily; season 8; 5 missing values read as 0" in outcome.err


def test_weekends_that_are_listed_without_values_are_closed(run):
    days = pd.date_range("2024-01-01", "2024-03-01")
    rows = [(day.date(), "" if day.weekday() > 4 else 5) for day in days]
    outcome = run("forecast -H 1 --model naive", stdin=write([("date", "y"), *rows]))
    assert outcome.out == "ds,mean\n2024-03-04,5\n"


@pytest.mark.parametrize(
    ("freq", "following"),
    [("12h", "2024-01-03 12:00:00"), ("2B", "2024-01-05"), ("1D0h", "2024-01-04")],
)
def test_any_frequency_of_pandas(run, freq, following):
    flags = f"forecast -H 1 --model naive --missing fill --freq {freq}"
    assert run(flags, stdin="date,y\n2024-01-01,1\n2024-01-03,2\n").column("ds") == [following]


def shop(index):
    """Busy from 08:00 to 16:59, and on Fridays."""
    noise = np.random.default_rng(0).normal(size=len(index))
    busy = ((index.hour >= 8) & (index.hour < 17)) | (index.weekday == 4)
    return pd.Series(np.where(busy, 100, 10) + noise, index, name="y").rename_axis("ds")


DAYS = shop(pd.date_range("2023-06-01", "2024-12-20"))
SAME_ANSWER = {
    "a clock change": (shop(pd.date_range("2024-03-10", "2024-04-02", freq="h", tz="CET")), "", {}),
    "a holiday": (shop(pd.bdate_range("2024-01-01", periods=120).drop("2024-06-12")), "", {}),
    "gaps": (DAYS[DAYS > 9.5], "--missing fill", {}),
    "sparse rows": (DAYS[DAYS > 11], "--missing zero", {}),
    "bounds": (DAYS.clip(9, 99), "--bounds 9 99", {"bounds": (9, 99)}),
    "one bound": (-DAYS, "--bounds -1000 none", {"bounds": (-1000, None)}),
    "a country": (DAYS, "--holidays US", {"holidays": "US"}),
    "listed holidays": (DAYS, "--holidays 2023-12-25", {"holidays": ["2023-12-25"]}),
    "seasons": (DAYS, "--season 7 28", {"season_length": [7, 28]}),
}


@pytest.mark.parametrize(("y", "flags", "params"), SAME_ANSWER.values(), ids=SAME_ANSWER)
def test_a_file_gets_the_same_forecast_as_a_series(run, tmp_path, y, flags, params):
    y.to_csv(tmp_path / "y.csv")
    outcome = run("forecast -H 30 --level 80", flags, tmp_path / "y.csv")
    missing = flags.split()[1] if "--missing" in flags else "raise"
    expected = ft.AutoFuzzy(**params).fit(y, missing=missing).predict(30, level=80).to_frame()
    assert outcome.column("ds", pd.Timestamp) == expected.index.tolist()
    for name in expected:
        assert outcome.column(name, float) == pytest.approx(expected[name].tolist(), rel=1e-9)


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("--bounds 5", 2, "takes LOW and HIGH"),
        ("--bounds 0 high", 2, "must be a number, or none"),
        ("--bounds 9 0", 1, "bounds"),
        ("--bounds 0 9 --model chen", 1, "chen cannot use --bounds"),
        ("--holidays Atlantis", 1, "no country"),
        ("--holidays US --no-dates --column sales", 1, "needs dates"),
    ],
)
def test_flawed_bounds_and_holidays(run, flags, code, message):
    outcome = run("forecast", flags, stdin=MONTHLY)
    assert (outcome.code, outcome.out) == (code, "")
    assert message in outcome.err


class Doubtful(ft.Naive):
    def _doubts(self, state, h, X, calendar):
        return ["It is high."] * bool(self._history[-1] > 5)


def test_unsound_forecasts_get_one_warning_with_their_names(run, monkeypatch):
    monkeypatch.setitem(MODELS, "naive", Doubtful)
    rows = [(name, t, y) for name, y in {"calm": 1, "a": 6, "b": 7}.items() for t in range(3)]
    outcome = run("forecast --id 1 --model naive", stdin=write([("id", "t", "y"), *rows]))
    assert "" not in outcome.column("mean")
    assert outcome.err.count("warning") == 1
    assert "may be unsound for series 'a', 'b'. For 'a': It is high." in outcome.err
