"""Section 4 of Bas, Yolcu, Egrioglu and Aladag (2015): the union network."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from fuzzyts import datasets, grids, metrics
from fuzzyts._estimator import clone
from fuzzyts._papers._data import Data
from fuzzyts._papers._experiment import Experiment, Scores, Split
from fuzzyts.models._base import Forecaster
from fuzzyts.models._chen import Chen
from fuzzyts.models._cheng import Cheng
from fuzzyts.models._hwang import Hwang
from fuzzyts.models._interval_ann import IntervalANN
from fuzzyts.models._intervals import Intervals
from fuzzyts.models._song_chissom import SongChissom
from fuzzyts.models._union_ann import UnionANN

TITLE = "Bas et al. (2015), union network"

_TABLE_4_CENTERS = [
    *(13482.8983, 15045.2860, 15458.3976, 15921.0819),
    *(16413.4337, 16888.5535, 19076.5378),
]
# The published error on TAIFEX is computed from these.
_TABLE_10_FORECASTS = [
    *(6804.31, 6804.31, 6761.17, 6758.51),
    *[6856.13] * 8,
    *(6807.48, 6793.07, 6793.07, 6856.13),
]


# Section 4.2.
_COUNTS = list(range(5, 16))
_LENGTHS = range(200, 1001, 100)
_ALPHAS = [tenths / 10 for tenths in range(1, 11)]

_THOUSANDS = Intervals(13000, 1000)
# Table 7 gives mean squared errors, and no settings but the order. For each method: that error,
# the settings that fit it or are usual on this series, and the models that we may choose from.
# Our copy of the table lacks the last digit of three errors, and there it is 0.
_TABLE_7: dict[str, tuple[float, Forecaster | None, list[Forecaster]]] = {
    "Song and Chissom": (412_499, SongChissom(np.arange(13000.0, 20001, 1000)), []),
    "Chen": (407_507, Chen(_THOUSANDS), []),
    "Chen, order 3": (86_694, Chen(_THOUSANDS, 3), []),
    "distribution": (124_707, Chen(Intervals(13000, 400)), [Chen("distribution")]),
    "average": (78_792, Chen(Intervals(13000, 300)), [Chen("average")]),
    "Hwang, window 5": (278_910, Hwang(Intervals(-1000, 400), 5), []),
    "Chen on clusters": (228_910, Chen(("fcm", 7)), []),
    "adaptive expectation": (
        192_080,
        None,
        [Cheng(count, alpha, weighting="frequency") for count in _COUNTS for alpha in _ALPHAS],
    ),
    "interval network": (78_073, None, [IntervalANN(Intervals(13000, n)) for n in _LENGTHS]),
}


def experiments(data: Data | None) -> Iterator[Experiment]:
    measure = partial(_in_sample, UnionANN(2, 7, 4, init=_TABLE_4_CENTERS), [])
    yield Experiment("enrolments, in sample: network", 161.58, measure)
    taifex = Split(datasets.load("taifex"), 16)
    published = metrics.rmse(taifex.test, _TABLE_10_FORECASTS)
    yield Experiment("TAIFEX, last 16", published, partial(_on_test_set, taifex, UnionANN(5, 7, 1)))
    if data is not None:
        imkb = Split(data.imkb, 15)
        yield Experiment("IMKB, last 15", 801, partial(_on_test_set, imkb, UnionANN(2, 12, 1)))


def comparisons(data: Data | None) -> Iterator[Experiment]:
    for method, (mse, model, candidates) in _TABLE_7.items():
        measure = partial(_in_sample, model, candidates)
        yield Experiment(f"enrolments, in sample: {method}", math.sqrt(mse), measure)
    if data is None:
        return
    imkb = Split(data.imkb, 15)
    counts: dict[str, list[Any]] = {"intervals": _COUNTS}
    hidden = grids.bas_2015()["hidden"]
    table_8: dict[str, tuple[float, Forecaster, dict[str, list[Any]]]] = {
        "Song and Chissom": (998, SongChissom(), counts),
        "Chen": (1047, Chen(), {"intervals": [Intervals(60400, n) for n in _LENGTHS]}),
        "distribution": (1200, Chen(), {"intervals": ["distribution"]}),
        "average": (1283, Chen(), {"intervals": ["average"]}),
        "ratio": (961, Chen(), {"intervals": ["ratio"]}),
        "adaptive expectation": (1197, Cheng(weighting="frequency"), counts | {"alpha": _ALPHAS}),
        "first-order network": (
            816,
            UnionANN(1, n_init=1),
            {"n_clusters": _COUNTS, "hidden": hidden},
        ),
    }
    for method, (published, template, grid) in table_8.items():
        measure = partial(imkb.compare, None, template, grid)
        yield Experiment(f"IMKB, last 15: {method}", published, measure)


def _in_sample(model: Forecaster | None, candidates: list[Forecaster]) -> Scores:
    """`model` has the paper's settings. Without candidates, it is our choice too."""
    y = datasets.load("enrollments")

    def errors(each: Forecaster) -> tuple[float, float]:
        fitted = clone(each).fit(y).fitted_values_
        first = np.isnan(fitted).sum()
        return metrics.rmse(y[first:], fitted[first:]), metrics.rmse(y[first:], y[first - 1 : -1])

    at_settings = [] if model is None else [errors(model)]
    chosen, naive = min(list(map(errors, candidates)) or at_settings)
    return Scores(at_settings[0][0] if at_settings else None, None, chosen, naive)


def _on_test_set(split: Split, best: UnionANN) -> Scores:
    # One start each: the grid has 275 networks, and the paper mentions no restarts.
    return split.compare(split.error(best), UnionANN(n_init=1), grids.bas_2015())
