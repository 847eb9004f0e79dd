"""The place where pickles of version 1 look for this class."""

from fuzzyts.auto._version_1._blend import Version1Blend as Contest

__all__ = ["Contest"]
