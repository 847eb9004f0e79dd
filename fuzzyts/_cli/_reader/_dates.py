"""From dates in words and figures to datetime64, in the one order that fits the whole column."""

from __future__ import annotations

import datetime
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyts._cli._reader._cells import Cells, factorize, shapes_of, tidy
from fuzzyts._cli._reader._clock import add_time_of_day
from fuzzyts._cli._reader._date_forms import ORDERS, DateGroup, date_form
from fuzzyts._cli._reader._month_names import english_month, number_months
from fuzzyts._dates._calendar import DAY
from fuzzyts._typing import Ints

_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DATE_CURE = "describe it with --date-format, or pass --no-dates to take the rows in order"
# Weekends and holidays make the longest step a few times the shortest. Months misread as days
# make it 60 to 350 times.
_EVEN, _UNEVEN = 10, 40

Fields = defaultdict[str, Ints]


@dataclass(frozen=True)
class Times:
    """`values` are datetime64, or int64 for years and counts. `zone` follows them in print.

    Where the offset changes within the file, `rules` names a time zone in which it does so too.
    """

    values: Any
    note: str
    zone: str = ""
    rules: str | None = None


def parse_dates(cells: Cells, order: str | None) -> Times:
    groups = _group_by_shape(cells)
    months = _month_numbers(cells, groups)
    orders = [o for o in ORDERS if any(o in group.form.readings for group in groups)]
    if orders and order:
        orders = [order]
    fields = {o: _read_fields(groups, months, o, len(cells.texts)) for o in orders or [""]}
    if (years := _whole_years(groups, next(iter(fields.values())))) is not None:
        return Times(years, "years")
    _require_years(cells, groups, next(iter(fields.values())))

    days = {o: _to_days(fields[o]) for o in fields}
    chosen = _choose_order(cells, days, all(group.form.dotted for group in groups))
    fixed = next(iter(groups[0].form.readings.values()))
    note = _ORDER_NAMES.get(chosen or "".join(fixed), "")
    if months:
        note = "with month names"
    moments, zone, rules = add_time_of_day(days[chosen], cells, groups)
    return Times(coarsen(moments), f"dates {note or 'by period'}", zone, rules)


def parse_with_format(cells: Cells, date_format: str) -> Times:
    moments = []
    for row, text in enumerate(cells.texts):
        try:
            moment = datetime.datetime.strptime(text.strip(), date_format)
            if moment.tzinfo:
                moment = moment.astimezone(datetime.UTC)
        except (ValueError, OverflowError, re.error):
            raise cells.error(row, f"does not fit --date-format {date_format!r}") from None
        moments.append(moment.replace(tzinfo=None))
    values = coarsen(np.array(moments, dtype="M8[us]"))
    return Times(values, f"dates as {date_format}", "+00:00" * ("%z" in date_format))


def coarsen(moments: Any) -> Any:
    """In days or seconds, if that loses nothing."""
    for unit in ("M8[D]", "M8[s]"):
        if (moments.astype(unit) == moments).all():
            return moments.astype(unit)
    return moments


def _group_by_shape(cells: Cells) -> list[DateGroup]:
    texts = tidy(cells.texts)
    shapes, kinds = factorize(shapes_of(texts))
    by_kind = np.split(np.argsort(kinds, kind="stable"), np.bincount(kinds).cumsum()[:-1])
    groups = []
    for shape, rows in zip(shapes, by_kind, strict=True):
        if (form := date_form(shape)) is None:
            raise cells.error(rows[0], f"is not a date that we know: correct it, {DATE_CURE}")
        joined = "".join([texts[row] for row in rows.tolist()]).encode("ascii", "replace")
        digits = np.frombuffer(joined, np.uint8).reshape(len(rows), -1) - ord("0")
        groups.append(DateGroup(form, rows, digits))
    return groups


def _month_numbers(cells: Cells, groups: list[DateGroup]) -> dict[str, int]:
    rows = {g.form.month_name: g.rows[0] for g in reversed(groups) if g.form.month_name}
    try:
        months = number_months(rows)
    except ImportError as error:
        months, cure = {}, f"for months in other languages, {error}"
        rows = {name: row for name, row in rows.items() if not english_month(name)}
    else:
        cure = f"correct it, check --encoding, {DATE_CURE}"
    if unknown := [row for name, row in rows.items() if name not in months]:
        raise cells.error(min(unknown), f"has no month that we know: {cure}")
    return months


def _read_fields(groups: list[DateGroup], months: dict[str, int], order: str, n: int) -> Fields:
    """Each field of each date; -1 where a date does not have the field."""
    fields: Fields = defaultdict(lambda: np.full(n, -1))
    short_years = np.zeros(n, dtype=bool)
    for group in groups:
        readings = group.form.readings
        spans = readings.get(order) or next(iter(readings.values()))
        for field, span in spans.items():
            fields[field][group.rows] = group.number(span)
        if group.form.month_name:
            fields["m"][group.rows] = months[group.form.month_name]
        width = spans["y"][1] - spans["y"][0]
        short_years[group.rows] = width == 2
        if width == 1:
            fields["y"][group.rows] = -1
    if short_years.any():
        fields["y"][short_years] = _add_century(fields["y"][short_years])
    return fields


def _add_century(years: Ints) -> Ints:
    """Keeps the years together, across 1999 too, and ends them at most ten years from now."""
    seen = np.unique(years)
    last = seen[np.diff(seen, append=seen[0] + 100).argmax()]
    horizon = datetime.date.today().year + 10
    full: Ints = horizon - (horizon - last) % 100 - (last - years) % 100
    return full


def _whole_years(groups: list[DateGroup], fields: Fields) -> Ints | None:
    """The first year of each of FY2019, 2019-2020 or 2019/20, if the column holds only those."""
    signatures = {group.form.signature for group in groups}
    ends = np.maximum(fields["e"], fields["m"])
    spans = signatures <= {"YY", "Yn"} and (ends % 100 == (fields["y"] + 1) % 100).all()
    return fields["y"] if signatures == {"Y"} or (spans and len(ends) > 1) else None


def _require_years(cells: Cells, groups: list[DateGroup], fields: Fields) -> None:
    """Jan-20 is a month, unless the number changes faster than the name: then it is a day."""
    if all(group.form.signature in ("Mn", "nM") for group in groups):
        same_month = np.diff(fields["m"]) == 0
        if same_month.any() and 2 * same_month.sum() >= len(same_month):
            raise cells.error(0, f"may be a day without a year: add the years, {DATE_CURE}")


def _to_days(fields: Fields) -> Any:
    """NaT where the fields make no date."""
    year, month, day, week = (fields[name] for name in "ymdw")
    for name, months_each in (("q", 3), ("h", 6)):
        month = np.where(fields[name] >= 0, (fields[name] - 1) * months_each + 1, month)
    days = days_from_fields(year, month, np.where(day < 0, 1, day))
    if (week >= 0).any():
        # ISO weeks start on Monday, and belong to the year of their Thursday.
        first_thursday = np.busday_offset(
            (year - 1970).astype("M8[Y]"), 0, roll="forward", weekmask="Thu"
        )
        thursday = first_thursday + 7 * (week - 1)
        in_year = thursday.astype("M8[Y]") == first_thursday.astype("M8[Y]")
        days = np.where(in_year & (week > 0), thursday - 3 * DAY, days)
    return days


def days_from_fields(year: Ints, month: Ints, day: Ints | int) -> Any:
    """NaT where there is no such day."""
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1) * DAY
    exists = (year > 0) & (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    return np.where(exists, days, np.datetime64("NaT", "D"))


def _choose_order(cells: Cells, days: dict[str, Any], dotted: bool) -> str:
    valid = {order: dates for order, dates in days.items() if not np.isnat(dates).any()}
    if not valid:
        order = min(days, key=lambda order: np.isnat(days[order]).sum())
        manner = f" when read {_ORDER_NAMES[order]}, like the others" if order else ""
        raise cells.error(
            int(np.isnat(days[order]).argmax()),
            f"is not a date{manner}: correct it, or check --date-order and --date-format",
        )
    spread = {order: _longest_step_over_shortest(dates) for order, dates in valid.items()}
    if min(spread.values()) <= _EVEN:
        valid = {order: dates for order, dates in valid.items() if spread[order] < _UNEVEN}
    if "ymd" in valid:
        # With two-digit years nearly any date can be turned round, but not the rows' order.
        valid = {order: dates for order, dates in valid.items() if _is_sorted(dates)} or valid
    if dotted and "dmy" in valid:
        return "dmy"
    (first, dates), *others = valid.items()
    for other, other_dates in others:
        if (differs := dates != other_dates).any():
            row = int(differs.argmax())
            raise cells.error(
                row,
                f"is ambiguous: pass --date-order {first} for {dates[row]}, "
                f"or --date-order {other} for {other_dates[row]}",
            )
    return first


def _longest_step_over_shortest(days: Any) -> float:
    steps = np.diff(np.unique(days))
    return float(steps.max() / steps.min()) if len(steps) else 1.0


def _is_sorted(days: Any) -> bool:
    return bool((days[1:] >= days[:-1]).all() or (days[1:] <= days[:-1]).all())
