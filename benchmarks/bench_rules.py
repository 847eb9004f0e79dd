"""Each rule model that pyFTS has, and ANFIS: a fit, then the series' one-step forecasts."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from numpy.testing import assert_allclose

import fuzzyts as ft
from benchmarks.bench_tables import persistent
from benchmarks.harness import Row, Timing, growth, peak_bytes, race, speedup
from fuzzyts._typing import Floats
from tests.reference import anfis as anfis_twin

N_SETS = 30


class Pair(NamedTuple):
    """Our model, which takes pyFTS's sets first, and its class within `pyFTS.models`."""

    name: str
    ours: Callable[[Any], ft.Forecaster]
    theirs: str
    order: int | None = None  # for the classes that take one
    same_method: bool = True


PAIRS = [
    Pair("Chen", ft.Chen, "chen.ConventionalFTS"),
    Pair("Chen, weighted", partial(ft.Chen, weighted=True), "ismailefendi.ImprovedWeightedFTS"),
    Pair("Yu", ft.Yu, "yu.WeightedFTS"),
    Pair("Yu, exponential", partial(ft.Yu, base=1.1), "sadaei.ExponentialyWeightedFTS"),
    Pair("Cheng", ft.Cheng, "cheng.TrendWeightedFTS"),
    *(
        Pair(
            f"FuzzyRules, {weighting}, order {order}",
            partial(ft.FuzzyRules, order=order, weighting=weighting),
            theirs,
            order,
        )
        for weighting, theirs in [
            ("none", "hofts.HighOrderFTS"),
            ("count", "hofts.WeightedHighOrderFTS"),
            ("probabilistic", "pwfts.ProbabilisticWeightedFTS"),
        ]
        for order in (1, 2)
    ),
    Pair("SongChissom", ft.SongChissom, "song.ConventionalFTS", same_method=False),
    Pair("Tsaur", ft.Tsaur, "tsaur.MarkovWeightedFTS", same_method=False),
    Pair("Hwang", lambda _: ft.Hwang(N_SETS), "hwang.HighOrderFTS", 3, same_method=False),
]


def rows(quick: bool) -> Iterator[Row]:
    # pyFTS takes seconds, so in quick mode it gets less than the target's size.
    y, target = (persistent(300), None) if quick else (persistent(10_000), 2000)
    # Its probabilistic model agrees with ours only on values with few decimals.
    y = y.round(3)
    size = f"n={len(y)}, {N_SETS} sets"
    for pair in PAIRS:
        peer = "pyFTS (numpy.int restored)" if pair.same_method else "pyFTS's variant of it"
        yield speedup(f"{pair.name}: fit and one-step", peer, {size: _race_pair(pair, y)}, target)
    work = "FuzzyRules with a regressor: fit and one-step"
    yield speedup(work, "pyFTS's variant of it", {size: _race_with_regressor(y)}, target)

    y = persistent(10_000)
    sizes = [(2, 2)] if quick else [(2, 2), (1, 5), (3, 2)]
    timings = {f"n=10000, p={p}, {k} sets": _race_anfis(y, p, k, quick) for p, k in sizes}
    yield speedup("ANFIS: fit of 50 epochs and one-step", "NumPy, vectorised", timings, 10)
    if not quick:
        yield from _scaling()


def _once_against(ours: Callable[[], object], peer_seconds: float) -> Timing:
    """The peer's one run also gave the answer to check. Ours is timed right after it."""
    return Timing(race(ours, ours, quick=True).ours, peer_seconds)


def _race_pair(pair: Pair, y: Floats) -> Timing:
    with mock.patch.object(np, "int", int, create=True):
        from pyFTS.partitioners.Grid import GridPartitioner

        module, name = pair.theirs.split(".")
        cls = getattr(import_module(f"pyFTS.models.{module}"), name)
        options = {} if pair.order is None else {"order": pair.order}
        start = time.perf_counter()
        theirs = cls(partitioner=GridPartitioner(data=y, npart=N_SETS), **options)
        theirs.fit(y)
        expected = theirs.predict(y[:-1])
        seconds = time.perf_counter() - start
    centers = np.array([each.centroid for each in theirs.partitioner.sets.values()])
    length = centers[1] - centers[0]
    # A crisp model takes the nearest centre.
    overlapping = isinstance(pair.ours(centers), ft.FuzzyRules)
    sets = centers if overlapping else ft.Intervals(centers[0] - length / 2, length)

    def ours() -> Floats:
        return pair.ours(sets).fit(y).one_step(y)

    if pair.same_method:
        order = pair.order or 1
        assert len(expected) >= len(y) - order - 1
        assert_allclose(ours()[order:][: len(expected)], expected, rtol=1e-8)
    return _once_against(ours, seconds)


def _race_with_regressor(y: Floats) -> Timing:
    import pandas as pd

    hours = np.arange(len(y)) % 24 + 1.0
    frame = pd.DataFrame({"y": y, "hour": hours})
    with mock.patch.object(np, "int", int, create=True):
        from pyFTS.models.multivariate import variable, wmvfts
        from pyFTS.partitioners.Grid import GridPartitioner

        start = time.perf_counter()
        variables = [
            variable.Variable(
                name, data_label=name, partitioner=GridPartitioner, npart=n, data=frame
            )
            for name, n in [("y", N_SETS), ("hour", 4)]
        ]
        theirs = wmvfts.WeightedMVFTS(explanatory_variables=variables, target_variable=variables[0])
        theirs.fit(frame)
        theirs.predict(frame)
        seconds = time.perf_counter() - start
    return _once_against(lambda: ft.FuzzyRules(N_SETS).fit(y, hours).one_step(y, hours), seconds)


def _race_anfis(y: Floats, p: int, n_sets: int, quick: bool) -> Timing:
    def ours() -> Floats:
        return ft.ANFIS(p, n_sets, 50).fit(y).one_step(y)[p:]

    def peer() -> Any:
        return anfis_twin.fit(y, range(1, p + 1), n_sets, 50)[0](y)

    assert_allclose(ours(), peer(), rtol=1e-4)
    return race(ours, peer, quick)


def _scaling() -> Iterator[Row]:
    series = {f"n={n}": persistent(n) for n in (10_000, 100_000, 1_000_000)}
    for model in (ft.FuzzyRules(N_SETS, 2), ft.ANFIS(epochs=5)):
        runs: dict[str, Callable[[], object]] = {
            size: partial(model.fit, y) for size, y in series.items()
        }
        yield growth(f"{type(model).__name__}, fit time as the series grows", runs)
    model = ft.FuzzyRules(100, 5)
    peak = peak_bytes(partial(model.fit, series["n=10000"][:1000]))
    n_rules = model.summary().count("->")
    work = "FuzzyRules of order 5 on 100 sets: peak memory for each key seen"
    detail = f"{n_rules:,} keys of a possible 10^10"
    yield Row(work, "", peak / n_rules, unit="B", at_most=True, detail=detail)
