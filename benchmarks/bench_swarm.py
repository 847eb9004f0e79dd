"""`minimize` with a NumPy objective, against pygmo with its C++ one."""

from collections.abc import Iterator

import numpy as np
import pygmo

import fuzzyts as ft
from benchmarks.harness import Row, race, speedup
from fuzzyts._typing import Floats

N_DIMS, N_AGENTS, N_ITER = 30, 32, 500


def rosenbrock(x: Floats) -> Floats:
    head = x[:, :-1]
    return (100 * (x[:, 1:] - head**2) ** 2 + (1 - head) ** 2).sum(axis=1)


def compare(ours: ft.GreyWolf | ft.ParticleSwarm, name: str, target: float, quick: bool) -> Row:
    problem = pygmo.problem(pygmo.rosenbrock(N_DIMS))
    bounds = np.transpose(problem.get_bounds())

    def peer() -> float:
        algorithm = pygmo.algorithm(getattr(pygmo, name)(gen=N_ITER, seed=0))
        return algorithm.evolve(pygmo.population(problem, N_AGENTS, seed=0)).champion_f[0]

    # Two random searches share no answer: check the objective, and that both get far down it.
    result = ours.minimize(rosenbrock, bounds, True)
    np.testing.assert_allclose(result.fun, problem.fitness(result.x)[0])
    np.testing.assert_array_less([result.fun, peer()], 1e-3 * result.history[0])
    timing = race(lambda: ours.minimize(rosenbrock, bounds, True), peer, quick)
    size = f"{N_DIMS}-dimensional Rosenbrock, {N_AGENTS} x {N_ITER}"
    return speedup(f"{type(ours).__name__}.minimize", f"pygmo {name}", {size: timing}, target)


def rows(quick: bool) -> Iterator[Row]:
    yield compare(ft.GreyWolf(N_AGENTS, N_ITER), "gwo", 3, quick)
    yield compare(ft.ParticleSwarm(N_AGENTS, N_ITER), "pso", 1.3, quick)
