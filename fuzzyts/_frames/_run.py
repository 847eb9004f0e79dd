"""Runs a job on a caller's frame: here and now, or through Dask."""

from __future__ import annotations

import dataclasses
import sys
from typing import Any

from fuzzyts._frames._batch import Report
from fuzzyts._frames._job import Job, require_same_kind_of_time
from fuzzyts._frames._panel import read_panel
from fuzzyts._frames._source import open_source


def run(job: Job, data: Any, future: Any, freq: Any) -> tuple[Any, Report]:
    """The answer, and what went wrong. Dask's warnings come when it computes."""
    dask = sys.modules.get("dask.dataframe")
    if dask is not None and isinstance(data, dask.DataFrame):
        from fuzzyts._frames._dask import run_on_dask

        return run_on_dask(job, data, future, freq), Report({}, {})

    source = open_source(data, "data")
    layout = job.layout.found_in(source)
    job, ahead = dataclasses.replace(job, layout=layout), None
    if future is not None:
        future_source = open_source(future, "future")
        ahead = read_panel(future_source, layout.of_future(future_source))
    panel = read_panel(source, layout)
    if ahead is not None:
        require_same_kind_of_time(panel.time_type, ahead.time_type, layout)

    columns, runner = job.run(panel, ahead, panel.frequency(freq, job.missing))
    runner.raise_for_bad_settings()
    like = {name: name for name in layout.ids} | dict.fromkeys(job.time_names(), layout.time)
    return source.answer(columns, like), runner.report()
