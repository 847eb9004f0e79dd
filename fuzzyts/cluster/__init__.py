"""Fuzzy c-means, its relatives, fuzzy functions, and validity indices."""

from fuzzyts.cluster._fcm import FuzzyCMeans
from fuzzyts.cluster._functions import FuzzyFunctions
from fuzzyts.cluster._gustafson_kessel import GustafsonKessel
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
    "GustafsonKessel",
    "PossibilisticCMeans",
    "PossibilisticFuzzyCMeans",
    "partition_coefficient",
    "partition_entropy",
    "xie_beni",
]
