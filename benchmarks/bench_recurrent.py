"""Recurrent fuzzy functions, against NumPy vectorised over the population, and the release."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

import fuzzyts as ft
from benchmarks import released
from benchmarks.harness import Row, Timing, growth, peak_bytes, race, speedup
from fuzzyts._typing import Floats
from tests.reference import fcm, recurrent, swarm


class Size(NamedTuple):
    n: int
    p: int
    q: int
    c: int
    agents: int = 32
    n_iter: int = 200

    def __str__(self) -> str:
        return f"n={self.n}, p={self.p}, q={self.q}, c={self.c}, {self.agents} x {self.n_iter}"


def series(n: int) -> Floats:
    y = lfilter([1, 0.4], [1, -1.1, 0.5], np.random.default_rng(0).normal(size=n))
    return (y - y.mean()) / y.std()


def ours(size: Size, n_jobs: int = 1) -> Callable[[], ft.RecurrentFuzzyFunctions]:
    y, wolves = series(size.n), ft.GreyWolf(size.agents, size.n_iter)
    model = ft.RecurrentFuzzyFunctions(size.p, size.q, size.c, optimizer=wolves, n_jobs=n_jobs)
    return lambda: model.fit(y)


def numpy_loss(y: Floats, size: Size, centers: Floats) -> Callable[[Floats], Floats]:
    """Matrix products for all that is not recursive, then one pass over time for all agents."""
    u, terms = recurrent.known_terms(y, None, range(1, size.p + 1), centers, 2.0)
    design = (terms * u[:, None]).reshape(len(u), -1)

    def loss(agents: Floats) -> Floats:
        known, ma = np.split(agents, [design.shape[1]], axis=1)
        ma = ma.reshape(len(agents), size.q, size.c)
        ma *= 0.99 / np.maximum(np.abs(ma).sum(axis=1, keepdims=True), 0.99)
        errors = y[size.p :, None] - design @ known.T
        gains = [list(u @ ma[:, lag].T) for lag in range(size.q)]
        steps = list(errors)
        for t in range(1, len(steps)):
            for lag in range(min(size.q, t)):
                steps[t] -= gains[lag][t] * steps[t - lag - 1]
        return np.einsum("ta,ta->a", errors, errors)

    return loss


def numpy_fit(y: Floats, size: Size) -> float:
    rng = np.random.default_rng(0)
    lagged = np.lib.stride_tricks.sliding_window_view(y[:-1], size.p)[:, ::-1]
    centers = fcm.fit(lagged, rng.choice(lagged, size.c, replace=False), 2.0, 20)
    starts = rng.normal(size=(size.agents, (size.p + size.q + 4) * size.c))
    loss = numpy_loss(y, size, centers)
    return swarm.grey_wolf(loss, starts, size.n_iter, lambda *shape: rng.random(shape))[1][-1]


def whole_fit(size: Size, quick: bool) -> Timing:
    y, model = series(size.n), ours(size)()
    theirs = numpy_loss(y, size, model.cluster_centers_)(model.coef_.reshape(1, -1).copy())
    np.testing.assert_allclose(theirs, model.loss_history_[-1])
    return race(ours(size), lambda: numpy_fit(y, size), quick)


def median_loss(size: Size, n_seeds: int) -> float:
    y, wolves = series(size.n), ft.GreyWolf(size.agents, size.n_iter)
    models = (
        ft.RecurrentFuzzyFunctions(size.p, size.q, size.c, optimizer=wolves, random_state=seed)
        for seed in range(n_seeds)
    )
    return float(np.median([model.fit(y).loss_history_[-1] for model in models]))


def against_the_release(sizes: list[Size], quick: bool) -> Iterator[Row]:
    n_seeds = 5 if quick else 21
    with released.Released() as peer:
        timings = {str(s): race(ours(s), peer.prepare(ours, s), quick) for s in sizes}
        losses = [median_loss(s, n_seeds) / peer.call(median_loss, s, n_seeds) for s in sizes]
    yield speedup("Recurrent fit by grey wolf", released.NAME, timings, 1.8)
    work = f"Recurrent fit by grey wolf, median loss of {n_seeds} seeds"
    detail = "; ".join(f"{s}: {ratio:.4f}" for s, ratio in zip(sizes, losses, strict=True))
    yield Row(work, released.NAME, max(losses), 1.01, at_most=True, detail=detail)


def memory(size: Size) -> Row:
    design = 8 * size.n * (size.p + 4) * size.c
    share = peak_bytes(ours(size)) / design
    work = "Recurrent fit, peak memory"
    return Row(work, "a float64 design matrix", share, 1.25, at_most=True, detail=str(size))


def rows(quick: bool) -> Iterator[Row]:
    small, large = Size(200, 3, 1, 3), Size(5000, 5, 2, 5)
    peer = "NumPy, vectorised over the population"
    named = [small, large._replace(n_iter=40) if quick else large]
    yield speedup(
        "Recurrent fit by grey wolf", peer, {str(s): whole_fit(s, quick) for s in named}, 100
    )
    if released.released_folder():
        yield from against_the_release(named, quick)
    if quick:
        return
    others = [Size(47, 1, 1, 2, 12, 25), Size(777, 7, 3, 2, 25, 99), Size(5000, 5, 0, 5)]
    yield speedup("Recurrent fit, other sizes", peer, {str(s): whole_fit(s, quick) for s in others})
    long = large._replace(n=50_000, n_iter=50)
    threads = {str(long): race(ours(long, n_jobs=2), ours(long))}
    yield speedup("Recurrent fit on two threads", "one thread", threads)
    usual = Size(1000, 3, 1, 2, 32, 50)
    for what, field in (("series length", "n"), ("clusters", "c"), ("population", "agents")):
        values = [getattr(usual, field) * factor for factor in (1, 10, 100)]
        runs = {str(value): ours(usual._replace(**{field: value})) for value in values}
        yield growth(f"Recurrent fit, 10x the {what}", runs)
    yield memory(Size(100_000, 5, 2, 5, 320, 1))
