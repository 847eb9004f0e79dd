"""Tells the weekdays on which a shop or a market is closed from rows that are absent by chance."""

from __future__ import annotations

import math

import numpy as np

from fuzzyts._dates._calendar import DAY, days
from fuzzyts._typing import Ints, Times

EVERY_DAY = "1111111"
# The odds, before any date is seen, that just these weekdays are closed. In a series without other
# gaps, it then takes one weekend, two Sundays, or three of any other day.
_PRIOR_ODDS = {(5, 6): 1 / 2, (6,): 1 / 25}
_OTHER_ODDS = 1 / 400
# A closed day may have an extra session now and then: its share of rows is Beta(0.05, 5).
_SESSIONS = (0.05, 5.0)


def open_weekdays(wall: Times, pairs: Ints, sparse: bool) -> str:
    """The weekdays that are open in the last year of dates, as "1111100".

    Row `pairs[i]` and the next are neighbours in a series. The weekdays with the fewest rows are
    closed if that explains the dates better than one chance of absence for all days does. In
    `sparse` dates an absent row is a day without sales, so a slow day must not pass for closed.
    """
    recent = pairs[wall[pairs + 1] > wall[pairs + 1].max() - 365 * DAY]
    earlier, later = (days(wall[rows]).view(np.int64) + 3 for rows in (recent, recent + 1))
    if (later - earlier).max() <= 1:
        return EVERY_DAY
    seen = np.bincount(later % 7, minlength=7)
    # Whole weeks without rows are a holiday or a hole, and say nothing about any one weekday.
    skipped = ((np.arange(7)[:, None] - earlier - 1) % 7 < (later - earlier - 1) % 7).sum(axis=1)
    # A weekday that the dates never pass counts as open.
    shares = np.divide(seen, seen + skipped, out=np.ones(7), where=seen + skipped > 0)
    rarest = np.argsort(shares, kind="stable")
    odds: dict[tuple[int, ...], float] = {(): _log_evidence(seen.sum(), skipped.sum())}
    for count in range(1, 7):
        closed, others = np.sort(rarest[:count]), rarest[count:]
        rows, absent = seen[others].sum(), skipped[others].sum()
        if rows == 0 or shares[closed].max() > rows / (rows + absent) / 3:
            continue
        if seen[closed].sum() > rows * (0.01 if sparse else 0.1):
            break
        weekdays = tuple(closed.tolist())
        odds[weekdays] = (
            _log_evidence(rows, absent)
            + _log_evidence(seen[closed].sum(), skipped[closed].sum(), *_SESSIONS)
            + math.log(_PRIOR_ODDS.get(weekdays, _OTHER_ODDS))
            # A day that is wrongly closed gets no forecast, so sparse dates need more evidence.
            - 10 * absent / (rows + absent)
        )
    best = max(odds, key=odds.__getitem__)
    return "".join("0" if day in best else "1" for day in range(7))


def _log_evidence(seen: float, skipped: float, a: float = 1.0, b: float = 1.0) -> float:
    """Of days that each have a row with the same chance, which is drawn from Beta(a, b)."""
    return _log_beta(a + seen, b + skipped) - _log_beta(a, b)


def _log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
