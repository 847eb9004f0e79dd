"""From a model to a JSON document and the data of its arrays."""

from __future__ import annotations

import datetime
import json
import math
from typing import Any

import numpy as np

from fuzzyts._saved._layout import LAYOUTS
from fuzzyts._storage._generators import generator_state, is_generator
from fuzzyts._version import __version__

_DTYPES = {"f": "<f8", "i": "<i8", "u": "<i8", "b": "?"}


def encode(model: object) -> tuple[bytes, bytes]:
    data = bytearray()
    try:
        document = {"fuzzyts": __version__, "model": _encode(model, "model", data)}
    except RecursionError:
        raise ValueError("it contains itself, or its parts nest too deeply") from None
    return json.dumps(document, separators=(",", ":")).encode(), bytes(data)


def _encode(value: Any, where: str, data: bytearray) -> Any:
    """`where` leads from the model to `value`, for error messages. Arrays are added to `data`."""

    def items() -> list[Any]:
        return [_encode(item, f"{where}[{i}]", data) for i, item in enumerate(value)]

    def members(named: dict[str, Any]) -> dict[str, Any]:
        return {name: _encode(item, f"{where}.{name}", data) for name, item in named.items()}

    if isinstance(value, float | np.floating):
        number = float(value)
        return number if math.isfinite(number) else {"type": "float", "value": str(number)}
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if value is None or isinstance(value, int | str):
        return value
    if type(value) is list:
        return items()
    if type(value) is tuple:
        return {"type": "tuple", "items": items()}
    if type(value) is dict and all(isinstance(key, str) for key in value):
        return {"type": "dict", "items": members(value)}
    if type(value) is range:
        return {"type": "range", "items": [value.start, value.stop, value.step]}
    if type(value) in (set, frozenset):
        return {"type": "set", "items": sorted(items(), key=str)}
    if isinstance(value, datetime.date):
        kind = "datetime" if isinstance(value, datetime.datetime) else "date"
        return {"type": kind, "value": value.isoformat()}
    if is_generator(value):
        return {"type": "generator", "state": generator_state(value)}
    if type(value) in LAYOUTS:
        params, fields = LAYOUTS[type(value)].split(value)
        return {"type": type(value).__name__, "params": members(params), "fields": members(fields)}
    if hasattr(value, "__array__"):
        return _encode_array(np.asarray(value), where, data)
    raise TypeError(
        f"cannot save {where}, of type {type(value).__qualname__}: a model file holds only data "
        "and the classes of fuzzyts itself; use pickle for this model"
    )


def _encode_array(array: Any, where: str, data: bytearray) -> Any:
    if array.dtype.kind not in (*_DTYPES, "M"):
        return _encode(array.tolist(), where, data)
    stored = array.astype(_DTYPES.get(array.dtype.kind, array.dtype.newbyteorder("<")), copy=False)
    offset = len(data)
    data += stored.tobytes()
    return {"type": "array", "dtype": stored.dtype.name, "shape": array.shape, "offset": offset}
