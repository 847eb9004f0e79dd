"""Checks and converts what users pass in. Past this module, arrays are contiguous float64."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from fuzzyts._cpus import usable_cpu_count
from fuzzyts._limits import MAX_MAGNITUDE, MAX_THREADS
from fuzzyts._typing import Floats


class ComplexDataError(TypeError, ValueError):
    """A wrong type to us, and a wrong value to scikit-learn."""


def as_vector(values: Any, name: str, *, allow_nan: bool = False, cure: str = "") -> Floats:
    """One-dimensional and finite. It may be the caller's array: copy it to keep or change it."""
    array = _as_floats(values, name)
    if array.ndim != 1:
        raise ValueError(
            f"{name} must have one dimension, but its shape is {array.shape}: "
            "pass a single sequence of numbers"
        )
    _check_finite(array, name, allow_nan, cure)
    return array


def as_matrix(
    values: Any, name: str, *, allow_nan: bool = False, keep_float32: bool = False
) -> Floats:
    """Finite, with rows as samples; one dimension is one column. It may be the caller's array.

    `keep_float32` spares float32 values their copy, for a kernel that reads them as they are.
    """
    array = _as_floats(values, name, keep_float32)
    if array.shape[1:] == (0,):
        raise ValueError(
            f"{name} has 0 feature(s) (shape={array.shape}) while a minimum of 1 is required: "
            "pass a table with at least one column"
        )
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{name} must be a table with a row for each sample and at least one column, "
            f"but its shape is {array.shape}"
        )
    _check_finite(array, name, allow_nan, "")
    return array[:, None] if array.ndim == 1 else array


def _as_floats(values: Any, name: str, keep_float32: bool = False) -> Floats:
    if type(values) is np.ndarray and values.dtype == float and values.flags.carray:
        return values
    if hasattr(type(values), "toarray"):
        raise TypeError(f"{name} is sparse, which is not supported: pass {name}.toarray()")
    try:
        # NumPy's probing of a pandas object for attributes would make it hash its whole index.
        array = np.asarray(values.to_numpy() if hasattr(type(values), "iloc") else values)
    except ValueError as error:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length") from error
    if array.dtype.kind == "O":
        array = _objects_as_floats(array, name)
    elif array.dtype.kind == "c":
        raise ComplexDataError(
            f"Complex data not supported: {name} must hold real numbers, not {array.dtype}"
        )
    elif array.dtype.kind not in "fiub":
        kind = "text" if array.dtype.kind in "SUT" else array.dtype
        raise TypeError(f"{name} must hold real numbers, not {kind}: convert it first")
    dtype = np.float32 if keep_float32 and array.dtype == np.float32 else np.float64
    if array.dtype != dtype or not (array.flags.c_contiguous and array.flags.aligned):
        with np.errstate(over="ignore"):
            array = np.array(array, dtype=dtype, order="C")
    if isinstance(values, np.ndarray) and hasattr(values, "mask"):
        return np.where(values.mask, np.nan, array)
    return array


def _objects_as_floats(array: Any, name: str) -> Floats:
    numbers = np.empty(array.size)
    for position, item in enumerate(array.flat):
        if item is None or type(item).__name__ == "NAType":
            numbers[position] = np.nan
            continue
        try:
            if isinstance(item, str | bytes | complex | np.complexfloating):
                raise TypeError
            numbers[position] = float(item)
        except OverflowError:
            numbers[position] = np.inf
        except (TypeError, ValueError) as error:
            reason = f" ({error})" if str(error) else ""
            raise TypeError(
                f"{name} must hold real numbers, but item {position} is {item!r:.60}{reason}: "
                "convert it first"
            ) from None
    return numbers.reshape(array.shape)


def _check_finite(array: Floats, name: str, allow_nan: bool, cure: str) -> None:
    # One cheap call clears nearly every small array. On a large one, BLAS would start threads.
    if array.size <= 8192 and float(np.vdot(array, array)) < MAX_MAGNITUDE**2 / 2:
        return
    if float(array.max()) <= MAX_MAGNITUDE and float(array.min()) >= -MAX_MAGNITUDE:
        return
    refused = np.abs(array, dtype=np.float64) > MAX_MAGNITUDE
    if not allow_nan:
        refused |= np.isnan(array)
    if not refused.any():
        return
    position = np.unravel_index(refused.argmax(), array.shape)
    value, where = array[position], ", ".join(map(str, position))
    if np.isnan(value):
        cure = cure or "remove or fill it"
        raise ValueError(f"{name} has a missing value (NaN) at position {where}: {cure}")
    if np.isinf(value):
        raise ValueError(f"{name} has an infinite value at position {where}: remove or replace it")
    raise ValueError(
        f"{name} has {value:g} at position {where}, past the limit of {MAX_MAGNITUDE:g}: rescale it"
    )


def check_int(value: Any, name: str, low: int, high: int | None = None) -> int:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise TypeError(f"{name} must be an integer, got {value!r}")
    number = int(value)
    if number < low:
        raise ValueError(f"{name} must be at least {low}, got {number}")
    if high is not None and number > high:
        raise ValueError(f"{name} must be at most {high:,}, got {number:,}")
    return number


def check_float(
    value: Any,
    name: str,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
    at_most: float = MAX_MAGNITUDE,
) -> float:
    if type(value) not in (float, int) and (isinstance(value, bool) or not isinstance(value, Real)):
        raise TypeError(f"{name} must be a number, got {value!r}")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, got {number}")
    if above < number < below and at_least <= number <= at_most:
        return number
    relation, bound = next(
        (relation, bound)
        for holds, relation, bound in (
            (number > above, "greater than", above),
            (number >= at_least, "at least", at_least),
            (number < below, "less than", below),
            (number <= at_most, "at most", at_most),
        )
        if not holds
    )
    raise ValueError(f"{name} must be {relation} {bound:g}, got {value}")


def check_bool(value: Any, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, got {value!r}")
    return bool(value)


def check_choice(value: Any, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value


def as_seed(random_state: Any) -> int:
    """A 64-bit seed. A generator is advanced by one draw, and None asks the system."""
    if random_state is None:
        return int.from_bytes(os.urandom(8))
    if type(random_state) is int or isinstance(random_state, Integral):
        return check_int(random_state, "random_state", 0, 2**64 - 1)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**63))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**63, dtype=np.uint64))
    raise TypeError(
        "random_state must be an integer, a numpy.random.Generator, a RandomState or None, "
        f"got {random_state!r}"
    )


def as_thread_count(n_jobs: Any) -> int:
    """As in scikit-learn: -1 is every core, -2 all but one, and None is 1 unless joblib says."""
    if n_jobs is None:
        joblib = sys.modules.get("joblib")
        return min(int(joblib.effective_n_jobs(None)), MAX_THREADS) if joblib else 1
    count = check_int(n_jobs, "n_jobs", -MAX_THREADS, MAX_THREADS)
    if count == 0:
        raise ValueError("n_jobs must be positive, or -1 for all cores, got 0")
    return count if count > 0 else max(usable_cpu_count() + 1 + count, 1)
