"""The warning that a forecast may be unsound."""


class ForecastWarning(UserWarning):
    """A forecast was made, but may be unsound.

    The message names the cause and the cure. A path may have exploded, or a regressor may lie far
    outside its training values. To stop an unattended job instead, make the warning an error.

    Examples
    --------
    >>> import warnings
    >>> import fuzzyts as ft
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ft.ForecastWarning)
    ...     ft.Naive().fit([3, 5, 4]).predict(2).mean
    array([4., 4.])
    """
