"""Tells the weekdays on which a shop or a market is closed from rows that are absent by chance."""

from __future__ import annotations

import math

import numpy as np

from fuzzyts._dates._calendar import DAY, days
from fuzzyts._typing import Ints, Times

EVERY_DAY = "1111111"
_WEEKDAYS = np.arange(7)[:, None]
# The odds, before any date is seen, that some weekdays are closed. In a series without other gaps,
# it then takes one weekend, two Sundays, or three of any other day.
_SUNDAY_ODDS, _OTHER_DAY_ODDS, _FURTHER_DAY_ODDS = 1 / 25, 1 / 400, 1 / 5
# So many absent days may be holidays, even in a short series.
_HOLIDAYS = 2
# A closed day may have an extra session now and then: its share of rows is Beta(0.05, 5).
_SESSIONS = (0.05, 5.0)


def open_weekdays(wall: Times, pairs: Ints, sparse: bool) -> str:
    """The weekdays that are open in the last year of dates, as "1111100".

    Row `pairs[i]` and the next are neighbours in a series. The weekdays with the fewest rows are
    closed if that explains the dates better than one chance of absence for all days does. In
    `sparse` dates an absent row is a day without sales, so a slow day must not pass for closed.
    """
    # The year does not end with the very last date, which may be a mistyped one.
    recent = pairs[wall[pairs + 1] > wall[pairs].max() - 364 * DAY]
    earlier, later = (days(wall[rows]).view(np.int64) + 3 for rows in (recent, recent + 1))
    if (later - earlier).max() <= 1:
        return EVERY_DAY
    # Whole weeks without rows are a holiday or a hole, and say nothing about any one weekday.
    passed = (_WEEKDAYS - earlier - 1) % 7 < (later - earlier - 1) % 7
    seen, skipped = np.bincount(later % 7, minlength=7).tolist(), passed.sum(axis=1).tolist()
    # A weekday that the dates never pass counts as open.
    shares = [n / (n + k) if k else 1.0 for n, k in zip(seen, skipped, strict=True)]
    rarest = sorted(range(7), key=lambda day: (shares[day], -day))

    rows, absent, sessions, closures = sum(seen), sum(skipped), 0, 0
    best, n_closed = _log_evidence(rows, absent), 0
    for count, day in enumerate(rarest[:6], 1):
        rows, absent = rows - seen[day], absent - skipped[day]
        sessions, closures = sessions + seen[day], closures + skipped[day]
        if sessions > rows * (0.01 if sparse else 0.1) or 3 * shares[day] > rows / (rows + absent):
            break
        odds = _log_evidence(rows, absent) + _log_evidence(sessions, closures, *_SESSIONS)
        # A day that is wrongly closed gets no forecast, so sparse dates need more evidence.
        odds -= 10 * max(absent - _HOLIDAYS * (not sparse), 0) / (rows + absent)
        if (odds := odds + _log_prior(set(rarest[:count]))) > best:
            best, n_closed = odds, count
    return "".join("0" if day in rarest[:n_closed] else "1" for day in range(7))


def _log_prior(closed: set[int]) -> float:
    weekend = {5, 6} if closed >= {5, 6} else closed & {6}
    odds = _SUNDAY_ODDS if weekend == {6} else 1.0
    if others := len(closed - weekend):
        odds *= _OTHER_DAY_ODDS * _FURTHER_DAY_ODDS ** (others - 1)
    return math.log(odds)


def _log_evidence(seen: float, skipped: float, a: float = 1.0, b: float = 1.0) -> float:
    """Of days that each have a row with the same chance, which is drawn from Beta(a, b)."""
    return _log_beta(a + seen, b + skipped) - _log_beta(a, b)


def _log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
