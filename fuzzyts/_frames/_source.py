"""A caller's frame, whichever library made it: its columns by name, and an answer of its kind."""

from __future__ import annotations

import collections
import os
from collections.abc import Mapping
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
from numpy.typing import NDArray

from fuzzyts._dates._aliases import declared_frequency
from fuzzyts._frames._columns import Column, holds_numbers, read_numbers, wrap

_DATES = ("datetime64", "datetime", "date", "period")


def open_source(data: Any, argument: str) -> Source:
    _require_distinct_names(data, argument)
    frame = nw.from_native(data, pass_through=True)
    if isinstance(frame, nw.DataFrame):
        return PandasSource(frame) if frame.implementation.is_pandas_like() else Source(frame)
    if isinstance(frame, nw.LazyFrame) and frame.implementation.is_polars():
        return LazySource(frame)
    if isinstance(frame, nw.LazyFrame) and frame.implementation.is_duckdb():
        return DuckDBSource(frame)
    kinds, got = "pandas, polars, Arrow, DuckDB or Dask frame is needed", type(data).__name__
    if argument == "future":
        raise TypeError(f"as future, a {kinds} (Dask only if data is), got {got}")
    raise TypeError(f"a {kinds}, or a list of series, got {got}: {_way_to_a_frame(data)}")


def _way_to_a_frame(data: Any) -> str:
    if isinstance(data, str | os.PathLike):
        return "read the file first, as with pandas.read_csv"
    if isinstance(data, Mapping):
        return "pass pandas.DataFrame(data), or list(data.values())"
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return "pass list(data) if each row is a series, or list(data.T) if each column is"
    if hasattr(data, "to_frame") and hasattr(data, "reset_index"):
        return "pass data.reset_index() if its index holds ids and times, or wrap one series as [y]"
    return "convert it, or wrap one series as [y]"


def _require_distinct_names(data: Any, argument: str) -> None:
    if hasattr(data, "iloc") and not getattr(getattr(data, "columns", 0), "is_unique", True):
        name = collections.Counter(data.columns).most_common(1)[0][0]
        raise ValueError(f"{argument} has several columns named {name!r}: rename or drop them")


class Source:
    """A frame in memory."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.columns: list[Any] = frame.collect_schema().names() if self.is_lazy else frame.columns
        self._present = set(self.columns)

    @property
    def is_lazy(self) -> bool:
        return isinstance(self._frame, nw.LazyFrame)

    def has(self, name: Any) -> bool:
        return name in self._present

    def time_name(self, name: Any, dated_index_serves: bool, any_index_serves: bool) -> Any:
        """The name under which the times are found, if the call gives them as `name`."""
        return name

    def names_of_headers(self, default: Any) -> tuple[Any, ...]:
        """The id columns of the answer to a wide frame."""
        return (default,)

    def all_numbers(self, names: list[Any]) -> bool:
        schema = self._frame.collect_schema()
        return all(schema[name].is_numeric() for name in names)

    def load(self, names: list[Any]) -> None:
        """Have these columns in memory. No other is asked for afterwards."""

    def column(self, name: Any) -> Column:
        column: Column = self._frame.get_column(name)
        return column

    def declared_frequency(self, name: Any) -> Any:
        return None

    def headers(self, names: tuple[Any, ...], id_names: tuple[Any, ...]) -> list[Column]:
        """The names of a wide frame's series, as id columns."""
        return [nw.new_series(id_names[0], names, nw.String(), backend=self._frame.implementation)]

    def stacked(self, names: tuple[Any, ...]) -> NDArray[Any]:
        """The numbers of several columns, one column after another."""
        values = np.empty((len(names), len(self._frame)))
        for row, name in zip(values, names, strict=True):
            row[:] = read_numbers(self.column(name))
        return values.ravel()

    def answer(self, columns: dict[Any, Any], like: dict[Any, Any]) -> Any:
        """A frame of the caller's kind. `like` maps a column to the one whose type it keeps."""
        natives = {name: nw.to_native(each, pass_through=True) for name, each in columns.items()}
        library = nw.get_native_namespace(self._frame)
        if self._frame.implementation.is_pandas_like():
            return library.DataFrame(natives, copy=False)
        return (library.DataFrame if self._frame.implementation.is_polars() else library.table)(
            natives
        )


class PandasSource(Source):
    """The levels of the index count as columns."""

    def __init__(self, frame: Any) -> None:
        super().__init__(frame)
        self._native = frame.to_native()
        names = self._native.index.names
        self._levels = {
            n: i for i, n in enumerate(names) if n is not None and n not in self._present
        }

    def has(self, name: Any) -> bool:
        return name in self._present or name in self._levels

    def time_name(self, name: Any, dated_index_serves: bool, any_index_serves: bool) -> Any:
        index = self._native.index
        if self.has(name) or index.nlevels > 1 or not dated_index_serves:
            return name
        if any_index_serves or index.dtype.kind == "M" or index.inferred_type in _DATES:
            name = index.name if index.name in self._levels else name
            self._levels[name] = 0
        return name

    def names_of_headers(self, default: Any) -> tuple[Any, ...]:
        names = self._native.columns.names
        if len(names) == 1:
            return (default if names[0] is None else names[0],)
        return tuple(f"{default}_{i}" if name is None else name for i, name in enumerate(names))

    def all_numbers(self, names: list[Any]) -> bool:
        dtypes = dict(self._native.dtypes.items())
        return all(dtypes[n].kind in "fiu" or holds_numbers(self.column(n)) for n in names)

    def column(self, name: Any) -> Column:
        if name not in self._levels:
            return wrap(self._native[name], name)
        level = self._native.index.get_level_values(self._levels[name])
        return wrap(level.to_series(index=range(len(level))), name)

    def declared_frequency(self, name: Any) -> Any:
        return declared_frequency(self._native.index) if name in self._levels else None

    def headers(self, names: tuple[Any, ...], id_names: tuple[Any, ...]) -> list[Column]:
        columns = self._native.columns
        headers = columns[columns.get_indexer(list(names))].to_frame(index=False)
        return [wrap(headers.iloc[:, i], name) for i, name in enumerate(id_names)]

    def stacked(self, names: tuple[Any, ...]) -> NDArray[Any]:
        frame = self._native if list(names) == self.columns else self._native[list(names)]
        if all(isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in set(frame.dtypes)):
            values: NDArray[Any] = frame.to_numpy().T.ravel()
            return values
        return super().stacked(names)


class LazySource(Source):
    """A polars query. It is run once, for the columns that the call reads."""

    def load(self, names: list[Any]) -> None:
        # By position, as a name such as "^a$" would be read as a pattern.
        self._frame = self._frame.select(nw.nth(*map(self.columns.index, names))).collect()

    def answer(self, columns: dict[Any, Any], like: dict[Any, Any]) -> Any:
        return super().answer(columns, like).lazy()


class DuckDBSource(LazySource):
    """A relation, read through Arrow. The answer belongs to its connection, so the two can join."""

    def __init__(self, frame: Any) -> None:
        super().__init__(frame)
        self._relation = frame.to_native()

    def answer(self, columns: dict[Any, Any], like: dict[Any, Any]) -> Any:
        import duckdb

        fuzzyts_answer = Source.answer(self, columns, like)
        types = dict(zip(self._relation.columns, self._relation.types, strict=True))
        read = self._frame.to_native().schema
        selected = []
        for name, field in zip(columns, fuzzyts_answer.schema, strict=True):
            quoted = '"{}"'.format(name.replace('"', '""'))
            # Arrow has no UUID or ENUM. A time column that had to widen stays wide.
            if like.get(name) in types and read.field(like[name]).type == field.type:
                quoted = f"CAST({quoted} AS {types[like[name]]}) AS {quoted}"
            selected.append(quoted)
        try:
            # DuckDB finds the table by the name of the Python variable.
            answer = self._relation.query("fuzzyts_data", "SELECT * FROM fuzzyts_answer")
        except duckdb.Error:
            answer = duckdb.from_arrow(fuzzyts_answer)
        return answer.project(", ".join(selected))
