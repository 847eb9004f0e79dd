"""Reruns the experiments of the four papers. Only the published figures are stored."""

from __future__ import annotations

import sys
import warnings
from pathlib import Path

from fuzzyts._papers import _bas_2015, _kocak_2013, _tak_2018, _tak_2020
from fuzzyts._papers._data import FILES, read_folder
from fuzzyts._papers._report import LEGEND, format_table

_PAPERS = (_kocak_2013, _bas_2015, _tak_2018, _tak_2020)


def run(data_dir: Path | None) -> None:
    """Print two tables for each paper, and the progress on standard error."""
    data = None if data_dir is None else read_folder(data_dir)
    plan = [
        (title, list(experiments))
        for paper in _PAPERS
        for title, experiments in [
            (paper.TITLE, paper.experiments(data)),
            (f"{paper.TITLE}: the methods that it compares with", paper.comparisons(data)),
        ]
    ]
    total, done = sum(len(experiments) for _, experiments in plan), 0
    print(LEGEND, flush=True)
    for title, experiments in plan:
        rows = []
        for name, published, measure in experiments:
            done += 1
            print(f"[{done}/{total}] {title}: {name}", file=sys.stderr, flush=True)
            # The papers' grids hold candidates that diverge or whose clusters merge.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                rows.append((name, published, measure()))
        table = format_table(rows) if rows else "Its series are not bundled."
        print(f"\n## {title}\n\n{table}", flush=True)
    if data is None:
        print(
            f"\nFor the other experiments, give --data a folder with {', '.join(FILES.values())}."
        )
