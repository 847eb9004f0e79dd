"""The declarations of what each class saves, and the building of an object from its fields."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from fuzzyts._saved._kinds import Kind, MisfitError, Sizes, check_attribute, nothing, require

# The version of the declarations, which is that of the file format.
VERSION = 2


class Layout(NamedTuple):
    """The declaration of one class, joined with those of its bases."""

    cls: type[Any]
    fields: dict[str, Kind]
    optional: frozenset[str]
    derived: frozenset[str]
    checks: tuple[Callable[[Any], None], ...]
    rebuild: Callable[[Any], None] | None
    state: Callable[[Any], Kind]

    @property
    def has_parameters(self) -> bool:
        return hasattr(self.cls, "get_params")

    def split(self, value: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """The constructor's arguments of an estimator, and all else that is to be saved."""
        if not self.has_parameters:
            return {}, {name: getattr(value, name) for name in self.fields}
        params = value.get_params(deep=False)
        left_out = self.derived.union(params)
        return params, {name: item for name, item in vars(value).items() if name not in left_out}

    def build(self, params: dict[str, Any], fields: dict[str, Any]) -> Any:
        """The object, from values that are not trusted."""
        if self.has_parameters:
            built = self.construct(params)
            if not fields:
                return built
            self._check_fields(fields)
            vars(built).update(fields)
        else:
            self._check_fields(fields)
            built = self.cls(**fields)
        for check in self.checks:
            check(built)
        if self.rebuild is not None:
            self.rebuild(built)
        return built

    def construct(self, params: dict[str, Any]) -> Any:
        """The arguments are not judged here: as for any model, that is the job of `fit`."""
        try:
            return self.cls(**params)
        except (TypeError, ValueError):
            raise MisfitError(f"has parameters that do not suit {self.cls.__name__}") from None

    def is_complete(self, value: Any) -> bool:
        return not self.has_parameters or self.fields.keys() - self.optional <= vars(value).keys()

    def _check_fields(self, fields: dict[str, Any]) -> None:
        for name in fields:
            require(name in self.fields, f"has the unknown attribute {name!r:.60}")
        sizes: Sizes = {}
        for name, kind in self.fields.items():
            if name in fields:
                check_attribute(name, fields[name], kind, sizes)
            else:
                require(name in self.optional, f"lacks the attribute {name}")


LAYOUTS: dict[type[Any], Layout] = {}
# The classes that a file may name. Only these are ever built from one.
CLASSES: dict[str, type[Any]] = {}
_EMPTY = Layout(object, {}, frozenset(), frozenset(), (), None, lambda _: nothing)


def declare(
    cls: type[Any],
    fields: Mapping[str, Kind] | None = None,
    *,
    optional: Collection[str] = (),
    derived: Collection[str] = (),
    check: Callable[[Any], None] | None = None,
    rebuild: Callable[[Any], None] | None = None,
    state: Callable[[Any], Kind] | None = None,
) -> None:
    """Declare what `cls` saves besides its bases' fields. Its name becomes part of the format.

    An estimator saves its arguments, and `fields` once it is fitted. Any other class, such as a
    named tuple or a dataclass, is built as `cls(**fields)`. The `optional` fields may be absent.
    `check` calls `require` on what ties the fields together. The `derived` attributes are not
    saved, and `rebuild` sets them afterwards. `state` gives the kind of every state that a fitted
    model can be in, the one before the first value included.
    """
    base = nearest_layout(cls)
    LAYOUTS[cls] = Layout(
        cls,
        base.fields | dict(fields or {}),
        base.optional.union(optional),
        base.derived.union(derived),
        base.checks if check is None else (check, *base.checks),
        rebuild or base.rebuild,
        state or base.state,
    )
    if not inspect.isabstract(cls) and CLASSES.setdefault(cls.__name__, cls) is not cls:
        raise TypeError(f"two saved classes are called {cls.__name__}: rename one")


def nearest_layout(cls: type[Any]) -> Layout:
    """That of `cls`, or of its nearest base that has one."""
    return next((LAYOUTS[each] for each in cls.__mro__ if each in LAYOUTS), _EMPTY)


def fitted(*classes: type[Any]) -> Kind:
    """An object of one of the classes, which has all of its fields."""
    return lambda value, _: require(
        isinstance(value, classes) and LAYOUTS[type(value)].is_complete(value),
        f"is not a fitted {classes[0].__name__}",
    )


def state_of(part: Any) -> Kind:
    """The kind of the states of a fitted part."""
    return LAYOUTS[type(part)].state(part)
