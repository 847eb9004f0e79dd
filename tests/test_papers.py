import shutil

import numpy as np
import pytest

from fuzzyts import SeasonalNaive, _papers, datasets, grids, metrics
from fuzzyts._papers import _bas_2015, _baselines, _kocak_2013, _tak_2018, _tak_2020
from fuzzyts._papers._data import FILES, read_folder, read_predictions
from fuzzyts._papers._experiment import Split


@pytest.fixture(autouse=True)
def small_grids(monkeypatch):
    recurrent = {"p": [1, 2, 4], "q": [1, 2], "n_clusters": [2, 3]}
    monkeypatch.setattr(grids, "bas_2015", lambda: {"n_clusters": [5], "hidden": [1]})
    monkeypatch.setattr(_baselines, "_FUNCTION_COUNTS", [3])
    monkeypatch.setattr(_baselines, "_ANFIS_ORDERS", [1])
    monkeypatch.setattr(_baselines, "_CHEN_GRID", {"intervals": [7, 14]})
    monkeypatch.setattr(_bas_2015, "_COUNTS", [7])
    monkeypatch.setattr(_kocak_2013, "_HIDDEN", [1])
    monkeypatch.setattr(_kocak_2013, "_ORDERS", [2])
    monkeypatch.setattr(grids, "tak_2020", recurrent.copy)
    monkeypatch.setattr(_tak_2018, "BEER_GRID", recurrent)
    monkeypatch.setattr(_tak_2020, "BEER_GRID", recurrent)
    monkeypatch.setattr(_tak_2020, "_TAIEX_GRID", recurrent)
    monkeypatch.setattr(_tak_2020, "_SEEDS", [0])


def figures(output):
    """Published, its settings, chosen on test, chosen on training and naive, by experiment."""
    rows = [line.strip("| ").split("|") for line in output.splitlines() if line.startswith("|")]
    return {
        name.strip(): [None if cell.strip() == "-" else float(cell) for cell in cells]
        for name, *cells in rows
        if not name.startswith(("experiment", "-"))
    }


def test_the_bundled_experiments(capsys):
    _papers.run(None)
    output, progress = capsys.readouterr()
    table = figures(output)
    assert len(table) == len(progress.splitlines()) == 20
    assert "[20/20]" in progress
    assert "[20/20]" not in output
    assert "--data" in output
    assert table["Dow Jones 2010, printed Z"] == [10.52, 10.52, 10.49, 26.80, 14.35]
    assert table["beer, printed Z"][:2] == [17.07, 17.09]
    assert table["enrolments, in sample: network"][1] <= 161.58
    assert table["enrolments, in sample: distribution"][:4] == [353.14, 353.14, None, 353.14]
    assert table["enrolments, in sample: average"][:4] == [280.70, 280.70, None, 323.48]
    assert table["enrolments, in sample: Chen, order 3"][:2] == [294.44, 430.25]
    assert table["enrolments, in sample: Hwang, window 5"][:2] == [528.12, 533.05]
    assert table["TAIFEX, last 16"][-1] == 91.33


def test_the_experiments_on_further_series(capsys, monkeypatch, data_dir):
    monkeypatch.setattr(_tak_2018, "_CASES", _tak_2018._CASES[::4])
    _papers.run(data_dir)
    output = capsys.readouterr().out
    table = figures(output)
    assert table["IMKB, the appendix's R/S statistic"] == [1.65, 1.75, None, None, None]
    assert table["Dow Jones 2013, last 4: ANFIS"][::4] == [255.53, 72.24]
    assert table["BIST 2009, last 15: fuzzy functions"][::4] == [534.13, 540.17]
    assert table["IMKB, last 7: fuzzy ARMA"] == [606.07, 606.07, 556.68, 1021.83, 903.56]
    kocak = figures(output.partition("## Bas")[0])
    kocak = {name: row for name, row in kocak.items() if ":" in name and "network" not in name}
    differing = [name for name, (published, ours, *_) in kocak.items() if ours != published]
    assert (len(kocak), differing) == (14, ["IMKB, last 7: Chen, high order"])
    assert table["beer, last 16"][-1] == 22.26
    taiex = [row for name, row in table.items() if name.startswith("TAIEX") and ":" not in name]
    assert np.mean([row[0] for row in taiex]) == pytest.approx(83.45)
    assert np.mean([row[-1] for row in taiex]) == pytest.approx(86.8, abs=0.05)
    for name, (_, _, on_test, on_training, _) in table.items():
        if name.startswith(("TAIEX", "BIST 20")) and "last" in name:
            assert on_test <= on_training, name
    for case in _tak_2018._CASES:
        # The raw series ends where the printed table does, so the naive errors agree.
        raw, printed = table[f"{case.name}, Algorithm 2"], table[f"{case.name}, printed Z"]
        assert raw[-1] == pytest.approx(printed[-1], rel=1e-3)


def test_the_errors_that_the_printed_tables_contradict():
    def errors(name):
        Z, actual, n_test = read_predictions(name)
        return (
            Z[-n_test:],
            actual[-n_test:],
            np.sqrt(((Z.T - actual)[:, -n_test:] ** 2).mean(axis=1)),
        )

    footers = [1079.77, 1022.34, 1091.57, 954.67, 907.42, 1043.02, 918.3, 987.32, 1031.13, 991.45]
    assert np.abs(errors("bist_2011")[2] - footers).min() > 10
    Z, actual, columns = errors("bist_2012")
    assert round(columns[9]) == 559
    # Table 21's column has the error of column j's footer. In its place, Equation 29 holds.
    table_21 = np.array([56461.83, 55329.15, 54546.99, 54533.63, 54731.61, 55193.92, 55460.04])
    assert round(metrics.rmse(actual, table_21)) == 465
    assert round(metrics.rmse(actual, 0.04 * Z[:, 8] + 0.96 * table_21), 2) == 467.13


def test_fuzzy_functions_see_the_lags_before_each_value():
    y = datasets.load("sunspots")
    model = _baselines._FunctionsOfLags(2, 3).fit(y[:221])
    lags = np.column_stack([y[219:286], y[220:287]])
    np.testing.assert_allclose(model.one_step(y[221:288]), model.functions_.predict(lags))
    assert np.sqrt(np.nanmean(model.residuals_**2)) == pytest.approx(14.986, abs=0.01)


def test_the_choice_on_training_data_does_not_see_the_test_set():
    """The cycle is 2 long in training, and 3 long in the test set."""
    split = Split(np.array([0, 6] * 9 + [0] + [0, 6, 0] * 2, float), 6)
    scores = split.compare(None, SeasonalNaive(1), {"season_length": [2, 3]})
    assert scores.chosen_on_test == 0
    assert scores.chosen_on_training == split.error(SeasonalNaive(2)) > 0


def test_a_path_that_is_no_folder_and_a_folder_without_the_series(tmp_path, capsys):
    with pytest.raises(ValueError, match="is not a folder"):
        _papers.run(tmp_path / "absent")
    with pytest.raises(ValueError, match=r"lacks aus_beer_quarterly\.csv, bist100"):
        _papers.run(tmp_path)
    assert capsys.readouterr().out == ""


@pytest.fixture
def folder(data_dir, tmp_path):
    for name in FILES.values():
        shutil.copyfile(data_dir / name, tmp_path / name)
    return tmp_path


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "has 0 values from 2010-10 to 2010-12"),
        (b"date,value\n2010-10-01,1\n", "has 1 values from 2010-10 to 2010-12"),
        (b"date,value\n2010-10-01,nan\n", "cannot read"),
        (b"date;value\n01.10.2010;1\n", "cannot read"),
        (b"\xff\xfe\x00", "cannot read"),
    ],
)
def test_a_bad_file_is_named(folder, content, message):
    (folder / FILES["imkb"]).write_bytes(content)
    with pytest.raises(ValueError, match=message) as caught:
        read_folder(folder)
    assert FILES["imkb"] in str(caught.value)


def test_rows_may_come_newest_first(folder):
    expected, path = read_folder(folder).imkb, folder / FILES["imkb"]
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header, *reversed(rows)]))
    np.testing.assert_array_equal(read_folder(folder).imkb, expected)
