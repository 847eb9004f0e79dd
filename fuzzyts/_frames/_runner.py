"""Runs each model of a call on blocks of series, and tells bad settings from bad series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._frames._batch import (
    COMPILED_BLOCK_ROWS,
    PYTHON_BLOCK_ROWS,
    Batch,
    Policy,
    cause_of,
)
from fuzzyts._typing import Floats, Ints
from fuzzyts.evaluate._fits import forecast_block, has_batch_hook
from fuzzyts.evaluate._models import Models
from fuzzyts.models._many import ManySeries

Result = TypeVar("Result")

PROBE_LENGTH = 500


class _Failure(NamedTuple):
    error: Exception
    probe: ManySeries


class Runner(Batch):
    """A pass of `models` over many series."""

    def __init__(
        self, labels: Sequence[Any], policy: Policy, models: Models, levels: tuple[float, ...]
    ) -> None:
        super().__init__(labels, policy)
        self.models = models
        self.levels = levels
        self._succeeded: set[str | None] = set()
        self._first_failures: dict[str | None, _Failure] = {}

    def map_rows(self, work: Callable[[range], Result], sizes: Ints) -> list[Result]:
        """`map_blocks`, with blocks that suit the models."""
        compiled = all(map(has_batch_hook, self.models.values()))
        return self.map_blocks(work, sizes, COMPILED_BLOCK_ROWS if compiled else PYTHON_BLOCK_ROWS)

    def forecast(self, series: ManySeries, owners: Ints, fits: Ints | None = None) -> list[Floats]:
        """Each model's table. `owners` are the positions of the series, or of the windows' series.

        A series that a model fails on has NaN in all its windows.
        """
        tables = []
        for name, model in self.models.items():
            table, errors, doubts = forecast_block(model, series, self.levels, fits=fits)
            shown = name if len(self.models) > 1 else None
            failed = {int(owners[i]): errors[i] for i in sorted(errors, reverse=True)}
            if failed:
                if name not in self._first_failures:
                    self._first_failures[name] = _Failure(errors[min(errors)], _probe(series))
                self.fail(failed, shown)
            if len(errors) < (len(owners) if fits is None else len(fits) - 1):
                self._succeeded.add(name)
            if failed:
                table[:, np.isin(owners, list(failed))] = np.nan
            doubted = {int(owners[i]): doubts[i] for i in sorted(doubts, reverse=True)}
            self.doubt({i: doubt for i, doubt in doubted.items() if i not in failed}, shown)
            tables.append(table)
        return tables

    def raise_for_bad_settings(self) -> None:
        """A model that fits no series, and fails alike on a harmless one, is itself at fault.

        Models check their settings when they fit, so nothing else tells the two kinds apart.
        """
        for name, (error, probe) in self._first_failures.items():
            if name not in self._succeeded:
                again = forecast_block(self.models[name], probe, self.levels).errors
                if again and cause_of(again[0]) == cause_of(error):
                    raise error


def _probe(like: ManySeries) -> ManySeries:
    """A long, positive series with the regressors and the kind of dates of `like`."""
    n, h = PROBE_LENGTH, like.h
    rng, calendar = np.random.default_rng(0), UNDATED
    if like.calendar.slots is not None:
        slots, step = np.arange(n + h), like.calendar.step_seconds
        calendar = Calendar(slots, (slots * step).astype(np.int64), step)
    X = None if like.X is None else rng.random((n + h, like.X.shape[1]))
    return like._replace(
        y=1 + rng.random(n),
        X=None if X is None else X[:n],
        calendar=calendar[:n],
        starts=np.array([0]),
        stops=np.array([n]),
        X_ahead=None if X is None else X[n:],
        calendar_ahead=calendar[n:],
    )
