"""Weighted means and standard deviations that neither overflow nor lose a constant."""

from __future__ import annotations

import numpy as np

from fuzzyts._typing import Floats


def centered(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The values less their mean, and the mean. A constant column becomes exactly zero."""
    gaps = values - values[0]
    mean_gap = np.einsum("i,i...->...", _shares(weights), gaps)
    gaps -= mean_gap
    return gaps, values[0] + mean_gap


def means_and_deviations(rows: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Those of each feature. A constant feature has the deviation 1."""
    # NumPy is slow along the short axis of a table.
    gaps, means = centered(np.asfortranarray(rows), weights)
    largest = np.abs(gaps).max(axis=0)
    gaps /= np.where(largest > 0, largest, 1.0)
    deviations = largest * np.sqrt(np.einsum("i,if,if->f", _shares(weights), gaps, gaps))
    return means, np.where(deviations > 0, deviations, 1.0)


def _shares(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum()
    return shares
