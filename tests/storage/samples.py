"""Fitted models that between them use all of the file format, and a way to edit their files."""

import functools
import json
import struct
import zlib

import numpy as np
import pandas as pd

import fuzzyts as ft
from fuzzyts.transforms import BoxCox, Deseasonalize, Difference, Log

Y = ft.datasets.load("sunspots") + 1
STEPS = np.arange(len(Y))
X = np.column_stack([np.sin(STEPS), np.cos(STEPS / 3)])
N = 30


def dated(index):
    return pd.Series(Y[: len(index)], index)


def seasonal(n, m=4):
    return 50 + 0.1 * np.arange(n) + np.resize(Y[:m] / 3, n) + 3 * np.sin(np.arange(n) ** 2)


def weekdays():
    """A holiday falls in the last week, and another among the days to come."""
    index = pd.bdate_range("2024-11-18", periods=N, freq="C", holidays=["2024-12-25", "2025-01-01"])
    return pd.Series(Y[:N] / 20 + 100 * (1 + (index.weekday == 4)), index)


def with_regressors(model, n=N):
    return model.fit(Y[:n], pd.DataFrame(X[:n], columns=["a", "b"]))


def with_a_gap(model, missing):
    y = dated(pd.date_range("2020-01-31", periods=N, freq="ME", tz="Europe/Paris", name="month"))
    return model.fit(y.drop(y.index[7]), missing=missing)


def recurrent(**params):
    optimizers = [ft.GreyWolf(5, 2), ft.ParticleSwarm(5, 2), ft.LevenbergMarquardt(3)]
    return ft.RecurrentFuzzyFunctions(**{"optimizer": optimizers} | params)


BUILDERS = {
    "naive": lambda: ft.Naive().fit(dated(pd.period_range("2001Q1", periods=N, freq="Q"))),
    "seasonal-naive": lambda: ft.SeasonalNaive(5).fit(
        dated(pd.bdate_range("2024-12-02", periods=N, freq="C", holidays=["2025-01-15"]))
    ),
    "recurrent": lambda: with_regressors(
        recurrent(p=range(1, 4, 2), q=(1,), random_state=np.random.default_rng(1))
    ),
    "union-ann": lambda: ft.UnionANN(2, 3, 2, init=np.array([9, 30, 70]), max_iter=5).fit(Y[:N]),
    "chen": lambda: with_a_gap(ft.Chen(ft.Intervals(0, 25), order=2, weighted=True), "drop"),
    "song-chissom": lambda: ft.SongChissom(6).fit(Y[:N]).update(Y[N : N + 3]),
    "fuzzy-arma": lambda: ft.FuzzyARMA(5, 3, [0, 50.5, 200]).fit(Y[:N]),
    "transformed": lambda: with_a_gap(
        ft.Transformed(
            ft.Transformed(recurrent(), [Difference(2)]), [Deseasonalize(), Log(), BoxCox()]
        ),
        "fill",
    ),
    "meta-forecaster": lambda: with_regressors(
        ft.MetaForecaster(
            [ft.Naive(), ft.Chen(4), recurrent(optimizer="lm")], ft.MetaFuzzyFunctions(2, [1.5, 2])
        )
    ),
    "auto": lambda: with_regressors(ft.AutoFuzzy(4)),
    "auto-long": lambda: ft.AutoFuzzy().fit(Y[:200]),
    "auto-roots": lambda: ft.AutoFuzzy().fit(ft.datasets.load("sunspots")[:160]),
    "auto-one-value": lambda: ft.AutoFuzzy().fit([3.0]),
    "auto-launched": lambda: ft.AutoFuzzy(4).fit([0] * 7 + list(seasonal(25))),
    "auto-dated": lambda: with_a_gap(ft.AutoFuzzy(), "fill").update([30, 900]),
    "auto-weekdays": lambda: ft.AutoFuzzy().fit(weekdays()),
    "auto-two-seasons": lambda: ft.AutoFuzzy(24).fit(seasonal(510, 24) + seasonal(510, 168)),
    "auto-wrapped": lambda: ft.Transformed(ft.AutoFuzzy(4), [Log()]).fit(seasonal(N)),
    "auto-combined": lambda: ft.MetaForecaster([ft.AutoFuzzy(), ft.Naive(), ft.Chen()]).fit(Y[:N]),
    "deseasonalized-weekdays": lambda: ft.Transformed(ft.Naive(), [Deseasonalize()]).fit(
        weekdays()
    ),
    "differenced-weekdays": lambda: ft.Transformed(ft.Naive(), [Difference(5)]).fit(weekdays()),
    "direct": lambda: with_regressors(ft.DirectFuzzyFunctions(4, 2, horizon=6)),
    "seasonal-naive-weekdays": lambda: ft.SeasonalNaive(5).fit(weekdays()),
    "yu": lambda: ft.Yu(("fcm", 4), base=1.1).fit(Y[:N]),
    "cheng": lambda: ft.Cheng(5, 0.5).fit(Y[:N]),
    "tsaur": lambda: ft.Tsaur(5).fit(Y[:N]),
    "hwang": lambda: ft.Hwang().fit(Y[:N]),
    "song-chissom-high-order": lambda: ft.SongChissom(5, 2).fit(Y[:N]),
    "fuzzy-rules": lambda: with_regressors(
        ft.FuzzyRules(4, [1, 3], "probabilistic", regressor_sets=[2, ("quantile", 3)])
    ),
    "anfis": lambda: ft.ANFIS(1, epochs=2).fit(Y[:N]),
    "interval-ann": lambda: ft.IntervalANN(5, hidden=2, n_init=1).fit(Y[:N]),
}


@functools.cache
def sample(name):
    """Shared between tests, so copy it before changing it."""
    return BUILDERS[name]()


def regressors(name, n_rows):
    return (
        X[N : N + n_rows]
        if name in ("recurrent", "meta-forecaster", "auto", "fuzzy-rules", "direct")
        else None
    )


def read_parts(path):
    """The document and the data, read as docs/file-format.md describes."""
    content = path.read_bytes()
    end = 32 + struct.unpack_from("<Q", content, 16)[0]
    return json.loads(content[32:end]), content[end:]


def write_parts(path, document, data, version=2):
    text = document if isinstance(document, bytes) else json.dumps(document).encode()
    numbers = struct.pack("<IIQQ", version, zlib.crc32(text + data), len(text), len(data))
    path.write_bytes(b"\x89FUZZYTS" + numbers + text + data)


def places(node):
    """Every (container, key) inside a JSON value."""
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from places(node[key])
