import sys

import numpy as np
import pytest

from tests.cli.reading import read, times, write


def dated(texts, name="date", **options):
    return read(write([(name, "y"), *((text, 7) for text in texts)]), **options)


def spell(start, unit, count, spelling, step=1):
    days = (np.datetime64(start, unit) + step * np.arange(count)).astype("M8[D]")
    return [day.strftime(spelling) for day in days.tolist()], [str(day) for day in days]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"),
        *("%d-%m-%Y", "%d/%m/%y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%d. %m. %Y", "%m.%d.%Y"),
        *("%b %d, %Y", "%d %B %Y", "%d-%b-%y", "%d%b%Y", "%Y-%b-%d", "%A, %B %dth, %Y"),
        *("%Y-%m-%d 00:00:00", "%Y-%m-%dT00:00:00.000Z", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日"),
        *("%a %b %d 00:00:00 UTC %Y", "'%Y-%m-%d", " %Y\u2013%m\u2013%d "),
    ],
)
def test_days(spelling):
    texts, days = spell("2019-12-20", "D", 50, spelling)
    assert times(dated(texts)) == days


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m", "%Y%m", "%m/%Y", "%YM%m", "%Y.%m", "%b %Y", "%B %Y", "%Y %b", "%b-%y", "%y-%b"),
        *("%d/%m/%Y", "%m/%d/%Y", "%d/%m/%y", "%m/%d/%y", "%b '%y"),
    ],
)
@pytest.mark.parametrize("start", ["1949-01", "1998-11"])
def test_months(spelling, start):
    texts, days = spell(start, "M", 30, spelling)
    assert times(dated(texts)) == days


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        *(
            (texts, ["2019-10-01", "2020-01-01"])
            for texts in (
                ["2019Q4", "2020Q1"],
                ["2019-q4", "2020 Q1"],
                ["Q4 2019", "Q1/2020"],
                ["4Q19", "1Q20"],
                ["19Q4", "20Q1"],
                ["4th quarter 2019", "1st Qtr 2020"],
                ["2019:Q4", "2020:Q1"],
                ["T4 2019", "2020-T1"],
                ["2019 IV", "2020-I"],
                ["2019.4", "2020.1"],
                ["2019.75", "2020"],
                ["Okt 2019", "Jan 2020"],
                ["1 Eki 2019", "1 Oca 2020"],
                ["1 de octubre de 2019", "1 de enero de 2020"],
                ["oct. 2019", "janv. 2020"],
                ["43739", "43831"],
                ["1569888000", "1577836800"],
                ["1569888000000", "1577836800000"],
                ["2019-10-01 00:00:00-04:00", "2020-01-01 00:00:00-05:00"],
                ["2019-10-01", "01.01.2020"],
            )
        ),
        (["Jän 2020", "Mrz 2020"], ["2020-01-01", "2020-03-01"]),
        (["2020-01-01 09:00 EST"], ["2020-01-01T09:00:00"]),
        (["2019H2", "2020-S1"], ["2019-07-01", "2020-01-01"]),
        (["2020-W53", "2021-W01"], ["2020-12-28", "2021-01-04"]),
        (["1949", "1949.083", "1949.167"], ["1949-01-01", "1949-02-01", "1949-03-01"]),
        *(
            (texts, ["2000", "2001"])
            for texts in (
                ["2000", "2001"],
                ["2000.0", "2001.0"],
                ["FY2000", "FY2001"],
                ["2000-01", "2001-02"],
                ["2000/2001", "2001/2002"],
            )
        ),
        (["1/13/2020 12:30 am", "1/13/2020 1 PM"], ["2020-01-13T00:30:00", "2020-01-13T13:00:00"]),
        (["2020-01-01 23:00", "2020-01-01 24:00"], ["2020-01-01T23:00:00", "2020-01-02T00:00:00"]),
        (["2020010123", "2020010200"], ["2020-01-01T23:00:00", "2020-01-02T00:00:00"]),
        (["2020-01-01T00:00:00.25"], ["2020-01-01T00:00:00.250000"]),
    ],
)
def test_other_spellings(texts, expected):
    assert times(dated(texts)) == expected


@pytest.mark.parametrize(
    ("name", "texts", "last"),
    [
        ("quarter", "2019-1 2019-2 2019-3", "2019-07-01"),
        ("Year Quarter", "20193 20194 20201", "2020-01-01"),
        ("quarter", "2019-04 2020-01 2020-04", "2020-04-01"),
        ("date", "2019:3 2019:4 2020:1 2020:2", "2020-04-01"),
        ("date", "2019-1 2019-2 2019-3 2019-4", "2019-04-01"),
        ("week", "202001 202002 202003", "2020-01-13"),
        ("iso_week", "2020-52 2020-53 2021-1", "2021-01-04"),
    ],
)
def test_a_quarter_or_week_without_its_letter(name, texts, last):
    assert times(dated(texts.split(), name))[-1] == last


def test_hours_stay_consecutive_when_the_clocks_go_back():
    table = dated(["2020-10-25T02:00+02:00", "2020-10-25T02:00+01:00", "2020-10-25T03:00+01:00"])
    assert times(table) == [f"2020-10-25T0{hour}:00:00" for hour in (1, 2, 3)]
    assert table.times.zone == "+01:00"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Year,Month,y\n2019,12,7\n2020,1,7\n", ["2019-12-01", "2020-01-01"]),
        ("Year,Month,y\n2019,Dec,7\n2020,Jan,7\n", ["2019-12-01", "2020-01-01"]),
        ("y,quarter,year\n7,Q4,2019\n7,Q1,2020\n", ["2019-10-01", "2020-01-01"]),
        ("day,month,year,y\n2,1,2020,7\n3,1,2020,7\n", ["2020-01-02", "2020-01-03"]),
        (
            "Date,Time,y\n2020-01-01,09:00,7\n2020-01-01,10:00,7\n",
            ["2020-01-01T09:00:00", "2020-01-01T10:00:00"],
        ),
    ],
)
def test_a_date_spread_over_columns(text, expected):
    assert times(read(text)) == expected


@pytest.mark.parametrize(
    "texts",
    [
        ["01/02/2024", "01/03/2024", "01/04/2024"],
        ["01/02/2024", "01/02/2025", "01/02/2026"],
        ["01/02/24", "02/02/24", "05/02/24"],
    ],
)
def test_an_ambiguous_order_needs_the_flag(texts):
    with pytest.raises(
        ValueError, match=rf"line 2: '{texts[0]}' .*--date-order dmy for 2024-02-01"
    ):
        dated(texts)
    assert times(dated(texts, date_order="dmy"))[0] == "2024-02-01"
    assert times(dated(texts, date_order="mdy"))[0] == "2024-01-02"


@pytest.mark.parametrize(
    "text",
    [
        *("2021-02-29", "2020-13-01", "2020-O1-05", "2020-01-05 25:00", "2020Q5", "2021-W53"),
        *("", "0000-01-01", "5 Foo 2020", "2020-01-05T00:00Z", "2020", "2020-2021", "13/13/2020"),
    ],
)
@pytest.mark.parametrize("row", [1, 3])
def test_what_is_no_date_is_reported_with_its_line(text, row):
    texts = ["2020-01-01", "2020-01-02", "2020-01-03", "2020-01-04"]
    texts[row] = text
    with pytest.raises(ValueError, match=rf"line {row + 2}: '{text}'"):
        dated(texts)


def test_a_column_that_changes_its_order_is_refused():
    with pytest.raises(ValueError, match=r"line 4: '01/15/2020' .* when read day first"):
        dated(["13/01/2020", "14/01/2020", "01/15/2020"])


def test_days_without_a_year_are_not_taken_for_years():
    with pytest.raises(ValueError, match="without a year"):
        dated(["30-Jan", "31-Jan", "01-Feb", "02-Feb"])


def test_unknown_dates_stop_the_run_until_a_flag_explains_them():
    texts = ["2020~045", "2020~044"]
    with pytest.raises(ValueError, match=r"line 2: .*--date-format.*--no-dates"):
        dated(texts, name="when")
    assert times(dated(texts, date_format="%Y~%j")) == ["2020-02-14", "2020-02-13"]
    assert dated(texts, time=[]).times is None
    with pytest.raises(ValueError, match="does not fit --date-format"):
        dated(texts, date_format="%Y~%Y")


def test_only_other_languages_need_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "babel", None)
    assert times(dated(["Sept 2020", "Oct 2020"])) == ["2020-09-01", "2020-10-01"]
    with pytest.raises(ValueError, match=r"line 3: 'Okt 2020' .*pip install babel"):
        dated(["Sep 2020", "Okt 2020"])
