"""A job on a Dask frame: series move whole into partitions, each of which holds a range of ids.

So the answers of the partitions, one after another, are sorted. The caller's frame is only asked
for its partitions, and only plain numbers are shuffled. Whatever index, categories or history of
operations it has then makes no difference. A task is a pure function of its rows, and Dask may run
it again when a worker dies.
"""

from __future__ import annotations

import dataclasses
import functools
import itertools
import sys
import warnings
from collections.abc import Callable
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd

from fuzzyts._dates import Frequency
from fuzzyts._frames._columns import read_numbers, take, without_categories, wrap
from fuzzyts._frames._ids import Groups, Ids, group_by_id, sort_ids
from fuzzyts._frames._job import Job, require_same_kind_of_time
from fuzzyts._frames._layout import Layout
from fuzzyts._frames._panel import Panel, read_panel, sample_series
from fuzzyts._frames._source import Source, open_source
from fuzzyts._frames._times import TimeType
from fuzzyts._kernels import _rows
from fuzzyts._typing import Ints

# Summaries of the partitions are merged this many at a time.
FAN_IN = 8
_SAMPLE = Layout(("series",), "time", (), ())


def run_on_dask(job: Job, data: Any, future: Any, freq: Any) -> Any:
    """A lazy answer. The ids are counted and some dates read now, to agree on the frequency."""
    meta = open_source(data._meta, "data")
    layout = job.layout.found_in(meta)
    for name in (*(layout.targets or ()), *layout.regressors):
        read_numbers(meta.column(name))
    policy = dataclasses.replace(job.policy, progress=False)
    job = dataclasses.replace(job, layout=layout, policy=policy)

    parts = _partitions(data, layout)
    ids, lengths = _find_series(parts, layout, meta)
    sample = _sample_times(parts, layout, ids, lengths, meta)
    everyone = np.arange(len(sample.ids.labels))
    task = _Task(
        job, sample.frequency(freq, job.missing, everyone), sample.time_type, sample.times.dtype
    )

    # Each partition gets about as many rows.
    shares = np.arange(1, len(parts)) * lengths.sum() / len(parts)
    cuts = np.unique(np.searchsorted(np.cumsum(lengths), shares) + 1)
    cuts = cuts[cuts < len(lengths)]
    router = _Router(task, ids.labels, cuts)
    pasts, futures = router.shuffle(parts, layout), [None] * (len(cuts) + 1)
    if future is not None:
        is_lazy = isinstance(future, dd.DataFrame)
        ahead = layout.of_future(open_source(future._meta if is_lazy else future, "future"))
        task.future_has_ids = bool(ahead.ids)
        if is_lazy:
            futures = router.shuffle(_partitions(future, ahead), ahead)
        else:
            futures = router.spread(router.number_rows(ahead, future), ahead)

    def answer_of(first: int, stop: int) -> Callable[..., Any]:
        own = ids.take(np.arange(first, stop))
        natives = [column.to_native() for column in own.columns]
        return functools.partial(task.run, first, natives, own.labels)

    bounds = itertools.pairwise([0, *cuts.tolist(), len(lengths)])
    answers = [
        dask.delayed(answer_of(*bound))(past, ahead)
        for bound, past, ahead in zip(bounds, pasts, futures, strict=True)
    ]
    # Dask would otherwise turn every column of objects into text.
    with dask.config.set({"dataframe.convert-string": False}):
        empty = answer_of(0, 0)(task.no_rows(layout), None)
        answer = dd.from_delayed(answers, meta=empty, verify_meta=False)
    if _is_categorical(meta, layout.time):
        return answer.astype(dict.fromkeys(job.time_names(), "category"))
    return answer


def _partitions(frame: Any, layout: Layout) -> list[Any]:
    wanted = set(layout.names())
    parts: list[Any] = frame[[name for name in frame.columns if name in wanted]].to_delayed()
    return parts


def _open(rows: Any, layout: Layout) -> Source:
    source = open_source(rows, "data")
    source.time_name(layout.time, True, layout.wide)
    return source


def _is_categorical(meta: Source, name: Any) -> bool:
    return isinstance(meta.column(name).to_native().dtype, pd.CategoricalDtype)


def _summarise(parts: list[Any], each: Callable[..., Any], merge: Callable[..., Any]) -> Any:
    """`each` gives a small frame for a partition with rows, and `merge` shrinks several joined."""
    nodes = [dask.delayed(functools.partial(_unless_empty, each))(part) for part in parts]
    while len(nodes) > 1:
        merging = dask.delayed(functools.partial(_merged, merge))
        nodes = [merging(*nodes[i : i + FAN_IN]) for i in range(0, len(nodes), FAN_IN)]
    return nodes[0].compute()


def _unless_empty(summarise: Callable[..., Any], rows: pd.DataFrame) -> Any:
    return summarise(rows) if len(rows) else None


def _merged(merge: Callable[..., Any], *frames: pd.DataFrame | None) -> Any:
    present = [frame for frame in frames if frame is not None and len(frame)]
    return merge(pd.concat(present, ignore_index=True)) if present else None


def _find_series(parts: list[Any], layout: Layout, meta: Source) -> tuple[Ids, Ints]:
    """The sorted ids, in the types of the frame, and how many rows each has."""
    if layout.wide or not layout.ids:
        n_rows = sum(dask.compute(*map(dask.delayed(len), parts)))
        ids = Ids([], [layout.target])
        if layout.wide and layout.targets:
            ids = sort_ids(meta.headers(layout.targets, layout.ids))[0]
        ids = ids.take(np.arange(len(ids.labels) if n_rows else 0))
        return ids, np.full(len(ids.labels), n_rows)

    counts = _summarise(parts, functools.partial(_count_ids, layout), _add_counts)
    if counts is None:
        return Ids([meta.column(name) for name in layout.ids], []), np.empty(0, np.int64)
    columns = []
    for i, name in enumerate(layout.ids):
        column, like = counts[i], meta.column(name).to_native()
        if _is_categorical(meta, name):
            known = dd.utils.has_known_categories(like)
            column = column.astype(like.dtype if known else "category")
        columns.append(wrap(column, name))
    return sort_ids(columns)[0], counts["rows"].to_numpy()


def _count_ids(layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    source = _open(rows, layout)
    ids, groups = group_by_id([source.column(name) for name in layout.ids])
    return _counts(ids, groups.lengths)


def _add_counts(counts: pd.DataFrame) -> pd.DataFrame:
    ids, groups = group_by_id([wrap(counts[i], i) for i in counts.columns[:-1]])
    rows = counts["rows"].to_numpy()
    totals = np.append(0, np.cumsum(rows if groups.order is None else rows[groups.order]))
    return _counts(ids, totals[groups.stops] - totals[groups.starts])


def _counts(ids: Ids, lengths: Ints) -> pd.DataFrame:
    """Without pandas' categories, as those of two partitions may differ."""
    columns = [column.to_native() for column in ids.columns]
    plain = [c.astype(c.cat.categories.dtype) if hasattr(c, "cat") else c for c in columns]
    return pd.DataFrame(dict(enumerate(plain))).assign(rows=lengths)


def _sample_times(parts: list[Any], layout: Layout, ids: Ids, lengths: Ints, meta: Source) -> Panel:
    """The times, without any values, that would tell the frequency if the frame were in memory."""
    times_only = layout._replace(ids=() if layout.wide else layout.ids, targets=(), regressors=())
    labels = [ids.labels[i] for i in sample_series(lengths)] if times_only.ids else None
    each = functools.partial(_latest_times, times_only, labels)
    sample = _summarise(parts, each, functools.partial(_latest_times, _SAMPLE, None))
    if sample is None:
        times = without_categories(meta.column(layout.time)).to_native().reset_index(drop=True)
        sample = pd.DataFrame({"series": np.empty(0, np.int64), "time": times})
    return read_panel(open_source(sample, "data"), _SAMPLE)


def _latest_times(layout: Layout, labels: list[Any] | None, rows: pd.DataFrame) -> pd.DataFrame:
    """The series are numbered by their place in `labels`. None takes all, with their numbers."""
    source = _open(rows, layout)
    panel = read_panel(source, layout)
    if labels is None:
        series = np.arange(len(panel.ids.labels))
        numbers = np.array(panel.ids.labels if layout.ids else [0])
    else:
        series = np.array([panel.positions.get(label, -1) for label in labels], np.int64)
        numbers, series = np.flatnonzero(series >= 0), series[series >= 0]
    chosen, _, offsets = panel.latest_rows(series)
    times = without_categories(take(source.column(layout.time), chosen)).to_native()
    return pd.DataFrame({"series": np.repeat(numbers, np.diff(offsets)), "time": times})


class _Task:
    """What every partition has to agree on, and the work on one that holds whole series."""

    future_has_ids = True

    def __init__(self, job: Job, frequency: Frequency, time_type: TimeType, dtype: Any) -> None:
        self.job, self.frequency, self.time_type, self.dtype = job, frequency, time_type, dtype

    def no_rows(self, layout: Layout) -> pd.DataFrame:
        """The shuffled form of a frame: each row's series and time, then its numbers."""
        n_numbers = bool(layout.targets) + len(layout.regressors)
        integers = dict.fromkeys(["partition", "series", "time"], np.empty(0, np.int64))
        return pd.DataFrame(integers | {str(i): np.empty(0) for i in range(n_numbers)})

    def run(
        self,
        first: int,
        id_columns: list[pd.Series],
        labels: list[Any],
        rows: pd.DataFrame,
        future: pd.DataFrame | None,
    ) -> pd.DataFrame:
        ids = Ids([wrap(column, column.name) for column in id_columns], labels)
        panel, ahead = self._panel(rows, first, ids, has_target=True), None
        if future is not None:
            whose = (first, ids) if self.future_has_ids else (0, Ids([], [None]))
            ahead = self._panel(future, *whose, has_target=False)
        columns, runner = self.job.run(panel, ahead, self.frequency)
        runner.raise_for_bad_settings()
        for warning in runner.report().warnings():
            # On a cluster this warns on the user's machine.
            sys.modules.get("distributed", warnings).warn(warning)
        return open_source(rows, "data").answer(columns, {})

    def _panel(self, rows: pd.DataFrame, first: int, ids: Ids, has_target: bool) -> Panel:
        codes = (rows["series"].to_numpy() - first).astype(np.int32)
        order, offsets = _rows.group(codes, len(ids.labels))
        groups = Groups(offsets[:-1], offsets[1:], order)
        if has_target and not groups.lengths.all():
            raise _changed()
        times = np.ascontiguousarray(rows["time"]).view(self.dtype)
        numbers = [np.ascontiguousarray(rows[name]) for name in rows.columns if name.isdigit()]
        y = numbers.pop(0) if has_target else None
        return Panel(ids, groups, times, self.time_type, y, numbers)


def _changed() -> ValueError:
    return ValueError(
        "the Dask frame has other ids now than when the call counted them: persist it first"
    )


class _Router:
    """Sends each row to its series' partition. Partition i + 1 starts at the series cuts[i]."""

    def __init__(self, task: _Task, labels: list[Any], cuts: Ints) -> None:
        self.task, self.cuts = task, cuts
        self.numbers = {label: series for series, label in enumerate(labels)}

    def shuffle(self, parts: list[Any], layout: Layout) -> list[Any]:
        # One copy in the graph, as the ids may be many.
        numbering = dask.delayed(functools.partial(self.number_rows, layout), traverse=False)
        numbered = [dask.delayed(_apply)(numbering, part) for part in parts]
        meta, n_cuts = self.task.no_rows(layout), len(self.cuts)
        if n_cuts == 0 or not layout.ids:
            return [dask.delayed(pd.concat)(numbered)] * (n_cuts + 1)
        frame = dd.from_delayed(numbered, meta=meta, verify_meta=False)
        moved = frame.set_index("partition", divisions=[*range(n_cuts + 1), n_cuts])
        return list(moved.to_delayed())

    def spread(self, rows: pd.DataFrame, layout: Layout) -> list[Any]:
        """As `shuffle`, for numbered rows that are in memory."""
        if not layout.ids:
            return [dask.delayed(rows)] * (len(self.cuts) + 1)
        return [rows[rows["partition"] == i] for i in range(len(self.cuts) + 1)]

    def number_rows(self, layout: Layout, frame: Any) -> pd.DataFrame:
        empty = self.task.no_rows(layout)
        if isinstance(frame, pd.DataFrame) and len(frame) == 0:
            return empty
        panel = read_panel(_open(frame, layout), layout._replace(guessed_wide=False))
        numbers = np.zeros(len(panel.ids.labels), np.int64)
        if layout.ids:
            numbers[:] = [self.numbers.get(label, -1) for label in panel.ids.labels]
        if layout.targets:
            if (numbers < 0).any():
                raise _changed()
            y, X, times, offsets = panel.block(slice(None))
            values = [y] if X is None else [y, *X.T]
        else:
            require_same_kind_of_time(self.task.time_type, panel.time_type, layout)
            rows, times, offsets = panel.rows(np.flatnonzero(numbers >= 0))
            numbers, values = numbers[numbers >= 0], list(panel.regressors(rows).T)
        ticks = times.astype(self.task.dtype, copy=False).view(np.int64)
        by_series = np.searchsorted(self.cuts, numbers, "right"), numbers
        columns = [*(np.repeat(each, np.diff(offsets)) for each in by_series), ticks, *values]
        return pd.DataFrame(dict(zip(empty.columns, columns, strict=True)))


def _apply(function: Callable[..., Any], rows: pd.DataFrame) -> Any:
    return function(rows)
