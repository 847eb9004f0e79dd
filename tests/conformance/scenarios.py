"""Checks that signal, fork or cap their process, and so get one of their own."""

import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import fuzzyts as ft
from fuzzyts import _limits
from fuzzyts.transforms import Deseasonalize, Difference
from tests.conformance.forecasters import SUBJECTS, MovingAverage, outputs, recurrent, series


def threaded_work(name):
    if name == "threaded fit":
        return recurrent(n_jobs=2).fit(series(3000)).fitted_values_
    forecasts = ft.forecast([series(seed=i) for i in range(4)], 3, SUBJECTS[name].new(), n_jobs=2)
    return [forecast.mean for forecast in forecasts]


def fork_after_threads():
    names = ["threaded fit", *SUBJECTS]
    expected = [threaded_work(name) for name in names]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        np.testing.assert_equal(pool.map(threaded_work, names), expected)


def interrupt(call):
    """Sends Ctrl-C once the call has done some work; returns the seconds that it took to end."""
    sent, start = [], time.process_time()

    def send():
        while time.process_time() < start + 0.25:
            time.sleep(0.01)
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    sender = threading.Thread(target=send)
    sender.start()
    with pytest.raises(KeyboardInterrupt):
        call()
    latency = time.perf_counter() - sent[0]
    sender.join()
    return latency


def interrupts():
    """Each call would run for hours. The latencies are printed for a person, not asserted."""
    wolves, particles = ft.GreyWolf(64, 10**6), ft.ParticleSwarm(64, 10**6)
    endless = ft.LevenbergMarquardt(max_iter=10**8, tol=0)
    y = series(50_000)
    slow_settings = {
        "grey wolf": (recurrent(), {"optimizer": wolves}),
        "particles on threads": (recurrent(), {"optimizer": particles, "n_jobs": 2}),
        "least squares": (recurrent(), {"p": 200, "n_clusters": 20, "optimizer": endless}),
        "network": (ft.UnionANN(), {"n_clusters": 30, "hidden": 40, "n_init": 10**4}),
        "anfis": (ft.ANFIS(), {"epochs": 10**7}),
        "interval network": (ft.IntervalANN(), {"intervals": 1000, "hidden": 50, "n_init": 10**4}),
        "wrapped": (ft.Transformed(recurrent(), [Difference()]), {"model__optimizer": wolves}),
        "combined": (
            SUBJECTS["meta"].new(),
            {"models": [recurrent(optimizer=wolves)] * 3, "n_jobs": 2},
        ),
    }
    for name, (model, settings) in slow_settings.items():
        expected = outputs(model.fit(series()))
        model.set_params(**settings)
        print(f"{name}: {interrupt(lambda model=model: model.fit(y)):.3f} s")
        assert_array_equal(outputs(model), expected)

    unfitted = recurrent(optimizer=wolves)
    interrupt(lambda: unfitted.fit(y))
    assert vars(unfitted) == unfitted.get_params(deep=False)

    users = MovingAverage().fit(y)
    many = [users] * 1000
    print(f"simulation: {interrupt(lambda: [m.predict(10**6, level=95) for m in many]):.3f} s")
    assert threading.active_count() == 1


def limits():
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + 2**29, mapped + 2**29))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    y = series(200)

    for model in [
        recurrent(p=_limits.MAX_LAG + 1),
        recurrent(q=[10**12]),
        recurrent(p=_limits.MAX_LAG, n_clusters=_limits.MAX_CLUSTERS),
        recurrent(n_clusters=_limits.MAX_CLUSTERS + 1),
        recurrent(optimizer=ft.GreyWolf(_limits.MAX_AGENTS + 1, 1)),
        recurrent(optimizer=ft.ParticleSwarm(10, _limits.MAX_ITERATIONS + 1)),
        recurrent(n_jobs=_limits.MAX_THREADS + 1),
        ft.UnionANN(hidden=10**6),
        ft.IntervalANN(hidden=10**6),
        ft.FuzzyRules(order=17),
        ft.ANFIS(p=9),
        ft.Chen(_limits.MAX_INTERVALS + 1),
        ft.FuzzyARMA(ft.Intervals(0, 1e-9)),
        ft.SeasonalNaive(_limits.MAX_LAG + 1),
        ft.AutoFuzzy(season_length=10**10),
        ft.Transformed(ft.Naive(), [Deseasonalize(10**10)]),
        ft.Transformed(ft.Naive(), [Difference(10**10)]),
    ]:
        with pytest.raises(ValueError, match=r"at most|limit|too many"):
            model.fit(y)

    for model in [
        ft.Chen(_limits.MAX_INTERVALS, order=5),
        ft.SongChissom(_limits.MAX_INTERVALS),
        ft.FuzzyARMA(_limits.MAX_INTERVALS, _limits.MAX_INTERVALS),
    ]:
        assert np.isfinite(model.fit(y).predict(3).mean).all()

    for name in ("naive", "chen", "recurrent-lm", "box-cox", "auto"):
        forecast = SUBJECTS[name].new().fit(y).predict(_limits.MAX_HORIZON, level=[80, 95])
        assert np.isfinite(forecast.upper[95]).all(), name

    # Within every limit, but 100,000 agents of 4,000 coefficients need gigabytes.
    model = recurrent(p=95, n_clusters=40, optimizer=ft.GreyWolf(_limits.MAX_AGENTS, 1))
    with pytest.raises(MemoryError):
        model.fit(series(400))
    assert not hasattr(model, "coef_")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ft.ForecastWarning)
    globals()[sys.argv[1]]()
    print("ok")
