"""The words in which a declaration says what an attribute may hold.

A *size* is a number, or a name such as "sets" or "sets+1". A name is bound where it first appears
in an object, and must agree everywhere else. It is at least 1, unless it ends with "*".
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

Sizes: TypeAlias = dict[str, int]
# Raises MisfitError unless the value is of the kind.
Kind: TypeAlias = Callable[[Any, Sizes], None]

# A size that is never bound.
ANY_LENGTH = ""


class MisfitError(ValueError):
    """A value is not what the format allows. `where` leads to it from the model."""

    where = ""

    def inside(self, step: str) -> MisfitError:
        self.where = step + self.where
        return self


def check_attribute(name: str, value: Any, kind: Kind, sizes: Sizes) -> None:
    try:
        kind(value, sizes)
    except MisfitError as misfit:
        raise misfit.inside(f".{name}") from None


def require(holds: Any, complaint: str) -> None:
    if not holds:
        raise MisfitError(complaint)


def _fits(actual: int, size: int | str, sizes: Sizes) -> bool:
    if isinstance(size, int):
        return actual == size
    if size == ANY_LENGTH:
        return actual >= 1
    name, _, extra = size.partition("+")
    actual -= int(extra or 0)
    return sizes.setdefault(name, actual) == actual >= (0 if name.endswith("*") else 1)


def _check_array(value: Any, dtype: str, shape: tuple[int | str, ...], sizes: Sizes) -> None:
    require(isinstance(value, np.ndarray) and value.dtype == dtype, f"is not an array of {dtype}")
    require(
        value.ndim == len(shape)
        and all(
            _fits(actual, size, sizes) for actual, size in zip(value.shape, shape, strict=True)
        ),
        f"has the shape {value.shape}, which does not fit the rest of the model",
    )


def floats(*shape: int | str, finite: bool = True) -> Kind:
    def check(value: Any, sizes: Sizes) -> None:
        _check_array(value, "float64", shape, sizes)
        require(not finite or np.isfinite(value).all(), "is not finite")

    return check


def ints(*shape: int | str, low: int = 0, high: int = 2**63 - 1) -> Kind:
    def check(value: Any, sizes: Sizes) -> None:
        _check_array(value, "int64", shape, sizes)
        require(((low <= value) & (value <= high)).all(), f"leaves the range {low} to {high}")

    return check


def bools(*shape: int | str) -> Kind:
    return lambda value, sizes: _check_array(value, "bool", shape, sizes)


def ascending(kind: Kind) -> Kind:
    def check(value: Any, sizes: Sizes) -> None:
        kind(value, sizes)
        require((value[:-1] <= value[1:]).all(), "is not in ascending order")

    return check


def number(above: float = -math.inf, at_most: float = math.inf) -> Kind:
    return lambda value, _: require(
        type(value) is float and math.isfinite(value) and above < value <= at_most,
        f"is not a finite float in ({above}, {at_most}]",
    )


def integer(low: int = 0, high: int = 2**62) -> Kind:
    return lambda value, _: require(
        type(value) is int and low <= value <= high, f"is not an integer from {low} to {high}"
    )


def length(size: str) -> Kind:
    """An integer that is also a size."""
    return lambda value, sizes: require(
        type(value) is int and _fits(value, size, sizes), "does not fit the rest of the model"
    )


def choice(*choices: str) -> Kind:
    return lambda value, _: require(
        type(value) is str and value in choices, f"is not one of {', '.join(choices)}"
    )


def instance(cls: type[Any]) -> Kind:
    return lambda value, _: require(isinstance(value, cls), f"is not a {cls.__name__}")


def named_numbers(*names: str) -> Kind:
    return lambda value, _: require(
        type(value) is dict
        and value.keys() == set(names)
        and all(
            type(item) is float or (type(item) is int and abs(item) < 2**62)
            for item in value.values()
        ),
        f"does not hold just the numbers {', '.join(names)}",
    )


def or_none(kind: Kind) -> Kind:
    return lambda value, sizes: None if value is None else kind(value, sizes)


def tuple_of(*kinds: Kind) -> Kind:
    def check(value: Any, sizes: Sizes) -> None:
        require(type(value) is tuple and len(value) == len(kinds), f"is not {len(kinds)} values")
        for kind, item in zip(kinds, value, strict=True):
            kind(item, sizes)

    return check


def many(container: type[Any], size: str, kind: Kind) -> Kind:
    def check(value: Any, sizes: Sizes) -> None:
        require(
            type(value) is container and _fits(len(value), size, sizes),
            f"is not a {container.__name__} of the right length",
        )
        for item in value:
            kind(item, sizes)

    return check


def anything(value: Any, sizes: Sizes) -> None:
    """For what can only be judged once the whole object stands."""


def nothing(value: Any, sizes: Sizes) -> None:
    require(value is None, "is not None")
