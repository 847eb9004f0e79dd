"""The warning that a forecast may be unsound."""


class ForecastWarning(UserWarning):
    """A forecast was made, but may be unsound. The message names the cause and the cure."""
