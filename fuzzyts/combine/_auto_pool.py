"""The place where pickles of version 1 look for this class."""

from fuzzyts.auto._version_1._pool import Version1Pool as CorePool

__all__ = ["CorePool"]
