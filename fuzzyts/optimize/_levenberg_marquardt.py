"""The settings of the damped least-squares solver."""

from __future__ import annotations

from fuzzyts import _saved as saved
from fuzzyts._estimator import Estimator
from fuzzyts._limits import MAX_ITERATIONS
from fuzzyts._validation import check_float, check_int


class LevenbergMarquardt(Estimator):
    """Damped least squares, to pass as a model's `optimizer`.

    It follows the derivatives of the errors, so it is much faster and more precise than a
    swarm, but it finds the minimum nearest to its start. ``optimizer="lm"`` is this class with
    its defaults.

    Parameters
    ----------
    max_iter : int, default=100
        The most steps to take. Most fits need far fewer.
    tol : float, default=1e-6
        Stop once a step lowers the loss by less than this share of it. 1e-3 is faster, and
        usually forecasts as well.

    See Also
    --------
    GreyWolf : A search that needs no derivatives.

    References
    ----------
    D. W. Marquardt (1963), "An algorithm for least-squares estimation of nonlinear parameters",
    Journal of the Society for Industrial and Applied Mathematics 11(2).

    Examples
    --------
    >>> import fuzzyts as ft
    >>> quick = ft.LevenbergMarquardt(max_iter=15, tol=1e-3)
    >>> model = ft.RecurrentFuzzyFunctions(optimizer=quick).fit(ft.datasets.load("sunspots"))
    >>> model.predict(3).mean.shape
    (3,)
    """

    def __init__(self, max_iter: int = 100, tol: float = 1e-6) -> None:
        self.max_iter = max_iter
        self.tol = tol

    def _checked(self) -> tuple[int, float]:
        return (
            check_int(self.max_iter, "max_iter", 1, MAX_ITERATIONS),
            check_float(self.tol, "tol", at_least=0, below=1),
        )


saved.declare(LevenbergMarquardt)
