"""What `forecast` and `backtest` share: reading the file, and working through its series."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable

import numpy as np

from fuzzyts._cli._output import name_cell, say
from fuzzyts._cli._reader import ReadOptions, read_table
from fuzzyts._cli._reader._decoding import read_bytes
from fuzzyts._cli._series import Collection
from fuzzyts._frames._batch import FAILURES_SHOWN, PYTHON_BLOCK_ROWS, Batch, Policy
from fuzzyts.models._assembly import Block


def read_collection(arguments: Namespace) -> Collection:
    options = ReadOptions(
        column=arguments.column,
        id=arguments.id,
        time=[] if arguments.no_dates else arguments.time,
        encoding=arguments.encoding,
        separator=arguments.sep,
        decimal=arguments.decimal,
        date_order=arguments.date_order,
        date_format=arguments.date_format,
        na=arguments.na,
        lines=arguments.lines,
    )
    table = read_table(read_bytes("-" if arguments.file is None else arguments.file), options)
    collection = Collection(table, freq=arguments.freq, missing=arguments.missing)
    # Gaps that stop the run must not be reported as filled first.
    if not collection.named and (causes := next(collection.opened(0, 1))[2]):
        raise ValueError(causes[0])
    say(collection.describe(seasons_of(collection, arguments)))
    return collection


def seasons_of(collection: Collection, arguments: Namespace) -> list[int]:
    """The first is for the models that take only one."""
    return arguments.season or [collection.frequency.season_length]


def for_each_block(
    collection: Collection, work: Callable[[int, Block, dict[int, str]], None], arguments: Namespace
) -> None:
    """Call `work` on each part from `Collection.opened`. It adds its own failures to the causes.

    The series that fail are reported, and it is an error if they all fail.
    """
    batch = Batch(collection.names, Policy(arguments.on_error, arguments.jobs, progress=False))

    def run(series: range) -> None:
        for first, block, causes in collection.opened(series.start, series.stop):
            work(first, block, causes)
            if causes and not collection.named:
                raise ValueError(causes[0])
            batch.fail({first + i: cause for i, cause in causes.items()})

    batch.map_blocks(run, np.diff(collection.block.offsets), PYTHON_BLOCK_ROWS)
    failures = batch.failures()
    warn_of([f"series {name!r} failed: {cause}" for name, cause in failures.items()])
    if len(failures) == len(collection.names):
        raise ValueError("every series failed")


def warn_of_doubts(collection: Collection, doubts: dict[int, str], subject: str) -> None:
    """One warning for all the series whose forecasts may be unsound, with the first one's cause."""
    if not doubts:
        return
    names = [repr(collection.names[series]) for series in sorted(doubts)]
    listed = ", ".join(names[:FAILURES_SHOWN])
    if len(names) > FAILURES_SHOWN:
        listed += f" and {len(names) - FAILURES_SHOWN:,} more"
    which = f" for series {listed}" * collection.named
    first = f". For {names[0]}" * (len(names) > 1)
    say(f"warning: {subject} may be unsound{which}{first}: {doubts[min(doubts)]}")


def warn_of(problems: list[str]) -> None:
    for problem in problems[:FAILURES_SHOWN]:
        say(f"warning: {problem}")
    if len(problems) > FAILURES_SHOWN:
        say(f"warning: and {len(problems) - FAILURES_SHOWN:,} more, whose cells are empty too")


def id_cells(collection: Collection, series: int | None = None) -> list[str]:
    """The start of a row of `series`, or of the header: nothing if the file has one series."""
    if not collection.named:
        return []
    return ["unique_id" if series is None else name_cell(collection.names[series])]
