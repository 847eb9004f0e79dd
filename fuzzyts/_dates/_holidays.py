"""Holidays, from a country's code or from a list of dates, as a code for each row."""

from __future__ import annotations

import functools
import zlib
from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates._places import DAY_SECONDS, Calendar
from fuzzyts._optional import import_optional
from fuzzyts._typing import Ints

# A fitted model keeps its holidays, so that its forecasts do not depend on a package's version.
YEARS_AHEAD = 30


class HolidayTable(NamedTuple):
    """Ascending days since 1970, each with a positive code that recurs with the holiday."""

    days: Ints
    codes: Ints

    def codes_of(self, calendar: Calendar) -> Ints | None:
        """The code of each row's holiday, or 0. A week takes the first holiday in its 7 days."""
        if calendar.seconds is None or len(self.days) == 0:
            return None
        days = calendar.seconds // DAY_SECONDS
        following = np.minimum(np.searchsorted(self.days, days), len(self.days) - 1)
        wait = self.days[following] - days
        within = (wait >= 0) & (wait < max(calendar.step_seconds / DAY_SECONDS, 1))
        return np.where(within, self.codes[following], 0)


NO_HOLIDAYS = HolidayTable(np.empty(0, np.int64), np.empty(0, np.int64))


def holiday_table(holidays: Any, calendar: Calendar) -> HolidayTable:
    """The `holidays` argument of a model, over the years of `calendar` and those that follow."""
    if holidays is None:
        return NO_HOLIDAYS
    if calendar.seconds is None:
        raise ValueError(
            "holidays needs dates, and y has none: give y a date index, or leave holidays out"
        )
    if not isinstance(holidays, str):
        return _listed_holidays(holidays)
    span = np.array([calendar.seconds.min(), calendar.seconds.max()], "M8[s]")
    first, last = (span.astype("M8[Y]").view(np.int64) + 1970).tolist()
    return _country_holidays(holidays, first, last + YEARS_AHEAD)


def _listed_holidays(dates: Any) -> HolidayTable:
    try:
        # The text of a date starts with its local day, whatever its type or time zone.
        texts = [str(date)[:10] for date in dates]
        days = np.unique(np.array(texts, "M8[D]"))
        if any(text.count("-") != 2 for text in texts):
            raise ValueError
    except (TypeError, ValueError):
        raise ValueError(
            'holidays must be a country code, such as "US", or a list of dates, such as '
            f'["2024-12-25"], got {dates!r:.80}'
        ) from None
    return HolidayTable(days.view(np.int64), np.ones(len(days), np.int64))


@functools.lru_cache(maxsize=64)
def _country_holidays(code: str, first_year: int, last_year: int) -> HolidayTable:
    package = import_optional("holidays", "holidays")
    country, _, region = code.upper().partition("-")
    try:
        years = range(max(first_year, 1), min(last_year, 9998) + 1)
        named = package.country_holidays(country, subdiv=region or None, years=years)
    except NotImplementedError:
        raise ValueError(
            f"holidays={code!r} is no country that the holidays package knows: pass a code such "
            'as "US", "DE" or "DE-BY", or a list of dates'
        ) from None
    days = sorted(named)
    codes = [1 + zlib.crc32(named[day].encode()) for day in days]
    return HolidayTable(np.array(days, "M8[D]").view(np.int64), np.array(codes, np.int64))
