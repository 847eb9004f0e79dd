"""A column of pandas, polars or Arrow: its values for NumPy, and new columns of its type.

narwhals does what the libraries have in common. It has one name for types that they tell apart, so
what must keep a type exactly is left to the library that holds the column.
"""

from __future__ import annotations

import decimal
import numbers
import sys
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from fuzzyts._kernels import _rows
from fuzzyts._typing import Codes, Floats, Ints, Mask

Column: TypeAlias = nw.Series[Any]

# Work on this many rows at a time needs no copy of a whole column, and lets Ctrl-C through.
SLICE_LENGTH = 1 << 20
# Below this, a float is near enough to a whole number to tell which one it stands for.
_LARGEST_EXACT = 2.0**50
_TAKEN_AS = {"string_view": "large_string", "binary_view": "large_binary"}


def slices(n_rows: int) -> Iterator[slice]:
    return (slice(i, min(i + SLICE_LENGTH, n_rows)) for i in range(0, n_rows, SLICE_LENGTH))


def by_slices(column: Column, read: Callable[[Column], NDArray[Any]]) -> NDArray[Any]:
    """`read` of the whole column, which is the library's own memory if no slice needs a copy."""
    if len(column) <= SLICE_LENGTH:
        return np.ascontiguousarray(read(column))
    first = read(column[:SLICE_LENGTH])
    if np.may_share_memory(first, read(column[:1])) and not column.null_count():
        return np.ascontiguousarray(read(column))
    values = np.empty(len(column), first.dtype)
    for rows in slices(len(column)):
        part = read(column[rows]) if rows.start else first
        values = values.astype(np.result_type(values, part), copy=False)
        values[rows] = part
    return values


def wrap(native: Any, name: Any) -> Column:
    column: Column = nw.from_native(native, series_only=True)
    return column.alias(name)


def as_arrow(column: Column) -> Any:
    """The chunked array that holds the column, also inside pandas; None if there is none."""
    native = column.to_native()
    if column.implementation.is_pyarrow():
        return native
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(getattr(native, "array", None), pandas.arrays.ArrowExtensionArray):
        return native.array.__arrow_array__()
    return None


def _from_arrow(array: Any, like: Column) -> Column:
    if like.implementation.is_pyarrow():
        chunked = (
            array if hasattr(array, "chunks") else sys.modules["pyarrow"].chunked_array([array])
        )
        return wrap(chunked, like.name)
    pandas = sys.modules["pandas"]
    return wrap(pandas.Series(pandas.arrays.ArrowExtensionArray(array)), like.name)


def new_column(values: NDArray[Any] | list[Any], like: Column) -> Column:
    """In the library and the exact type of `like`. Times are in UTC if that type has a zone."""
    native, library = like.to_native(), like.__native_namespace__()
    if like.implementation.is_polars():
        return wrap(library.Series(values).cast(native.dtype), like.name)
    if (arrow := as_arrow(like)) is not None:
        column = _from_arrow(_cast(sys.modules["pyarrow"].array(values), arrow.type), like)
        if like.implementation.is_pyarrow():
            return column
        return wrap(column.to_native().astype(native.dtype), like.name)
    series = library.Series(values, dtype=object if native.dtype == object else None)
    if getattr(native.dtype, "tz", None) is not None:
        series = series.dt.tz_localize("UTC")
    return wrap(series.astype(native.dtype), like.name)


def take(column: Column, rows: Ints) -> Column:
    """The values in `rows`, in the type of the column."""
    if not column.implementation.is_pyarrow():
        return nw.maybe_reset_index(column[rows])
    array = column.to_native()
    plain = array.cast(_TAKEN_AS.get(str(array.type), array.type))
    return wrap(_cast(plain.take(rows), array.type), column.name)


def _cast(array: Any, arrow_type: Any) -> Any:
    if str(arrow_type) not in _TAKEN_AS:
        return array.cast(arrow_type)
    # Views made by a cast can lack a buffer, and pyarrow 22 and older crash on exporting them.
    pyarrow = sys.modules["pyarrow"]
    values = array.cast(_TAKEN_AS[str(arrow_type)]).to_numpy(zero_copy_only=False)
    views = pyarrow.array(values, arrow_type)
    return pyarrow.chunked_array([views]) if isinstance(array, pyarrow.ChunkedArray) else views


def take_few(column: Column, rows: Ints) -> Column:
    """As `take` of ascending rows. Arrow would first copy all its chunks into one."""
    if len(column) <= SLICE_LENGTH or as_arrow(column) is None:
        return take(column, rows)
    parts = []
    for part in slices(len(column)):
        first, last = np.searchsorted(rows, [part.start, part.stop])
        parts.append(take(column[part], rows[first:last] - part.start).to_frame())
    return nw.maybe_reset_index(nw.concat(parts).get_column(column.name))


def to_list(column: Column) -> list[Any]:
    """Python objects, with None for every kind of missing value."""
    if (arrow := as_arrow(column)) is not None:
        values = arrow.to_pylist()
    elif column.implementation.is_polars():
        values = column.to_list()
    else:
        native = column.to_native()
        values = native.astype(object).where(native.notna(), None).tolist()
    return [None if value != value else value for value in values]


def has_categories(column: Column) -> bool:
    if (arrow := as_arrow(column)) is not None:
        return hasattr(arrow.type, "index_type")
    return column.dtype in (nw.Categorical, nw.Enum)


def without_categories(column: Column) -> Column:
    """The values that a categorical column stands for."""
    if not has_categories(column):
        return column
    if (arrow := as_arrow(column)) is not None:
        return _from_arrow(arrow.cast(arrow.type.value_type), column)
    if column.implementation.is_polars():
        return column.cast(nw.String)
    native = column.to_native()
    values = native.cat.categories.array.take(native.cat.codes.to_numpy(), allow_fill=True)
    return wrap(column.__native_namespace__().Series(values), column.name)


def with_categories(column: Column, like: Column) -> Column:
    """Categorical as `like` is, but with the categories that the values need."""
    native = like.to_native()
    if (arrow := as_arrow(like)) is not None:
        encoded = as_arrow(column).dictionary_encode()
        fits = len(encoded.unique()) < 2 ** (arrow.type.index_type.bit_width - 1)
        return _from_arrow(encoded.cast(arrow.type) if fits else encoded, like)
    if like.implementation.is_polars():
        return column.cast(nw.Categorical)
    dtype = type(native.dtype)(ordered=native.dtype.ordered)
    return wrap(column.to_native().astype(dtype), like.name)


def encode(column: Column) -> tuple[Codes, Ints]:
    """A code for each row's value, in order of first appearance, and the row of each of those."""
    native = column.to_native()
    fits_numpy = column.dtype.is_integer() and column.dtype not in (nw.Int128, nw.UInt128)
    if fits_numpy and not column.null_count():
        return _encode_integers(column.to_numpy())
    if (arrow := as_arrow(column)) is not None:
        return _encode_integers(_arrow_keys(arrow))
    if column.implementation.is_polars():
        hashes = by_slices(column, lambda part: part.to_native().hash().to_numpy())
        codes, firsts = _encode_integers(hashes)
        distinct = native.gather(firsts).rechunk()
        # Two values may share a hash.
        if all(distinct.gather(codes[rows]).equals(native[rows]) for rows in slices(len(codes))):
            return codes, firsts
        return _encode_integers(native.rank("dense").fill_null(0).to_numpy())
    if has_categories(column):
        return _encode_integers(native.cat.codes.to_numpy())
    if native.dtype.kind == "O" and (native.dtype == object or column.dtype == nw.String):
        return _rows.encode_objects(np.ascontiguousarray(np.asarray(native.array)))
    return _encode_integers(native.factorize()[0])


def changes(column: Column) -> Mask:
    """Whether each row but the first differs from the one before."""
    # Comparing neighbours is several times faster than hashing, where a library can do it.
    if column.dtype == nw.String and not column.null_count():
        if column.implementation.is_polars():
            return np.asarray((column[1:] != column[:-1]).to_numpy())
        if (arrow := as_arrow(column)) is not None and str(arrow.type) not in _TAKEN_AS:
            from pyarrow import compute

            return np.asarray(compute.not_equal(arrow[1:], arrow[:-1]).to_numpy())
    codes = encode(column)[0]
    return np.asarray(codes[1:] != codes[:-1])


def _encode_integers(keys: NDArray[Any]) -> tuple[Codes, Ints]:
    keys = keys.view(np.int64) if keys.dtype == np.uint64 else keys
    return _rows.encode(np.ascontiguousarray(keys, np.int64))


def _arrow_keys(array: Any) -> Ints:
    """Each row's place in one dictionary for all chunks, or -1 for a null."""
    keys, plain = np.empty(len(array), np.int64), _TAKEN_AS.get(str(array.type), array.type)
    parts = []
    for rows in slices(len(array)):
        part = array[rows].cast(getattr(plain, "value_type", plain)).dictionary_encode()
        parts += part.chunks
    if parts:
        unified = sys.modules["pyarrow"].chunked_array(parts).unify_dictionaries()
        np.concatenate([part.indices.fill_null(-1).to_numpy() for part in unified.chunks], out=keys)
    return keys


def holds_numbers(column: Column) -> bool:
    column = without_categories(column[:SLICE_LENGTH] if has_categories(column) else column)
    if column.dtype.is_numeric() or column.dtype == nw.Boolean:
        return True
    native = column.to_native()
    if (arrow := as_arrow(column)) is not None:
        return str(arrow.type).startswith(("null", "halffloat", "decimal"))
    if column.implementation.is_polars():
        return str(native.dtype) == "Null"
    if native.dtype != object:
        return bool(native.dtype.kind in "fiub")
    kinds = set(map(type, native.dropna()))
    return all(issubclass(kind, numbers.Real | decimal.Decimal | np.bool_) for kind in kinds)


def read_numbers(column: Column) -> NDArray[Any]:
    """Numbers of any NumPy type, with NaN for nulls. It may be the frame's own memory."""
    if not holds_numbers(column):
        raise TypeError(
            f"the column {column.name!r} must hold numbers, not {column.dtype}: convert it first"
        )
    return by_slices(column, _numbers)


def _numbers(column: Column) -> NDArray[Any]:
    column = without_categories(column)
    native, dtype = column.to_native(), column.dtype
    if dtype in (nw.Float64, nw.Float32, nw.Int64, nw.Int32, nw.Int16) and not column.null_count():
        return np.asarray(column.to_numpy())
    values: Floats
    if (arrow := as_arrow(column)) is not None:
        values = arrow.cast("float64", safe=False).to_numpy()
    elif column.implementation.is_polars():
        values = column.cast(nw.Float64).to_numpy()
    else:
        values = native.to_numpy(np.float64, na_value=np.nan)
    if hasattr(exact := native.dtype if arrow is None else arrow.type, "scale"):
        # The libraries' own casts of decimals may miss the nearest float, which float() gives.
        scale = 10.0**exact.scale
        values = np.where(
            np.abs(values) * scale < _LARGEST_EXACT, np.rint(values * scale) / scale, values
        )
    return values
