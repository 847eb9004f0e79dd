"""Pickles that follow the declarations, and that later versions can therefore open."""

from __future__ import annotations

import inspect
from functools import cache
from typing import Any

from fuzzyts._saved._layout import LAYOUTS, VERSION, nearest_layout
from fuzzyts._saved._migrations import upgrade_fields

# The key of the version in a pickle. Those of version 1 have none.
_VERSION_KEY = "__fuzzyts__"


class Pickled:
    """Pickles its attributes, but for the derived ones, with the version of the declarations.

    A pickle is trusted, so nothing is checked, and a subclass keeps its own attributes.
    """

    __slots__ = ()

    def __getstate__(self) -> Any:
        state: Any = super().__getstate__()
        if type(self).__setstate__ is not Pickled.__setstate__:
            # A subclass that restores itself expects all of its attributes, and no others.
            return state
        fields, slots = state if isinstance(state, tuple) else (state, None)
        derived = nearest_layout(type(self)).derived
        fields = {name: item for name, item in (fields or {}).items() if name not in derived}
        fields[_VERSION_KEY] = VERSION
        return (fields, slots) if slots else fields

    def __setstate__(self, state: Any) -> None:
        fields, slots = state if isinstance(state, tuple) else (state, None)
        fields = dict(fields or {})
        cls: Any = type(self)
        version = fields.pop(_VERSION_KEY, 1)
        if version > VERSION:
            raise ValueError(
                f"this {cls.__name__} was pickled in format version {version}, and this fuzzyts "
                f"reads up to version {VERSION}: upgrade fuzzyts"
            )
        if version < VERSION:
            fields = upgrade_fields(cls, fields)
        vars(self).update(fields)
        for name, item in (slots or {}).items():
            setattr(self, name, item)
        for name, default in _default_arguments(cls):
            if not hasattr(self, name):
                setattr(self, name, default)
        layout = nearest_layout(cls)
        if layout.rebuild is not None and layout.is_complete(self):
            layout.rebuild(self)


@cache
def _default_arguments(cls: type[Any]) -> list[tuple[str, Any]]:
    """Of our own classes among the bases. One that was added later is absent from a pickle."""
    ours = [each for each in cls.__mro__ if each in LAYOUTS or _is_ours(each)][:1]
    parameters = [p for each in ours for p in inspect.signature(each).parameters.values()]
    return [(p.name, p.default) for p in parameters if p.default is not p.empty]


def _is_ours(cls: type[Any]) -> bool:
    return cls.__module__.startswith("fuzzyts.")
