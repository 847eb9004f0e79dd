"""Writes the sample files and pickles of today's format, with a record of what each one does.

    python -m tests.storage.recording

This rewrites the folder of today's version. Once a version is released, its folder never changes.
"""

import copy
import json
import pickle
import shutil
from pathlib import Path

import numpy as np

import fuzzyts as ft
from fuzzyts._storage._container import VERSION
from fuzzyts.integrations.statsforecast import StatsForecastModel
from fuzzyts.transforms import Difference
from tests.storage.samples import BUILDERS, N, X, Y, recurrent, regressors, seasonal
from tests.storage.subclasses import LabelledChen, RaisedAuto, Smoothing

POINTS = X[:N] + np.array([3.0, 0]) * (np.arange(N) % 2)[:, None]
METHODS = Y[:N, None] + 5 * np.column_stack([X[:N], X[N : 2 * N]])

# What only a pickle can hold.
PICKLED = {
    "user": lambda: Smoothing(0.3).fit(Y[:N]).update(Y[N]),
    "user-wrapped": lambda: ft.Transformed(Smoothing(), [Difference()]).fit(Y[:N]),
    "user-auto": lambda: RaisedAuto(2.0).fit(seasonal(N)),
    "user-chen": lambda: LabelledChen(5).fit(Y[:N]),
    "unfitted": lambda: [
        *(cls() for cls in (ft.AutoFuzzy, ft.Chen, ft.SongChissom, ft.FuzzyARMA, ft.UnionANN)),
        ft.MetaForecaster([ft.Transformed(recurrent(), [Difference()]), ft.Naive()]),
        RaisedAuto(),
    ],
    "fuzzy-c-means": lambda: ft.FuzzyCMeans(2).fit(POINTS),
    "possibilistic": lambda: ft.cluster.PossibilisticCMeans(2).fit(POINTS),
    "fuzzy-possibilistic": lambda: ft.cluster.FuzzyPossibilisticCMeans(2).fit(POINTS),
    "possibilistic-fuzzy": lambda: ft.cluster.PossibilisticFuzzyCMeans(2).fit(POINTS),
    "meta-functions": lambda: ft.MetaFuzzyFunctions(2, [1.5, 2]).fit(METHODS, Y[:N]),
    "forecast": lambda: ft.Naive().fit(Y[:N]).predict(3, level=80),
    "backtest": lambda: ft.backtest(ft.Chen(), Y[:N], 2),
    "search": lambda: ft.search(ft.Chen(), {"intervals": [4, 6]}, Y[:N]),
    "statsforecast": lambda: StatsForecastModel(ft.AutoFuzzy(4)).fit(seasonal(N)),
}


def folder(version):
    return Path(__file__).with_name(f"version_{version}")


def behaviour(thing, name):
    """Lists of numbers, and of dates as text, by name."""
    if isinstance(thing, ft.Forecaster):
        return _forecasts(copy.deepcopy(thing), name)
    if isinstance(thing, list):
        return {"shown": [repr(model) for model in thing if model.fit(Y[:N]).predict(1)]}
    if isinstance(thing, StatsForecastModel):
        results = thing.predict(3, level=[80]) | thing.predict_in_sample()
        results["forward"] = thing.forward(seasonal(N + 5), 3)["mean"]
        return {key: list(values) for key, values in results.items()}
    if isinstance(thing, ft.Search):
        return {"scores": list(thing.to_frame()[thing.metric])} | _forecasts(thing.best_model, name)
    if isinstance(thing, ft.Backtest | ft.Forecast):
        return {"frame": thing.to_frame().to_numpy(float).ravel().tolist()}
    if isinstance(thing, ft.MetaFuzzyFunctions):
        return {"values": list(thing.predict(METHODS)), "shown": [repr(thing)]}
    return {"values": thing.predict_proba(POINTS[:5]).ravel().tolist(), "shown": [repr(thing)]}


def _forecasts(model, name):
    X_new = regressors(name, 3)
    forecast = model.predict(3, X_new)
    record = {
        "index": list(map(str, forecast.index)),
        "values": [*forecast.mean, *model.one_step(Y[N : N + 3], X_new)],
    }
    forecast = model.update(Y[N : N + 3], X_new).predict(14, regressors(name, 14), level=80)
    record["updated"] = list(forecast.mean)
    record["bounds"] = [*forecast.lower[80], *forecast.upper[80]]
    return record


def write_samples():
    shutil.rmtree(place := folder(VERSION), ignore_errors=True)
    place.mkdir()
    for name, build in (BUILDERS | PICKLED).items():
        thing = build()
        if name in BUILDERS:
            thing.save(place / f"{name}.fuzzyts")
        (place / f"{name}.pickle").write_bytes(pickle.dumps(thing))
        (place / f"{name}.json").write_text(json.dumps(behaviour(thing, name)) + "\n")


if __name__ == "__main__":
    write_samples()
