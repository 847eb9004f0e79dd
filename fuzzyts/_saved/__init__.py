"""How a class declares what it saves, for model files and for pickles.

The declaration follows the class, and names all that its forecasts depend on:

    saved.declare(
        Smoothing,
        {"rates_": saved.floats("season"), "_floor": saved.number()},
        state=lambda model: saved.floats(len(model.rates_), finite=False),
    )
"""

from fuzzyts._saved._kinds import (
    ANY_LENGTH,
    Kind,
    MisfitError,
    Sizes,
    anything,
    ascending,
    bools,
    check_attribute,
    choice,
    floats,
    instance,
    integer,
    ints,
    length,
    many,
    named_numbers,
    number,
    or_none,
    require,
    tuple_of,
)
from fuzzyts._saved._layout import declare, fitted, state_of
from fuzzyts._saved._pickling import Pickled

__all__ = [
    "ANY_LENGTH",
    "Kind",
    "MisfitError",
    "Pickled",
    "Sizes",
    "anything",
    "ascending",
    "bools",
    "check_attribute",
    "choice",
    "declare",
    "fitted",
    "floats",
    "instance",
    "integer",
    "ints",
    "length",
    "many",
    "named_numbers",
    "number",
    "or_none",
    "require",
    "state_of",
    "tuple_of",
]
