"""Dates written as integers: 20194 for a quarter, 201912 for a month, 20191231 for a day."""

from __future__ import annotations

import numpy as np

from fuzzyts._dates import _calendar as calendar
from fuzzyts._typing import Ints, Times

QUARTER_DIGITS, MONTH_DIGITS, DAY_DIGITS = 5, 6, 8
_FIRST_YEAR, _LAST_YEAR = 1800, 2199


def date_digits(numbers: Ints) -> int:
    """How many digits the `numbers` have if they all spell dates, or else 0."""
    if len(numbers) == 0:
        return 0
    digits = len(str(numbers[0]))
    if digits not in (QUARTER_DIGITS, MONTH_DIGITS, DAY_DIGITS):
        return 0
    years, rest = np.divmod(numbers, 10 ** (digits - 4))
    if years.min() < _FIRST_YEAR or years.max() > _LAST_YEAR:
        return 0
    if np.array_equal(to_digits(from_digits(numbers, digits), digits), numbers):
        # Steps of 10 or 100 that happen to end in 1 are no dates, and nor is 20001 to 20004.
        return digits if digits != QUARTER_DIGITS or np.ptp(years) * np.ptp(rest) else 0
    counts_on = (np.diff(np.unique(numbers)) == 1).any()
    if digits == MONTH_DIGITS and np.ptp(years) and counts_on and 0 < rest.min() <= rest.max() < 54:
        raise ValueError(
            f"times such as {numbers[rest.argmax()]} look like a year and a week, and the weeks of "
            "a year can be counted in several ways: convert them to dates"
        )
    return 0


def from_digits(numbers: Ints, digits: int) -> Times:
    """A number that spells no date runs over, so that 201913 is January 2020."""
    years, rest = np.divmod(np.clip(numbers, 0, 10**digits), 10 ** (digits - 4))
    month, day = np.divmod(rest, 100) if digits == DAY_DIGITS else (rest, 1)
    if digits == QUARTER_DIGITS:
        month = 3 * rest - 2
    months = np.asarray(12 * (years - 1970) + month - 1).astype("M8[M]")
    return np.asarray(calendar.days(months) + (day - 1) * calendar.DAY)


def to_digits(times: Times, digits: int) -> Ints:
    years, month = np.divmod(calendar.months(times).view(np.int64) + 12 * 1970, 12)
    rest = month // 3 + 1 if digits == QUARTER_DIGITS else month + 1
    if digits == DAY_DIGITS:
        rest = 100 * rest + calendar.day_of_month(times)
    numbers: Ints = years * 10 ** (digits - 4) + rest
    return numbers
