"""Small real series that come with the package. README.md in this folder credits each."""

from __future__ import annotations

import os

import numpy as np

from fuzzyts._typing import Floats
from fuzzyts._validation import check_choice

__all__ = ["load"]


def load(name: str) -> Floats:
    """Load one of the small real series that come with the package.

    Parameters
    ----------
    name : {"sunspots", "enrollments", "taifex"}
        "sunspots" is the yearly sunspot number from 1700 to 2008, with a cycle of about 11 years.
        "enrollments" counts the students of the University of Alabama from 1971 to 1992, and is
        the usual example in papers on fuzzy time series. "taifex" is the Taiwan Futures Exchange
        index on 47 trading days of August and September 1998.

    Returns
    -------
    ndarray of shape (n_values,)
        The values without their dates, oldest first.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.datasets.load("enrollments")[:3]
    array([13055., 13563., 13867.])
    """
    check_choice(name, "name", ("sunspots", "enrollments", "taifex"))
    path = os.path.join(os.path.dirname(__file__), f"{name}.csv")
    return np.loadtxt(path, delimiter=",", skiprows=1, usecols=1)
