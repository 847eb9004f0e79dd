"""What is wrong with a series of a frame, told by column and time, since rows have no order."""

from __future__ import annotations

import numpy as np

from fuzzyts._dates import Frequency
from fuzzyts._dates._grid import Flaw, explain_dates
from fuzzyts._dates._zones import to_wall
from fuzzyts._frames._layout import Layout
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Times
from fuzzyts.models._assembly import Block

_GAP_CURE = 'pass missing="fill", missing="zero" or missing="drop"'
_CURES = {
    "hole": _GAP_CURE,
    "huge holes": "correct a date that is far from the others, or resample the series",
    "misfit": "correct the date, or name the right step with freq",
    "not trading": "forecast the series with other open days in a call of their own, or pass "
    'freq="D" with missing="zero" if a closed day counts as 0',
}


def explain_in_frame(
    flaw: Flaw, block: Block, frequency: Frequency, layout: Layout, zone: str | None
) -> str:
    """The cause and the cure."""
    name, row = str(layout.target), flaw.row
    if flaw.kind == "no date":
        return f"{layout.time} is missing in a row: drop or date it"
    if flaw.kind == "misfit" and block.times[row] == block.times[row + 1]:
        return (
            f"{name} repeats the date {time_text(block.times[row:], zone)}: add up such rows, or "
            "name all the columns that tell the series apart in id_col"
        )
    if flaw.kind != "values":
        cause = explain_dates(flaw, frequency, block.times, name).rpartition(": ")[0]
        return f"{cause}: {_CURES[flaw.kind]}"

    series = int(np.searchsorted(block.offsets, row, "right")) - 1
    if np.isnan(block.y[block.rows(series)]).all():
        return f"every value of {name} is missing: leave the series out"
    values = np.append(block.y[row], [] if block.X is None else block.X[row])
    too_large = np.abs(values) > MAX_MAGNITUDE
    column = int((too_large if too_large.any() else np.isnan(values)).argmax())
    subject = f"the regressor {layout.regressors[column - 1]!r}" if column else name
    when = time_text(block.times[row:], zone)
    if too_large.any():
        size = "an infinite value" if np.isinf(values[column]) else "too large a value"
        return f"{subject} has {size} at {when}: remove or replace it"
    cure = f"fill it, or make {name} missing there too" if column else _GAP_CURE
    return f"{subject} has a missing value (NaN) at {when}: {cure}"


def time_text(times: Times, zone: str | None) -> str:
    """The first of `times`, on the local clock."""
    time = to_wall(times[:1], zone)
    return str((np.datetime_as_string(time, "auto") if time.dtype.kind == "M" else time)[0])
