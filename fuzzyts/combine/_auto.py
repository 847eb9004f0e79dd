"""The place where pickles of version 1 look for this class."""

from fuzzyts.auto._forecaster import AutoFuzzy

__all__ = ["AutoFuzzy"]
