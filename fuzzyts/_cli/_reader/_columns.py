"""Chooses the columns of values, times and series names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from fuzzyts._cli._reader._cells import fold, quote
from fuzzyts._cli._reader._kinds import Kind
from fuzzyts._cli._reader._layout import Column
from fuzzyts._cli._reader._numeric_times import plain_numbers, resembles_times

QUARTER_NAMES = r"(year[-_ ]?)?(quarter|qtr|quartal|trimestre)"
WEEK_NAMES = r"(year|iso)?[-_ ]?week"
_DATE_NAMES = (
    r"(.*[ _])?(date|datetime|timestamp)([ _].*)?|ds|day|month|period"
    rf"|{QUARTER_NAMES}|{WEEK_NAMES}"
    r"|datum|fecha|tarih|\u0434\u0430\u0442\u0430"
)
_YEAR_NAMES = r"year|yr|jahr|ann[e\xe9]e|a[n\xf1]o|anno|y[i\u0131]l|\u0433\u043e\u0434"
_STEP_NAMES = r"time|t|step|epoch"
_VALUE_NAMES = ("y", "value", "close")
# A date that is spread over columns, and how its parts are joined.
_SPREAD = {
    (_YEAR_NAMES, "month|mo|mon", "day", "hour|hr", "minute|min"): "{}-{}-{} {}:{:0>2}",
    (_YEAR_NAMES, "month|mo|mon", "day", "hour|hr"): "{}-{}-{} {}:00",
    (_YEAR_NAMES, "month|mo|mon", "day"): "{}-{}-{}",
    (_YEAR_NAMES, "month|mo|mon"): "{}-{}",
    (_YEAR_NAMES, "quarter|qtr"): "{} Q{}",
    (_YEAR_NAMES, "week"): "{} W{}",
}


@dataclass(frozen=True)
class Choice:
    """`time_format` joins the cells of the `time` columns into one date."""

    value: Column
    id: Column | None
    time: list[Column]
    time_format: str

    @property
    def named_as_date(self) -> bool:
        return self.time_is_called(_DATE_NAMES + "|time")

    def time_is_called(self, pattern: str) -> bool:
        return _is_called(self.time[0], pattern)


def choose_columns(
    columns: list[Column], value: str | None, id: str | None, time: Sequence[str] | None
) -> Choice:
    """Each is looked for unless it is named; an empty `time` means that there is none."""
    value_column = None if value is None else _find(columns, value, "--column")
    id_column = _called(columns, "unique[-_ ]?id") if id is None else _find(columns, id, "--id")
    free = [column for column in columns if column not in (value_column, id_column)]
    if time is None:
        time_columns, time_format = _guess_time(free, needs_value=value_column is None)
    else:
        time_columns = [_find(columns, name, "--time") for name in time]
        time_format = " ".join(["{}"] * len(time_columns))
    value_column = value_column or _guess_value([c for c in free if c not in time_columns])
    taken = [c.position for c in (value_column, id_column, *time_columns) if c]
    if len(set(taken)) < len(taken):
        raise ValueError("--column, --id and --time must name different columns")
    return Choice(value_column, id_column, time_columns, time_format)


def _find(columns: list[Column], name: str, flag: str) -> Column:
    found = [column for column in columns if name in column.names] or [
        column for column in columns if _words(name) in map(_words, column.names)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " or ".join(f"{flag} {column.position + 1}" for column in found[:5])
        raise ValueError(f"{len(found)} columns are called {quote(name)}: pass {numbers}")
    if name.isdecimal() and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    legible = all(name.isascii() for column in columns for name in column.names)
    raise ValueError(
        f"there is no column {quote(name)}: give {flag} the name or number of one of "
        + _listed(columns)
        + ("" if legible else "; if these look garbled, pass --encoding")
    )


def _words(name: str) -> str:
    """The same for net_sales and Net Sales."""
    return fold(re.sub(r"[_()\[\]]", " ", name))


def _listed(columns: list[Column]) -> str:
    return ", ".join(map(str, columns[:20])) + (", ..." if len(columns) > 20 else "")


def _is_called(column: Column, pattern: str) -> bool:
    return any(re.fullmatch(pattern, fold(name)) for name in column.names)


def _called(columns: list[Column], pattern: str) -> Column | None:
    return next((column for column in columns if _is_called(column, pattern)), None)


def _guess_time(columns: list[Column], needs_value: bool) -> tuple[list[Column], str]:
    if dated := [column for column in columns if column.kind is Kind.DATE]:
        # A column of export dates or of months may stand beside the one that counts.
        dates = max(dated, key=lambda column: len(set(column.sample)))
        clock = next(filter(_is_time_of_day, columns), None)
        repeats = len(set(dates.sample)) < len(dates.sample)
        return ([dates, clock], "{} {}") if clock and repeats else ([dates], "{}")
    for patterns, time_format in _SPREAD.items():
        parts = [part for pattern in patterns if (part := _called(columns, pattern))]
        if len(parts) == len(patterns):
            return parts, time_format

    calendar_names = f"{_DATE_NAMES}|{_YEAR_NAMES}"
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    if needs_value and len(numeric) == 1:
        # The only numbers are the values, unless their name says otherwise, and so does their
        # course or an empty column beside them.
        beside_empty = any(column.kind is Kind.MISSING and column.names for column in columns)
        named = [column for column in numeric if _is_called(column, calendar_names)]
        numeric = [column for column in named if beside_empty or _runs_like_time(column)]
    # Dates that we cannot read must stop the run, since the newest row may be the first.
    unread = [column for column in columns if column.kind is Kind.MIXED]
    guesses = [
        *(c for c in numeric + unread if _is_called(c, calendar_names)),
        *(c for c in numeric + unread if _is_called(c, _STEP_NAMES)),
        *(c for c in unread if c.position == 0 and len(set(c.sample)) > 1),
        *sorted(filter(_runs_like_time, numeric[:-1] or numeric), key=_numbers_rows),
    ]
    return guesses[:1], "{}"


def _is_time_of_day(column: Column) -> bool:
    first = "".join(column.sample[:1])
    return column.kind is Kind.MIXED and bool(re.match(r" *\d\d?:\d\d", first))


def _runs_like_time(column: Column) -> bool:
    numbers = plain_numbers(column.sample)
    return numbers is not None and resembles_times(numbers)


def _numbers_rows(column: Column) -> bool:
    """Whether it is the row numbers that pandas and R put first."""
    first = [text.strip() for text in column.sample[:2]]
    return column.position == 0 and first in (["0", "1"], ["1", "2"])


def _guess_value(columns: list[Column]) -> Column:
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    if len(numeric) > 1 and _numbers_rows(numeric[0]) and _runs_like_time(numeric[0]):
        del numeric[0]
    if len(numeric) == 1:
        return numeric[0]
    for name in _VALUE_NAMES:
        if len(named := [column for column in columns if _is_called(column, name)]) == 1:
            return named[0]
    if len(columns) == 1:
        return columns[0]
    if not columns:
        raise ValueError("found no column of values beside the dates: check the file, and --sep")
    raise ValueError(
        f"choose the values with --column, out of {_listed(numeric or columns)}"
        + ("" if columns[0].names else "; a series that runs along a row must become a column")
    )
