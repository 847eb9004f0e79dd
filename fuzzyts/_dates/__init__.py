"""Dates: the frequency of a series, the holes in it, and the dates that follow it.

All but `_timeline` and `_offsets` works on NumPy arrays alone. *Times* are datetime64 of any unit,
which are UTC instants if a time zone goes with them, or else int64 step numbers.
"""

from fuzzyts._dates._aliases import check_freq
from fuzzyts._dates._frequency import Frequency
from fuzzyts._dates._inference import infer_frequency, shared_frequency

__all__ = ["Frequency", "check_freq", "infer_frequency", "shared_frequency"]
