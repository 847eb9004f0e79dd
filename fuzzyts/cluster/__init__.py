"""Fuzzy c-means, its possibilistic relatives, and validity indices."""

from fuzzyts.cluster._fcm import FuzzyCMeans
from fuzzyts.cluster._functions import FuzzyFunctions
from fuzzyts.cluster._possibilistic import (
    FuzzyPossibilisticCMeans,
    PossibilisticCMeans,
    PossibilisticFuzzyCMeans,
)
from fuzzyts.cluster._validity import partition_coefficient, partition_entropy, xie_beni

__all__ = [
    "FuzzyCMeans",
    "FuzzyFunctions",
    "FuzzyPossibilisticCMeans",
    "PossibilisticCMeans",
    "PossibilisticFuzzyCMeans",
    "partition_coefficient",
    "partition_entropy",
    "xie_beni",
]
