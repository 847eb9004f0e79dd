"""The parameter grids that the four papers search, for `fuzzyts.search`.

Each call returns a new dict of lists, which you may change.
"""

from __future__ import annotations

from typing import Any

__all__ = ["bas_2015", "kocak_2013", "tak_2018", "tak_2020"]


def kocak_2013() -> dict[str, list[Any]]:
    """Give Kocak's grid for `FuzzyARMA`: 4 to 27 intervals for values, and 3 to 20 for errors.

    The paper tries lengths of 300 to 2300 and 300 to 2100 points of one stock index. These are
    about the counts that those lengths give there, so the grid suits a series in any units.

    Returns
    -------
    dict of str to list
        A new dict with the values to try for each parameter, to pass to `search`.

    References
    ----------
    Kocak (2013), Mathematical Problems in Engineering 2013.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> list(ft.grids.kocak_2013())
    ['intervals', 'error_intervals']
    """
    return {"intervals": _through(4, 27), "error_intervals": _through(3, 20)}


def bas_2015() -> dict[str, list[Any]]:
    """Give the grid of Bas et al. for `UnionANN`.

    It has 5 to 15 fuzzy sets, orders 1 to 5, and 1 to 5 hidden units. The paper states the first
    range. The other two cover every model that it reports.

    Returns
    -------
    dict of str to list
        A new dict with the values to try for each parameter, to pass to `search`.

    References
    ----------
    Bas, Yolcu, Egrioglu and Aladag (2015), American Journal of Intelligent Systems.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.grids.bas_2015()["hidden"]
    [1, 2, 3, 4, 5]
    """
    return {"n_clusters": _through(5, 15), "order": _through(1, 5), "hidden": _through(1, 5)}


def tak_2018() -> dict[str, list[Any]]:
    """Give Tak's grid for a `MetaForecaster` that is given a `combiner`.

    It has 2 to 5 functions, and m from 1.3 to 3.0. The paper draws its pool of recurrent models
    from the grid of `tak_2020`.

    Returns
    -------
    dict of str to list
        A new dict with the values to try for each parameter, to pass to `search`.

    References
    ----------
    Tak (2018), Meta fuzzy functions: application of recurrent type-1 fuzzy functions.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.grids.tak_2018()["combiner__n_clusters"]
    [2, 3, 4, 5]
    """
    return {
        "combiner__n_clusters": _through(2, 5),
        "combiner__m": [tenths / 10 for tenths in _through(13, 30)],
    }


def tak_2020() -> dict[str, list[Any]]:
    """Give Tak's grid for `RecurrentFuzzyFunctions`: p to 5, q to 2, and 2 to 5 clusters.

    This is the grid that the paper's text gives for the BIST index. Its Table 1 takes p and the
    clusters up to 7 for both stock indices, and up to 10 for beer.

    Returns
    -------
    dict of str to list
        A new dict with the values to try for each parameter, to pass to `search`.

    References
    ----------
    Tak (2020), Grey wolf optimizer based recurrent fuzzy regression functions for financial
    datasets.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.grids.tak_2020()
    {'p': [1, 2, 3, 4, 5], 'q': [1, 2], 'n_clusters': [2, 3, 4, 5]}
    """
    return {"p": _through(1, 5), "q": _through(1, 2), "n_clusters": _through(2, 5)}


def _through(first: int, last: int) -> list[int]:
    return list(range(first, last + 1))
