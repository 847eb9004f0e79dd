"""Which columns of a frame hold the ids, the times, the values and the regressors."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from fuzzyts._frames._source import Source

DEFAULT_ID, DEFAULT_TIME, DEFAULT_TARGET = "unique_id", "ds", "y"
_SHOWN = 30


class Layout(NamedTuple):
    """The names of the columns that a call reads.

    A `wide` frame has a series in each of `targets`, and its `ids` only name the answer's columns.
    Until `found_in` has seen the frame, `targets` may be None for all columns that have no other
    use. `guessed_wide` says that the call did not ask for a wide frame.
    """

    ids: tuple[Any, ...]
    time: Any
    targets: tuple[Any, ...] | None
    regressors: tuple[Any, ...]
    wide: bool = False
    guessed_wide: bool = False

    @classmethod
    def checked(cls, id_col: Any, time_col: Any, target_col: Any, regressors: Any) -> Layout:
        if time_col is None or isinstance(time_col, list) or not isinstance(time_col, Hashable):
            raise TypeError(f"time_col must be the name of one column, got {time_col!r:.80}")
        wide = target_col is None or _is_several(target_col)
        targets = None if target_col is None else _names(target_col, "target_col")
        if targets == ():
            raise ValueError("target_col is an empty list: name the columns to forecast")
        layout = cls(
            _names(id_col, "id_col"), time_col, targets, _names(regressors, "regressors"), wide
        )
        names = [*layout.ids, time_col, *(targets or ()), *layout.regressors]
        if len(set(names)) < len(names):
            raise ValueError(f"id_col, time_col, target_col and regressors must differ: {names}")
        return layout

    @property
    def target(self) -> Any:
        """The name of the actual values, in the answer and in messages."""
        return DEFAULT_TARGET if self.wide or not self.targets else self.targets[0]

    def names(self) -> list[Any]:
        return [
            *(() if self.wide else self.ids),
            self.time,
            *(self.targets or ()),
            *self.regressors,
        ]

    def found_in(self, source: Source) -> Layout:
        """The layout of `data`, all of whose columns are there."""
        layout = self._replace(
            time=source.time_name(self.time, self.time == DEFAULT_TIME, self.wide)
        )
        used = {layout.time, *self.regressors}
        others = [name for name in source.columns if name not in used]
        if not self.wide and layout._looks_wide(source, others):
            layout = layout._replace(targets=None, wide=True, guessed_wide=True)
        if layout.wide:
            if present := [name for name in self.ids if source.has(name)]:
                raise ValueError(
                    f"target_col asks for a wide frame, but data has the id column {present[0]!r}: "
                    "name one target column, or melt the frame so that each row has one value"
                )
            if not others:
                raise ValueError("data has no column to forecast, only times and regressors")
            ids = source.names_of_headers(self.ids[0] if self.ids else DEFAULT_ID)
            layout = layout._replace(ids=ids, targets=layout.targets or tuple(others))
        layout._require_in(source, "data")
        return layout

    def of_future(self, source: Source) -> Layout:
        """The layout of `future`. That of a wide frame may lack the ids, and then serves all."""
        shared = self.wide and not any(map(source.has, self.ids))
        time = source.time_name(self.time, True, False)
        layout = Layout(() if shared else self.ids, time, (), self.regressors)
        layout._require_in(source, "future")
        return layout

    def _looks_wide(self, source: Source, others: list[Any]) -> bool:
        return (
            self.ids in ((), (DEFAULT_ID,))
            and self.targets == (DEFAULT_TARGET,)
            and not (source.has(DEFAULT_ID) or source.has(DEFAULT_TARGET))
            and source.has(self.time)
            and bool(others)
            and source.all_numbers(others)
        )

    def _require_in(self, source: Source, frame: str) -> None:
        for name in self.names():
            if not source.has(name):
                raise missing_column(frame, name, source.columns, name in self.ids)


def missing_column(frame: str, name: Any, present: list[Any], is_id: bool) -> ValueError:
    shown = f"{present[:_SHOWN]}{' and more' * (len(present) > _SHOWN)}"
    cure = "name its columns with id_col, time_col, target_col and regressors"
    if is_id and frame == "data":
        cure += "; pass id_col=None for one series, or target_col=None for a series in each column"
    return ValueError(f"{frame} has no column {name!r}, only {shown}: {cure}")


def _is_several(names: Any) -> bool:
    return isinstance(names, Iterable) and not isinstance(names, str | bytes)


def _names(given: Any, argument: str) -> tuple[Any, ...]:
    if given is None:
        return ()
    is_table = hasattr(given, "columns") or getattr(given, "ndim", 1) > 1
    names = () if is_table else tuple(given) if _is_several(given) else (given,)
    if is_table or isinstance(given, set | dict) or not all(isinstance(n, Hashable) for n in names):
        raise TypeError(f"{argument} must list names of columns, got {given!r:.80}")
    return names
