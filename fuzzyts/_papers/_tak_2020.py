"""Section 3 of Tak (2020): recurrent fuzzy functions, trained by grey wolves on raw values."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

from fuzzyts import grids
from fuzzyts._papers._baselines import baselines
from fuzzyts._papers._data import Data
from fuzzyts._papers._experiment import Experiment, Scores, Split
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
from fuzzyts.optimize._swarm import GreyWolf

TITLE = "Tak (2020), recurrent fuzzy functions"

QUARTERS = 4
# Table 1.
BEER_GRID = {"p": list(range(1, 11)), "q": [1, 2], "n_clusters": list(range(2, 11))}
_TAIEX_GRID = {"p": list(range(1, 8)), "q": [1, 2], "n_clusters": list(range(2, 8))}
# So short a search depends on its start, and the paper does not say how many it tried.
_SEEDS = list(range(5))

# Tables 1 and 5. By year: the size of the test set, and the published error.
_TAIEX = {
    1999: (45, 96.82),
    2000: (47, 126.37),
    2001: (43, 106.64),
    2002: (43, 65.01),
    2003: (43, 52.16),
    2004: (45, 53.70),
}
# Tables 6, 7 and 9. By year and size of the test set: the published error, and its (p, q, c).
_BIST = {
    (2009, 7): (200.91, (2, 2, 2)),
    (2010, 7): (1020.97, (2, 2, 2)),
    (2011, 7): (772.30, (1, 2, 5)),
    (2012, 7): (524.19, (1, 2, 2)),
    (2013, 7): (712.16, (1, 2, 2)),
    (2009, 15): (439.20, (2, 2, 2)),
    (2010, 15): (1315.43, (2, 1, 4)),
    (2011, 15): (954.67, (2, 2, 3)),
    (2012, 15): (510.84, (2, 1, 3)),
    (2013, 15): (1056.98, (1, 2, 2)),
}
# The same tables' columns for Chen's model or fuzzy functions, and for the model with particles.
_TAIEX_COMPARED = {
    1999: (120, 98.33),
    2000: (176.32, 128.18),
    2001: (147.84, 106.48),
    2002: (101.18, 65.14),
    2003: (74.46, 52.38),
    2004: (84.28, 53.78),
}
_BIST_COMPARED = {
    (2009, 7): (445.51, 235.96),
    (2010, 7): (1179.9, 1057.10),
    (2011, 7): (1083.2, 714.17),
    (2012, 7): (1034.2, 547.13),
    (2013, 7): (1511.6, 783.98),
    (2009, 15): (534.13, 478.14),
    (2010, 15): (1852, 1332.16),
    (2011, 15): (1145.6, 1017.41),
    (2012, 15): (1037.6, 529.69),
    (2013, 15): (1278.6, 1159.60),
}


def experiments(data: Data | None) -> Iterator[Experiment]:
    if data is None:
        return
    beer = Split(data.beer, 16, QUARTERS)
    measure = partial(_measure, beer, GreyWolf(25, 12), BEER_GRID, (8, 1, 6))
    yield Experiment("beer, last 16", 19.56, measure)
    for year, (n_test, published) in _TAIEX.items():
        # The paper gives neither its budget nor its best settings for these: this is beer's budget.
        measure = partial(_measure, Split(data.taiex[year], n_test), GreyWolf(25, 12), _TAIEX_GRID)
        yield Experiment(f"TAIEX {year}, last {n_test}", published, measure)
    for (year, n_test), (published, best) in _BIST.items():
        split = Split(data.bist[year], n_test)
        measure = partial(_measure, split, GreyWolf(12, 25), grids.tak_2020(), best)
        yield Experiment(f"BIST {year}, last {n_test}", published, measure)


def comparisons(data: Data | None) -> Iterator[Experiment]:
    if data is None:
        return
    published = {"ANFIS": 25.05, "recurrent, particles": 19.21}
    yield from baselines("beer, last 16", Split(data.beer, 16, QUARTERS), BEER_GRID, published)
    for year, (chen, particles) in _TAIEX_COMPARED.items():
        split = Split(data.taiex[year], _TAIEX[year][0])
        published = {"Chen": chen, "recurrent, particles": particles}
        yield from baselines(f"TAIEX {year}, last {split.n_test}", split, _TAIEX_GRID, published)
    for (year, n_test), (functions, particles) in _BIST_COMPARED.items():
        split = Split(data.bist[year], n_test)
        published = {"fuzzy functions": functions, "recurrent, particles": particles}
        yield from baselines(f"BIST {year}, last {n_test}", split, grids.tak_2020(), published)


def _measure(
    split: Split,
    wolves: GreyWolf,
    grid: dict[str, list[Any]],
    best: tuple[int, int, int] | None = None,
) -> Scores:
    make_model = partial(RecurrentFuzzyFunctions, optimizer=wolves, scale=False)
    at_settings = None
    if best is not None:
        at_settings = statistics.median(
            split.error(make_model(*best, random_state=s)) for s in _SEEDS
        )
    return split.compare(at_settings, make_model(), grid | {"random_state": _SEEDS})
