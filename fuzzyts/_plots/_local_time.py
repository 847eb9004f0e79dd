"""An axis in the local time of one zone. Importing this imports matplotlib."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
from matplotlib.dates import DateConverter


class LocalTime(DateConverter):
    """Takes a date without a zone as it stands, and converts one with a zone to `zone`."""

    def __init__(self, zone: datetime.tzinfo | None) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._zone = zone

    def convert(self, value: Any, unit: Any, axis: Any) -> Any:  # type: ignore[override]
        if (times := np.asarray(value)).dtype.kind in "OU":
            value = np.frompyfunc(self._to_local, 1, 1)(times)
        return super().convert(value, unit, axis)  # type: ignore[no-untyped-call]

    @staticmethod
    def default_units(x: Any, axis: Any) -> None:
        """matplotlib would label the axis in the zone of `x`, and so shift it a second time."""

    def _to_local(self, time: Any) -> Any:
        if isinstance(time, str):
            return np.datetime64(time, "us").item()
        if getattr(time, "tzinfo", None) is None:
            return time
        return time.astimezone(self._zone or time.tzinfo).replace(tzinfo=None)
