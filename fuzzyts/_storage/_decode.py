"""From a JSON document and the data of its arrays to a model, trusting none of it."""

from __future__ import annotations

import contextlib
import datetime
import json
import math
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyts._saved import MisfitError, _migrations, require
from fuzzyts._saved._layout import CLASSES, LAYOUTS, VERSION, Layout
from fuzzyts._storage._generators import restore_generator

if TYPE_CHECKING:
    from fuzzyts.models._base import Forecaster

# Well inside Python's recursion limit, whatever is done with the model later.
MAX_DEPTH = 64
_DTYPES = {"float64": "<f8", "int64": "<i8", "bool": "?"} | {
    f"datetime64[{unit}]": f"<M8[{unit}]"
    for unit in ("Y", "M", "W", "D", "h", "m", "s", "ms", "us", "ns")
}


def decode(document: bytes, data: bytes, version: int = VERSION) -> Forecaster:
    try:
        root = json.loads(document.decode())
    except (ValueError, RecursionError):
        root = None
    try:
        require(type(root) is dict and "model" in root, "is not described by a JSON document")
        model = _Decoder(data, version).decode(root["model"], 0)
        # Of the declared classes, only forecasters write files. The others are their parts.
        require(hasattr(model, "save"), "is not a forecaster")
    except MisfitError as misfit:
        raise ValueError(
            f"model{misfit.where} {misfit}: the model or its file was altered, or comes from a "
            "newer fuzzyts; fit and save it again, or upgrade"
        ) from None
    forecaster: Forecaster = model
    return forecaster


class _Decoder:
    def __init__(self, data: bytes, version: int) -> None:
        self.version = version
        self.data = data
        self.unclaimed = len(data)

    def decode(self, node: Any, depth: int) -> Any:
        require(depth <= MAX_DEPTH, f"nests more than {MAX_DEPTH} deep")
        match node:
            case None | int() | float() | str():
                return node
            case list():
                return self.items(node, depth)
            case {"type": "float", "value": "nan" | "inf" | "-inf" as value}:
                return float(value)
            case {"type": "tuple", "items": list(items)}:
                return tuple(self.items(items, depth))
            case {"type": "dict", "items": dict(items)}:
                return self.members(items, depth)
            case {"type": "range", "items": [int(start), int(stop), int(step)]} if step:
                require(max(abs(start), abs(stop)) < 2**62, "is too long a range")
                return range(start, stop, step)
            case {"type": "set", "items": list(items)}:
                with contextlib.suppress(TypeError):
                    return set(self.items(items, depth))
            case {"type": "date" | "datetime" as kind, "value": str(text)}:
                with contextlib.suppress(ValueError):
                    return getattr(datetime, kind).fromisoformat(text)
            case {"type": "generator", "state": dict(state)}:
                generator = restore_generator(state)
                require(generator is not None, "is not the state of a random generator")
                return generator
            case {"type": "array", "dtype": str(dtype), "shape": list(shape), "offset": offset}:
                return self.array(dtype, shape, offset)
            case {"type": str(name), "params": dict(params), "fields": dict(fields)}:
                return self.instance(name, params, fields, depth)
        raise MisfitError("is not a value of this format")

    def instance(
        self, name: str, params: dict[str, Any], fields: dict[str, Any], depth: int
    ) -> Any:
        is_old = self.version < VERSION
        layout = _find_layout(_migrations.upgrade_name(name) if is_old else name)
        params, fields = self.members(params, depth), self.members(fields, depth)
        if is_old:
            fields = _migrations.upgrade_fields(layout.cls, fields)
        return layout.build(params, fields)

    def items(self, nodes: list[Any], depth: int) -> list[Any]:
        values: list[Any] = []
        try:
            for node in nodes:
                values.append(self.decode(node, depth + 1))
        except MisfitError as misfit:
            raise misfit.inside(f"[{len(values)}]") from None
        return values

    def members(self, nodes: dict[str, Any], depth: int) -> dict[str, Any]:
        values = {}
        for name, node in nodes.items():
            try:
                values[name] = self.decode(node, depth + 1)
            except MisfitError as misfit:
                raise misfit.inside(f".{repr(name)[1:-1]:.60}") from None
        return values

    def array(self, dtype: str, shape: list[Any], offset: Any) -> Any:
        require(dtype in _DTYPES, f"has the unknown dtype {dtype!r:.60}")
        require(
            len(shape) <= 6 and all(type(n) is int and 0 <= n < 2**31 for n in [*shape, offset]),
            "has an impossible shape or offset",
        )
        count = math.prod(shape)
        # Arrays that overlapped could make a small file fill the memory.
        size = np.dtype(_DTYPES[dtype]).itemsize * count
        self.unclaimed -= size
        require(
            self.unclaimed >= 0 and offset + size <= len(self.data),
            "needs more data than the file has",
        )
        require(math.prod(filter(None, shape)) < 2**40, "has an impossible shape or offset")
        stored = np.frombuffer(
            self.data, "u1" if dtype == "bool" else _DTYPES[dtype], count, offset
        )
        array = stored.astype(dtype).reshape(shape)
        return array if shape else array[()]


def _find_layout(name: str) -> Layout:
    """A class is declared when its module is imported, and a private one along with its owner."""
    package = import_module("fuzzyts")
    if name not in CLASSES and name in package._HOMES:
        getattr(package, name)
    if name not in CLASSES:
        for public in package.__all__:
            getattr(package, public)
    require(name in CLASSES, f"is of the unknown class {name!r:.60}")
    return LAYOUTS[CLASSES[name]]
