"""Where times lie on an axis, which depends on what was drawn there first.

pandas draws a regular series against the numbers of its periods, in local time; an irregular one
against instants; and one with any other index against its labels or its row numbers.
"""

from __future__ import annotations

import datetime
import warnings
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fuzzyts._dates._timeline import period_starts
from fuzzyts._optional import import_optional
from fuzzyts._plots._axes import whole_ticks
from fuzzyts._typing import Floats, Times

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A line is taken for the same series if it holds this many of its values in a row.
_MATCHED_VALUES = 12


def place_times(ax: Axes, indexes: list[Any], values: Floats) -> Any:
    """The x of each time in the `indexes`, one after another. The first times have the `values`.

    An axis that is still empty is made ready for them.
    """
    times = np.concatenate([_local_times(index) for index in indexes])
    siblings = ax.get_shared_x_axes().get_siblings(ax)
    drawn_on = any(each.has_data() for each in siblings)
    period = next(filter(None, (getattr(each, "freq", None) for each in siblings)), None)
    has_dates = period is None and any(_counts_days(each.xaxis) for each in siblings)
    if drawn_on and not has_dates:
        x: Floats | None
        if period is not None and times.dtype.kind == "M":
            x = _period_numbers(times, period)
        else:
            x = _along_line(ax, values, len(times))
        if x is not None:
            # pandas has fixed the limits at its own data.
            if period is not None:
                left, right = ax.get_xlim()
                ax.set_xlim(min(left, x.min()), max(right, x.max()))
            return x
    if times.dtype.kind != "M":
        if times.dtype.kind == "i" and not drawn_on:
            whole_ticks(ax)
        return times

    from matplotlib.dates import date2num

    zone = getattr(indexes[0], "tz", None)
    if not (drawn_on and has_dates):
        _prepare_for_dates(ax, zone, alone=len(siblings) == 1)
    if zone is not None and ax.xaxis.get_units() is not None:  # type: ignore[no-untyped-call]
        times = np.concatenate([index.tz_convert(None).to_numpy() for index in indexes])
    # As numbers, they leave the converter of pandas in its place.
    return date2num(times) if drawn_on and has_dates else times  # type: ignore[no-untyped-call]


def _counts_days(axis: Any) -> bool:
    """The unit of an axis of dates is its time zone."""
    return axis.have_units() and isinstance(axis.get_units(), datetime.tzinfo | None)


def _local_times(index: Any) -> Times:
    """Periods at their start, and zoned dates on their own clock."""
    if hasattr(index, "to_timestamp"):
        return period_starts(index)
    if getattr(index, "tz", None) is not None:
        index = index.tz_localize(None)
    return np.asarray(index)


def _period_numbers(times: Times, period: Any) -> Floats:
    """Times that share a period are spread over it."""
    pandas = import_optional("pandas", "pandas")
    with warnings.catch_warnings():
        # pandas has deprecated periods of business days, but still draws with them.
        warnings.simplefilter("ignore", FutureWarning)
        periods = pandas.DatetimeIndex(times.astype("M8[us]")).to_period(period)
        numbers: Floats = periods.asi8.astype(np.float64)
        if len(np.unique(numbers)) < len(np.unique(times)):
            starts, ends = period_starts(periods), period_starts(periods + 1)
            numbers += (times - starts) / (ends - starts)
    return numbers


def _along_line(ax: Axes, values: Floats, count: int) -> Floats | None:
    """`count` steps along a line that shows the same series, if there is one."""
    tail = values[-_MATCHED_VALUES:]
    for line in ax.lines:
        x, y = np.asarray(line.get_xydata()).T
        if 1 < len(tail) <= len(y):
            same = np.flatnonzero((sliding_window_view(y, len(tail)) == tail).all(axis=1))
            if len(same) == 1:
                end = same[0] + len(tail) - 1
                steps: Floats = x[end] + (x[end] - x[end - 1]) * (
                    np.arange(count) + 1 - len(values)
                )
                return steps
    return None


def _prepare_for_dates(ax: Axes, zone: datetime.tzinfo | None, alone: bool) -> None:
    """Whatever is drawn later lands in its place, be it in local time or in a zone."""
    from fuzzyts._plots._local_time import LocalTime

    dates, axis = import_optional("matplotlib.dates", "plot"), cast(Any, ax.xaxis)
    # Axes that share their x do not share a converter, and before 3.10 none could be set for good.
    if alone and hasattr(axis, "set_converter") and not axis.have_units():
        axis.set_converter(LocalTime(zone))
    elif zone is not None:
        axis.axis_date(zone)
    locator = dates.AutoDateLocator(axis.get_units())
    axis.set_major_locator(locator)
    axis.set_major_formatter(dates.ConciseDateFormatter(locator, axis.get_units()))
