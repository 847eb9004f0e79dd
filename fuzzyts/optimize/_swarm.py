"""Grey wolf search (Mirjalili, Mirjalili and Lewis 2014) and particle swarm search (Kennedy and
Eberhart 1995)."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._estimator import Estimator
from fuzzyts._kernels import _gwo
from fuzzyts._limits import MAX_AGENTS, MAX_ITERATIONS
from fuzzyts._typing import Floats, RandomState
from fuzzyts._validation import as_matrix, as_seed, check_bool, check_float, check_int


@dataclass(frozen=True, eq=False)
class SwarmResult:
    """What a swarm's `minimize` found.

    Attributes
    ----------
    x : ndarray of shape (n_dimensions,)
        The best point.
    fun : float
        The function's value at `x`.
    nfev : int
        The number of points that were tried.
    history : ndarray of shape (n_iter + 1,)
        The best value after the start and after each iteration.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> result = ft.GreyWolf(10, 50).minimize(lambda x: x @ x + 1, [(-5, 5)] * 2)
    >>> round(result.fun, 3), result.nfev
    (1.0, 510)
    """

    x: Floats
    fun: float
    nfev: int
    history: Floats

    def plot(self, ax: Any = None) -> Any:
        """Draw the best value against the iteration.

        A curve that is still falling at the end calls for more iterations.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> result = ft.GreyWolf(10, 50).minimize(lambda x: x @ x, [(-5, 5)] * 2)
        >>> ax = result.plot()
        """
        from fuzzyts._plots import plot_convergence

        return plot_convergence(self.history, ax=ax)


class SwarmOptimizer(Estimator, ABC):
    """What the grey wolf and the particle swarm search share."""

    n_agents: int
    n_iter: int

    def minimize(
        self,
        fun: Callable[[Floats], Any],
        bounds: Any,
        vectorized: bool = False,
        *,
        random_state: RandomState = 0,
    ) -> SwarmResult:
        """Search for the least value of a function within bounds.

        The function need not be smooth. The agents start uniformly within the bounds and never
        leave them.

        Parameters
        ----------
        fun : callable
            Takes a point, an array of shape (n_dimensions,), and returns a number. A value that
            is NaN or infinite ranks last.
        bounds : array-like of shape (n_dimensions, 2)
            A (low, high) pair for each dimension.
        vectorized : bool, default=False
            If True, `fun` takes all agents at once, as an array of shape
            (n_agents, n_dimensions), and returns a number for each. This is many times faster.
        random_state : int, numpy.random.Generator or None, default=0
            The seed. The same integer gives the same search, and None a new one each time.

        Returns
        -------
        SwarmResult
            The best point `x`, its value `fun`, and the `history` of the best value.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> def distance(agents):
        ...     return ((agents - [1.5, -2.0]) ** 2).sum(axis=1)
        >>> result = ft.ParticleSwarm().minimize(distance, [(-5, 5)] * 2, vectorized=True)
        >>> result.x.round(3).tolist()
        [1.5, -2.0]
        """
        if not callable(fun):
            raise TypeError(f"fun must be a function, got {fun!r}")
        one_by_one = not check_bool(vectorized, "vectorized")
        box = _check_bounds(bounds)
        swarm = self._swarm(len(box), as_seed(random_state), box, None)
        best, history = swarm.minimize(
            (lambda agents: [fun(x) for x in agents.copy()]) if one_by_one else fun,
            lambda values: _check_losses(values, swarm.n_agents, one_by_one),
        )
        if history[-1] == np.inf:
            raise ValueError("fun was NaN or infinite at every point tried: check it and bounds")
        return SwarmResult(best, float(history[-1]), swarm.n_agents * len(history), history)

    @abstractmethod
    def _swarm(
        self, n_dims: int, seed: int, bounds: Floats | None, first_agent: Floats | None
    ) -> _gwo.Swarm:
        """The compiled search, ready to run."""

    def _budget(self) -> tuple[int, int]:
        return (
            check_int(self.n_agents, "n_agents", 3, MAX_AGENTS),
            check_int(self.n_iter, "n_iter", 1, MAX_ITERATIONS),
        )


class GreyWolf(SwarmOptimizer):
    """Grey wolf search, to minimise a function or to pass as a model's `optimizer`.

    Each wolf moves to a random point around the three best positions seen so far. Its steps
    scale with their distance from the origin, so it does best where the optimum is near the
    origin. ``optimizer="gwo"`` is this class with its defaults.

    Parameters
    ----------
    n_agents : int, default=32
        The number of wolves, at least 3. Use more for many dimensions or many local minima.
        Multiples of 16 make the best use of the processor.
    n_iter : int, default=500
        The number of moves of each wolf. The steps shrink to zero over this many, so more
        iterations give both a wider and a finer search.

    See Also
    --------
    ParticleSwarm : A search that does not favour the origin.

    References
    ----------
    S. Mirjalili, S. M. Mirjalili and A. Lewis (2014), "Grey wolf optimizer", Advances in
    Engineering Software 69.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> wolves = ft.GreyWolf(n_agents=16, n_iter=100)
    >>> round(wolves.minimize(lambda x: abs(x).sum(), [(-5, 5)] * 3).fun, 6)
    0.0
    >>> model = ft.RecurrentFuzzyFunctions(optimizer=wolves).fit(ft.datasets.load("sunspots"))
    >>> len(model.loss_history_)
    101
    """

    def __init__(self, n_agents: int = 32, n_iter: int = 500) -> None:
        self.n_agents = n_agents
        self.n_iter = n_iter

    def _swarm(
        self, n_dims: int, seed: int, bounds: Floats | None, first_agent: Floats | None
    ) -> _gwo.Swarm:
        return _gwo.Wolves(*self._budget(), n_dims, seed, bounds, first_agent)


class ParticleSwarm(SwarmOptimizer):
    """Particle swarm search, to minimise a function or to pass as a model's `optimizer`.

    Each particle keeps part of its velocity, and is pulled toward its own best position and
    the swarm's. ``optimizer="pso"`` is this class with its defaults.

    Parameters
    ----------
    n_agents : int, default=32
        The number of particles, at least 3. Use more for many dimensions or many local minima.
        Multiples of 16 make the best use of the processor.
    n_iter : int, default=500
        The number of moves of each particle. Raise it if the best value is still falling at
        the end.
    inertia : float, default=0.7298
        The share of its velocity that a particle keeps. Less settles sooner, and from 1 up the
        swarm does not settle.
    cognitive : float, default=1.49618
        The pull toward a particle's own best position. More keeps the swarm spread out.
    social : float, default=1.49618
        The pull toward the swarm's best position. More converges sooner, at the risk of a local
        minimum.

    See Also
    --------
    GreyWolf : The search of Tak (2020).

    References
    ----------
    J. Kennedy and R. Eberhart (1995), "Particle swarm optimization", Proceedings of the IEEE
    International Conference on Neural Networks.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> swarm = ft.ParticleSwarm(n_agents=16, n_iter=200)
    >>> swarm.minimize(lambda x: (x[0] - 3) ** 2, [(0, 10)]).x.round(3).tolist()
    [3.0]
    """

    def __init__(
        self,
        n_agents: int = 32,
        n_iter: int = 500,
        *,
        inertia: float = 0.7298,
        cognitive: float = 1.49618,
        social: float = 1.49618,
    ) -> None:
        self.n_agents = n_agents
        self.n_iter = n_iter
        self.inertia = inertia
        self.cognitive = cognitive
        self.social = social

    def _swarm(
        self, n_dims: int, seed: int, bounds: Floats | None, first_agent: Floats | None
    ) -> _gwo.Swarm:
        inertia = check_float(self.inertia, "inertia", at_least=0)
        cognitive = check_float(self.cognitive, "cognitive", at_least=0)
        social = check_float(self.social, "social", at_least=0)
        return _gwo.Particles(
            *self._budget(), n_dims, seed, bounds, first_agent, inertia, cognitive, social
        )


saved.declare(GreyWolf)
saved.declare(ParticleSwarm)


def _check_bounds(bounds: Any) -> Floats:
    box = as_matrix(bounds, "bounds")
    if box.shape[1] != 2 or len(box) == 0:
        raise ValueError(
            "bounds must hold a (low, high) pair for each dimension, such as [(-1, 1), (0, 5)], "
            f"but its shape is {np.shape(bounds)}"
        )
    reversed_pairs = np.flatnonzero(box[:, 0] > box[:, 1])
    if len(reversed_pairs):
        raise ValueError(f"bounds[{reversed_pairs[0]}] has its low above its high: swap them")
    return box


def _check_losses(values: Any, n_agents: int, one_by_one: bool) -> Floats:
    losses = np.asarray(values)
    if losses.dtype.kind not in "fiub":
        raise TypeError(f"fun must return real numbers, but returned {losses.dtype} values")
    if losses.size != n_agents:
        raise ValueError(
            f"fun must return one number for a point, but returned {losses.size // n_agents}"
            if one_by_one
            else f"a vectorized fun must return one number for each of the {n_agents} rows, "
            f"but returned shape {losses.shape}"
        )
    return losses.ravel().astype(np.float64)
