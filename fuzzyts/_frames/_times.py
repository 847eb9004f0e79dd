"""A column of times, to NumPy and back into the type that it came in."""

from __future__ import annotations

import datetime
import re
from typing import Any, NamedTuple

import narwhals.stable.v2 as nw
import numpy as np

from fuzzyts._dates._aliases import declared_frequency
from fuzzyts._dates._grid import NO_TIME
from fuzzyts._dates._text import parse_iso
from fuzzyts._dates._timeline import period_starts
from fuzzyts._dates._zone_names import zone_name
from fuzzyts._dates._zones import to_wall
from fuzzyts._frames import _columns
from fuzzyts._frames._columns import Column, as_arrow, by_slices, new_column, wrap
from fuzzyts._typing import Times

_TEXT = re.compile(r"[\d-]+(?:([T ])([\d:.]+))?( ?)(Z|UTC|[+-][\d:]+)?")
# The unit that an ISO text of each length ends with.
_TEXT_UNITS = {7: "M", 10: "D", 13: "h", 16: "m", 19: "s", 23: "ms", 26: "us", 29: "ns"}


class TimeType(NamedTuple):
    """How a column holds its times. It can be sent to another process.

    `form` is "steps", "days", "instants", "periods", "text" or "objects", or else "categories" or
    "boxed" for a column that holds values of the type `inner`. `empty` is the column without rows,
    and `example` one of its texts or objects.
    """

    form: str
    empty: Any
    zone: str | None = None
    example: Any = None
    inner: TimeType | None = None
    freq: Any = None

    @property
    def plain(self) -> TimeType:
        return self if self.inner is None else self.inner.plain

    def __str__(self) -> str:
        if self.plain.form == "steps":
            return "integers"
        return "dates without a time zone" if self.zone is None else "dates with a time zone"


def read_times(column: Column) -> tuple[Times, TimeType]:
    """Dates, which are in UTC if they have a zone, or step numbers. A missing one is NO_TIME."""
    native, arrow, empty = column.to_native(), as_arrow(column), _without_rows(column)
    if _columns.has_categories(column):
        codes, firsts = _columns.encode(column)
        times, inner = read_times(_columns.without_categories(_columns.take_few(column, firsts)))
        return times[codes], TimeType("categories", empty, inner.zone, None, inner, inner.freq)
    if column.implementation.is_pandas_like() and arrow is None:
        if native.dtype.kind == "M":
            zone = None if native.dt.tz is None else zone_name(native.dt.tz)
            times = native.array.asi8.view(f"M8[{native.dt.unit}]")
            return np.ascontiguousarray(times), TimeType("instants", empty, zone)
        if hasattr(native.dtype, "freq"):
            freq = declared_frequency(native.dtype)
            return period_starts(native.array), TimeType("periods", empty, freq=freq)
        if native.dtype == object:
            return _read_objects(column)
    dtype, arrow_type = column.dtype, "" if arrow is None else str(arrow.type)
    if dtype == nw.String or "string" in arrow_type:
        return _read_text(column)
    if dtype == nw.Date or arrow_type.startswith("date"):
        return by_slices(column, _days), TimeType("days", empty)
    if isinstance(dtype, nw.Datetime):
        return by_slices(column, _instants), TimeType("instants", empty, dtype.time_zone)
    if dtype.is_numeric():
        return by_slices(column, _steps), TimeType("steps", empty)
    raise _unsupported(column, f"not {dtype}")


def _without_rows(column: Column) -> Any:
    return _columns.take(column[:1], np.empty(0, np.int64)).to_native()


def _unsupported(column: Column, cause: str) -> TypeError:
    return TypeError(
        f"the column {column.name!r} must hold dates or integers, {cause}: "
        "convert it first, as with pandas.to_datetime or polars' str.to_date"
    )


def _days(column: Column) -> Times:
    if (arrow := as_arrow(column)) is not None:
        return np.asarray(arrow.cast("timestamp[ms]").to_numpy())
    return np.asarray(column.cast(nw.Datetime("ms")).to_numpy())


def _instants(column: Column) -> Times:
    """Both libraries hand NumPy the time in UTC."""
    arrow = as_arrow(column)
    return np.asarray((column.to_native() if arrow is None else arrow).to_numpy())


def _steps(column: Column) -> Times:
    if column.dtype.is_integer():
        if column.dtype in (nw.UInt64, nw.Int128, nw.UInt128) and (column.max() or 0) >= 2**63:
            raise _unsupported(column, "below 2**63")
        whole = column.cast(nw.Int64)
        return np.asarray((whole.fill_null(NO_TIME) if whole.null_count() else whole).to_numpy())
    values = _columns.read_numbers(column).astype(np.float64)
    missing = np.isnan(values)
    if (broken := ~missing & ((np.abs(values) > 2.0**53) | (np.rint(values) != values))).any():
        raise _unsupported(column, f"not {values[broken.argmax()]}")
    return np.where(missing, float(NO_TIME), values).astype(np.int64)


def _read_objects(column: Column) -> tuple[Times, TimeType]:
    native = column.to_native()
    example = next((value for value in native if _is_present(value)), "")
    if isinstance(example, str):
        return _read_text(column)
    if (unboxed := native.infer_objects()).dtype != object:
        times, inner = read_times(wrap(unboxed, column.name))
        return times, TimeType("boxed", _without_rows(column), inner.zone, None, inner, inner.freq)
    if not isinstance(example, datetime.date):
        raise _unsupported(column, f"not {example!r:.60}")
    # Days, and times whose offsets from UTC differ, have no type of their own in pandas.
    times, as_text = _read_text(column)
    return times, as_text._replace(form="objects", example=example)


def _is_present(value: Any) -> bool:
    return value is not None and (value == value) is True


def _read_text(column: Column) -> tuple[Times, TimeType]:
    codes, firsts = _columns.encode(column)
    values = _columns.to_list(_columns.take_few(column, firsts))
    texts = [v.isoformat() if isinstance(v, datetime.date) else v for v in values if v is not None]
    try:
        parsed, zone = parse_iso(texts)
    except ValueError as error:
        raise _unsupported(column, f"but {error}") from None
    times = np.full(len(values), "NaT", np.result_type(parsed, "M8[us]"))
    times[[value is not None for value in values]] = parsed
    example = max(texts, key=lambda text: (len(text), text), default="2000-01-01").strip()
    return times[codes], TimeType("text", _without_rows(column), zone, example)


def write_times(times: Times, name: Any, kind: TimeType) -> Column:
    """The reverse of `read_times`."""
    like = wrap(kind.empty, name)
    if kind.inner is not None:
        column = write_times(times, name, kind.inner)
        if kind.form == "categories":
            return _columns.with_categories(column, like)
        return wrap(column.to_native().astype(object), name)
    if kind.form == "steps":
        return _write_steps(times, like)
    if kind.form == "instants":
        return new_column(times, like)
    if kind.form == "periods":
        periods = like.__native_namespace__().PeriodIndex(times, dtype=kind.empty.dtype)
        return wrap(periods.to_series(index=range(len(times))), name)
    if kind.form == "days" or type(kind.example) is datetime.date:
        if (times != (days := times.astype("M8[D]"))).any():
            raise ValueError(
                f"the column {name!r} holds whole days, but freq leads to times between them: "
                "correct freq, or convert the column to times"
            )
        return new_column(days if kind.form == "days" else days.astype(object), like)
    distinct, which = np.unique(times, return_inverse=True)
    example = kind.example if kind.form == "text" else kind.example.isoformat()
    values: list[Any] = _as_text(distinct, kind.zone, example)
    if kind.form == "objects":
        values = [type(kind.example).fromisoformat(text) for text in values]
    return _columns.take(new_column(values, like), which)


def _write_steps(steps: Times, like: Column) -> Column:
    """A type that is too narrow for the steps to come gives way to 64-bit integers."""
    try:
        column = new_column(steps, like)
        if like.dtype == nw.Int64 or np.array_equal(_steps(column), steps):
            return column
    except Exception:  # Each library has an error of its own for an overflow.
        pass
    return nw.new_series(like.name, steps, backend=like.implementation)


def _as_text(times: Times, zone: str | None, example: str) -> list[str]:
    """Spelt as `example` is, with more digits only if the times need them."""
    parts = _TEXT.fullmatch(example)
    assert parts is not None
    separator, _, space, suffix = parts.groups("")
    wall, length = to_wall(times, zone), parts.start(3)
    units = (unit for size, unit in _TEXT_UNITS.items() if size >= length)
    unit: Any = next(unit for unit in units if np.all(wall.astype(f"M8[{unit}]") == wall))
    texts = [text.replace("T", separator or "T") for text in np.datetime_as_string(wall, unit)]
    if not suffix:
        return texts
    offsets = ((wall - times) // np.timedelta64(1, "m")).tolist()
    return [
        f"{t}{space}{_offset(minutes, suffix)}" for t, minutes in zip(texts, offsets, strict=True)
    ]


def _offset(minutes: int, example: str) -> str:
    if minutes == 0 and example.isalpha():
        return example
    sign, (hours, rest) = "-" if minutes < 0 else "+", divmod(abs(minutes), 60)
    if len(example) == len("+01") and rest == 0:
        return f"{sign}{hours:02}"
    return f"{sign}{hours:02}{'' if len(example) == len('+0100') else ':'}{rest:02}"
