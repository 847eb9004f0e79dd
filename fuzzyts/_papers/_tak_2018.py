"""Section 3 of Tak (2018): meta fuzzy functions on its printed forecasts, and on the raw series."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fuzzyts import grids, metrics
from fuzzyts._estimator import clone
from fuzzyts._papers._baselines import baselines
from fuzzyts._papers._data import Data, read_predictions
from fuzzyts._papers._experiment import Experiment, Scores, Split
from fuzzyts._papers._tak_2020 import BEER_GRID, QUARTERS
from fuzzyts._typing import Floats
from fuzzyts.combine._meta_forecaster import MetaForecaster
from fuzzyts.combine._meta_functions import MetaFuzzyFunctions
from fuzzyts.models._recurrent import RecurrentFuzzyFunctions
from fuzzyts.optimize._swarm import ParticleSwarm

TITLE = "Tak (2018), meta fuzzy functions"


class _Case(NamedTuple):
    name: str
    table: str
    published: float
    best: MetaFuzzyFunctions


_CASES = [
    # Its Table 5 is a local optimum, which a start from the models a, b and e leads to.
    _Case("beer", "beer", 17.07, MetaFuzzyFunctions(3, 1.4, init=[0, 1, 4])),
    _Case("BIST 2009", "bist_2009", 156.12, MetaFuzzyFunctions(3, 2.4)),
    _Case("BIST 2010", "bist_2010", 1135.32, MetaFuzzyFunctions(3, 2.5)),
    _Case("BIST 2011", "bist_2011", 935.82, MetaFuzzyFunctions(4, 2.6)),
    _Case("BIST 2012", "bist_2012", 467.10, MetaFuzzyFunctions(3, 2.0)),
    _Case("Dow Jones 2010", "dow_2010", 10.52, MetaFuzzyFunctions(4, 1.4)),
    _Case("Dow Jones 2011", "dow_2011", 81.07, MetaFuzzyFunctions(5, 1.4)),
    _Case("Dow Jones 2012", "dow_2012", 92.23, MetaFuzzyFunctions(5, 3.0)),
    _Case("Dow Jones 2013", "dow_2013", 46.66, MetaFuzzyFunctions(4, 2.0)),
]
# Tables 7, 12, 15, 18, 21, 26, 29, 32 and 35. Of the two kinds of ANFIS, this is the one on a grid.
_COMPARED = {
    "beer": {"ANFIS": 26.95, "fuzzy functions": 18.30},
    "bist_2009": {"fuzzy functions": 460.19, "recurrent, particles": 225.84},
    "bist_2010": {"fuzzy functions": 1360.85, "recurrent, particles": 1311.99},
    "bist_2011": {"fuzzy functions": 1139.72, "recurrent, particles": 1202.09},
    "bist_2012": {"fuzzy functions": 1194.87, "recurrent, particles": 465.42},
    "dow_2010": {"ANFIS": 20.71, "fuzzy functions": 11.98},
    "dow_2011": {"ANFIS": 111.30, "fuzzy functions": 98.86},
    "dow_2012": {"ANFIS": 96.73, "fuzzy functions": 103.34},
    "dow_2013": {"ANFIS": 255.53, "fuzzy functions": 51.43},
}


def experiments(data: Data | None) -> Iterator[Experiment]:
    for case in _CASES:
        yield Experiment(f"{case.name}, printed Z", case.published, partial(_from_table, case))
    if data is None:
        return
    for case in _CASES:
        measure = partial(_from_series, case, _series(data, case))
        yield Experiment(f"{case.name}, Algorithm 2", case.published, measure)


def comparisons(data: Data | None) -> Iterator[Experiment]:
    if data is None:
        return
    for case in _CASES:
        split = _split(case, _series(data, case), read_predictions(case.table)[2])
        grid = BEER_GRID if case.table == "beer" else grids.tak_2020()
        yield from baselines(
            f"{case.name}, last {split.n_test}", split, grid, _COMPARED[case.table]
        )


def _series(data: Data, case: _Case) -> Floats:
    name, _, year = case.table.partition("_")
    return {"bist": data.bist, "dow": data.dow}[name][int(year)] if year else data.beer


def _split(case: _Case, y: Floats, n_test: int) -> Split:
    return Split(y, n_test, QUARTERS if case.table == "beer" else 1)


def _from_table(case: _Case) -> Scores:
    Z, actual, n_test = read_predictions(case.table)
    return _compare(case.best, Z, _split(case, actual, n_test))


def _from_series(case: _Case, y: Floats) -> Scores:
    _, printed, n_test = read_predictions(case.table)
    n_held_out = len(printed)
    split, held_out = _split(case, y, n_test), _split(case, y[-n_held_out:], n_test)
    grid: dict[str, Any] = BEER_GRID if case.table == "beer" else {}
    member = RecurrentFuzzyFunctions(optimizer=ParticleSwarm(25, 100), scale=False)
    pool = partial(MetaForecaster.recurrent_pool, **grid, model=member, n_jobs=-1)

    # The paper draws its pool by the errors on all the held-out values, the test set included.
    drawn = pool(validation=n_held_out).fit(y).models_
    Z = np.column_stack([model.one_step(held_out.y) for model in drawn])
    scores = _compare(MetaFuzzyFunctions(case.best.n_clusters, case.best.m), Z, held_out)
    return scores._replace(chosen_on_training=split.error(pool(validation=n_held_out - n_test)))


def _fit(combiner: MetaFuzzyFunctions, Z: Floats, split: Split) -> MetaFuzzyFunctions:
    return clone(combiner).fit(Z[: -split.n_test], split.train)


def _error(weights: Floats, Z: Floats, split: Split) -> float:
    return metrics.rmse(split.test, Z[-split.n_test :] @ weights)


def _compare(best: MetaFuzzyFunctions, Z: Floats, split: Split) -> Scores:
    """The training error picks the function of each (c, m), and either error picks (c, m)."""
    grid = _fit(MetaFuzzyFunctions(), Z, split)
    cells = list(zip(grid.function_n_clusters_, grid.function_m_, strict=True))
    # From the worst to the best, so that each cell is left with its best function.
    picked = {cells[i]: grid.function_weights_[i] for i in np.argsort(-grid.function_errors_)}
    return Scores(
        _error(_fit(best, Z, split).weights_, Z, split),
        min(_error(weights, Z, split) for weights in picked.values()),
        _error(grid.weights_, Z, split),
        split.naive_error(),
    )
