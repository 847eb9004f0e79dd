"""How well `AutoFuzzy` forecasts, as Markdown tables: python -m benchmarks.accuracy [SECTION ...].

The peers are slow, so their forecasts are kept in build/accuracy. Delete it to run them again.
"""

from __future__ import annotations

import argparse
import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any
from unittest.mock import patch
from zlib import crc32

import numpy as np

import fuzzyts as ft
from benchmarks.series import m3
from fuzzyts._kernels._auto import Fitter
from fuzzyts._typing import Floats
from fuzzyts.auto import _forecaster
from fuzzyts.auto._members import list_members
from fuzzyts.auto._tuning import Constants, Tuning
from tests.accidents import ACCIDENTS, with_accident
from tests.simulated import FAMILIES, Case, simulated, threshold_autoregression

PEERS = ["AutoETS", "AutoTheta"]
LEVELS = (80, 95)
DATA = Path(os.environ.get("FUZZYTS_DATA", "../shared/data"))
CACHE = Path("build", "accuracy")
MEASURES = ["sMAPE %", "MASE", "80% cover", "95% cover", "80% score", "95% score"]
DIGITS = [2, 3, 1, 1, 2, 2]
# No constant was chosen on the series of this seed.
SEED = 2024


def ours(case: Case) -> Floats:
    """Rows of the mean, the lower bounds and the upper bounds."""
    forecast = ft.AutoFuzzy(case.season).fit(case.train).predict(len(case.test), level=LEVELS)
    return np.array([forecast.mean, *forecast.lower.values(), *forecast.upper.values()])


def peer(name: str, case: Case) -> Floats:
    key = crc32(case.train.tobytes() + bytes([case.season, len(case.test)]))
    path = CACHE / f"{name}-{version('statsforecast')}" / f"{case.number}-{key:08x}.npy"
    if not path.exists():
        from statsforecast import models

        with warnings.catch_warnings(action="ignore"):
            model = getattr(models, name)(season_length=case.season)
            result = model.forecast(y=case.train, h=len(case.test), level=list(LEVELS))
        keys = ["mean", *(f"{side}-{level}" for side in ("lo", "hi") for level in LEVELS)]
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, [np.asarray(result[key]) for key in keys])
    rows: Floats = np.load(path)
    return rows


def point_scores(case: Case, mean: Floats) -> list[float]:
    errors = np.abs(case.test - mean)
    sizes = np.maximum(np.abs(case.test) + np.abs(mean), 1e-300)
    return [200 * float(np.mean(errors / sizes)), float(errors.mean()) / naive_error(case)]


def naive_error(case: Case) -> float:
    lag = case.season if len(case.train) > case.season else 1
    return float(np.abs(case.train[lag:] - case.train[:-lag]).mean()) or 1.0


def all_scores(case: Case, rows: Floats) -> list[float]:
    """The MEASURES. An interval's score is its width plus 2 / alpha times each miss, scaled."""
    lower, upper = np.split(rows[1:], 2)
    misses = np.maximum(lower - case.test, 0) + np.maximum(case.test - upper, 0)
    penalties = 200 / (100 - np.array(LEVELS))[:, None]
    scores = (upper - lower + penalties * misses).mean(axis=1) / naive_error(case)
    return [*point_scores(case, rows[0]), *100 * (misses == 0).mean(axis=1), *scores]


def mean_scores(cases: Iterable[Case], forecast: Callable[[Case], Floats]) -> list[str]:
    means = np.mean([all_scores(case, forecast(case)) for case in cases], axis=0)
    return [f"{mean:.{digits}f}" for mean, digits in zip(means, DIGITS, strict=True)]


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def forecasters(peers: list[str]) -> dict[str, Callable[[Case], Floats]]:
    return {"AutoFuzzy": ours} | {name: partial(peer, name) for name in peers}


def compare(parts: dict[str, list[Case]], peers: list[str]) -> None:
    rows = (
        [f"{part} ({len(cases):,})", name, *mean_scores(cases, forecast)]
        for part, cases in parts.items()
        for name, forecast in forecasters(peers).items()
    )
    print_table(["series", "model", *MEASURES], rows)


def competition(options: argparse.Namespace) -> None:
    cases = m3(options.every)
    parts = {
        "all": cases,
        "odd": [case for case in cases if case.number % 2],
        "even": [case for case in cases if not case.number % 2],
    }
    for case in parts["even"]:
        parts.setdefault(f"even, {case.group}", []).append(case)
    compare(parts, options.peers)


def against_arima(options: argparse.Namespace) -> None:
    """AutoARIMA takes seconds for each series, so it gets a sample."""
    cases = m3(options.arima_every)
    parts = {"all": cases, "even": [case for case in cases if not case.number % 2]}
    compare(parts, [*options.peers, "AutoARIMA"])


def simulations(options: argparse.Namespace) -> None:
    """Our cover on many series, and each model's MASE on the first few of them."""

    def row(family: str) -> list[str]:
        cases = simulated(family, options.count, options.seed)
        few = cases[: options.peer_count]
        errors = [mean_scores(few, model)[1] for model in forecasters(options.peers).values()]
        return [family, *mean_scores(cases, ours)[2:4], *errors]

    header = ["family", *MEASURES[2:4], *(f"MASE, {name}" for name in forecasters(options.peers))]
    print_table(header, map(row, FAMILIES))


def shocks(options: argparse.Namespace) -> None:
    """Even-numbered M3 series with an accident, whole and cut to their last 5 to 15 values."""
    cases = [case for case in m3(options.shock_every) if case.number % 2 == 0]

    def cells(changed: list[Case], forecast: Callable[[Case], Floats]) -> list[str]:
        paths = [forecast(case)[0] for case in changed]
        smape, mase = np.mean(list(map(point_scores, changed, paths)), axis=0)
        peaks = np.array([p.max() / c.train.max() for p, c in zip(paths, changed, strict=True)])
        return [
            f"{smape:.1f}",
            f"{mase:.2f}",
            f"{100 * np.mean(peaks > 3):.1f}",
            f"{max(peaks):.1f}",
        ]

    def row(kind: str, short: bool) -> list[str]:
        changed = with_accident(cases, kind, options.seed, short=short)
        sides = cells(changed, ours), cells(changed, ets_or_naive)
        return [kind, "5 to 15" if short else "all", *map(" / ".join, zip(*sides, strict=True))]

    print(f"{len(cases)} series. Each cell is AutoFuzzy / AutoETS.\n")
    header = ["accident", "values", *MEASURES[:2], "% over 3x the maximum", "worst multiple"]
    print_table(header, (row(kind, short) for short in (False, True) for kind in ACCIDENTS))


def ets_or_naive(case: Case) -> Floats:
    try:
        return peer("AutoETS", case)
    except (NotImplementedError, IndexError, ValueError):  # it needs seven values
        return np.full((1, len(case.test)), case.train[-1])


def with_one_cluster() -> AbstractContextManager[object]:
    fitter = Fitter(list_members(n_clusters=1), Tuning()._asdict(), Constants()._asdict())
    return patch.object(_forecaster, "_FITTER", fitter)


def clusters(options: argparse.Namespace) -> None:
    """The MASE on the families on which the recurrent members join."""
    rows = []
    for family in "stationary", "threshold autoregression", "population cycle":
        cases = simulated(family, options.count, options.seed)
        with with_one_cluster():
            one_cluster = mean_scores(cases, ours)[1]
        rows.append([family, mean_scores(cases, ours)[1], one_cluster])
    print_table(["family", "AutoFuzzy", "with one cluster only"], rows)


def one_step_tasks(data: Path, seed: int) -> dict[str, list[tuple[Floats, int, int]]]:
    """Each task's series, with the length of the training part and the season."""
    rng = np.random.default_rng(seed)
    tasks = {
        "sunspots": [(ft.datasets.load("sunspots")[:288], 221, 1)],
        "threshold autoregression": [
            (threshold_autoregression(rng, 1, 800), 500, 1) for _ in range(20)
        ],
    }
    if data.is_dir():
        read = partial(np.loadtxt, delimiter=",", skiprows=1, dtype=str, unpack=True)
        beer = read(data / "aus_beer_quarterly.csv")[1].astype(float)
        tasks["beer"], tasks["TAIEX"] = [(beer, len(beer) - 16, 4)], []
        dates, closes = read(data / "taiex_1999_2004.csv")
        for year in range(1999, 2005):
            within = np.char.startswith(dates, str(year))
            split = int((dates[within] < f"{year}-11").sum())
            tasks["TAIEX"].append((closes[within].astype(float), split, 1))
    return tasks


def one_step(options: argparse.Namespace) -> None:
    def rmse(make: Callable[[int], Any], task: list[tuple[Floats, int, int]]) -> str:
        errors = [ft.metrics.rmse(y[n:], make(m).fit(y[:n]).one_step(y[n:])) for y, n, m in task]
        return f"{np.mean(errors):.4g}"

    rows = []
    for name, task in one_step_tasks(options.data, options.seed).items():
        with with_one_cluster():
            one_cluster = rmse(ft.AutoFuzzy, task)
        rows.append([name, rmse(ft.AutoFuzzy, task), one_cluster, rmse(ft.SeasonalNaive, task)])
    print_table(["series", "AutoFuzzy", "with one cluster only", "naive"], rows)


SECTIONS = {
    "m3": competition,
    "arima": against_arima,
    "shocks": shocks,
    "simulated": simulations,
    "one-step": one_step,
    "clusters": clusters,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=SECTIONS, help=", ".join(SECTIONS))
    parser.add_argument("--peers", nargs="*", default=PEERS, help="models of statsforecast")
    parser.add_argument("--every", type=int, default=1, help="take one M3 series in this many")
    parser.add_argument("--arima-every", type=int, default=10, help="the same, for AutoARIMA")
    parser.add_argument("--shock-every", type=int, default=4, help="the same, for the accidents")
    parser.add_argument("--count", type=int, default=500, help="series in each simulated family")
    parser.add_argument("--peer-count", type=int, default=30, help="of those, for the peers too")
    parser.add_argument("--seed", type=int, default=SEED, help="of the simulated series")
    parser.add_argument("--data", type=Path, default=DATA, help="the folder of beer and TAIEX")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}: choose from {', '.join(SECTIONS)}")
    for section in options.sections:
        print(f"\n## {section}\n")
        SECTIONS[section](options)


if __name__ == "__main__":
    main()
