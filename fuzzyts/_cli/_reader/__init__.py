"""Reads a table as people save it: bytes, then rows, columns, numbers and dates.

Where the file allows two readings, the ValueError names the line, the value and the flag.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fuzzyts._cli._reader._body import read_body
from fuzzyts._cli._reader._cells import Cells, factorize, fold, quote
from fuzzyts._cli._reader._columns import QUARTER_NAMES, WEEK_NAMES, Choice, choose_columns
from fuzzyts._cli._reader._dates import Times, parse_dates, parse_with_format
from fuzzyts._cli._reader._decoding import Text, decode, require_legible
from fuzzyts._cli._reader._kinds import Kind
from fuzzyts._cli._reader._layout import Layout, find_layout
from fuzzyts._cli._reader._numbers import DecimalHints, parse_numbers, proven_decimal
from fuzzyts._cli._reader._numeric_times import parse_numeric_times
from fuzzyts._cli._reader._periods import mark_periods
from fuzzyts._typing import Floats, Ints


@dataclass(frozen=True)
class ReadOptions:
    """What the user has settled. An empty `time` means that the rows have no dates."""

    column: str | None = None
    id: str | None = None
    time: Sequence[str] | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    date_format: str | None = None
    na: Sequence[str] = ()
    lines: slice | None = None


@dataclass(frozen=True)
class Table:
    """The rows in the file's order. `series` indexes `ids`, which is None for a single series."""

    column: str
    values: Floats
    times: Times | None
    ids: list[str] | None
    series: Ints
    lines: Ints
    notes: list[str]


def read_table(data: bytes, options: ReadOptions) -> Table:
    names = [name for name in (options.column, options.id, *(options.time or ())) if name]
    text = decode(data, options.encoding, names)
    lines = text.lines
    if options.lines:
        # Blank lines stand in for those above, so that messages give the file's own numbers.
        lines = [""] * min(options.lines.start, len(lines)) + lines[options.lines]
    layout = find_layout(lines, options.separator)
    choice = choose_columns(layout.columns, options.column, options.id, options.time)
    body = read_body(lines, layout, choice)

    times = _read_times(body.times, choice, options) if body.times else None
    hints = _decimal_hints(layout, choice, options.decimal)
    values, notes = parse_numbers(body.values, hints, options.na)
    ids, series = _read_ids(body.ids, text) if body.ids else (None, np.zeros(len(values), np.int64))
    notes += _describe_lookalikes(ids or [])
    if text.guessed:
        notes.append(f"not valid UTF-8, read as {text.encoding}")
    if body.skipped:
        notes.append(_describe_skipped(body.skipped))
    return Table(str(choice.value), values, times, ids, series, body.values.lines, notes)


def _read_times(cells: Cells, choice: Choice, options: ReadOptions) -> Times:
    cells, places = cells.distinct()
    if options.date_format:
        times = parse_with_format(cells, options.date_format)
    elif periods := mark_periods(cells, *map(choice.time_is_called, (QUARTER_NAMES, WEEK_NAMES))):
        times = parse_dates(periods, None)
    elif len(choice.time) == 1 and choice.time[0].kind is Kind.NUMBER:
        times = parse_numeric_times(cells, choice.named_as_date)
    else:
        times = parse_dates(cells, options.date_order)
    return replace(times, values=times.values[places])


def _decimal_hints(layout: Layout, choice: Choice, given: str | None) -> DecimalHints:
    others = [
        text
        for column in layout.columns
        if column.kind is Kind.NUMBER and column not in (choice.value, choice.id, *choice.time)
        for text in column.sample
    ]
    # Semicolons and dates such as 31.12.2020 come from the lands of the decimal comma.
    dotted_dates = any(text.count(".") == 2 for column in choice.time for text in column.sample[:1])
    continental = layout.separator == ";" or (dotted_dates and layout.separator != ",")
    return DecimalHints(given, proven_decimal(others), "," if continental else ".")


def _read_ids(cells: Cells, text: Text) -> tuple[list[str], Ints]:
    cells, places = cells.distinct()
    require_legible(cells, text)
    names = [unicodedata.normalize("NFC", name).strip() for name in cells.texts]
    if "" in names:
        raise cells.error(names.index(""), "names no series: give every row its name")
    ids, merged = factorize(names)
    return ids, merged[places]


def _describe_lookalikes(ids: list[str]) -> list[str]:
    """They may be one series with a typing error, but they may also be two."""
    seen: dict[str, str] = {}
    for name in ids:
        if (other := seen.setdefault(fold(name).rstrip("."), name)) != name:
            return [f"{quote(other)} and {quote(name)} kept apart"]
    return []


def _describe_skipped(lines: list[int]) -> str:
    shown = ", ".join(map(str, lines[:5]))
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"skipped line{'s' * (len(lines) > 1)} {shown}{more}"
