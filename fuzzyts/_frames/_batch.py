"""Shares many series among threads in blocks, shows the progress, and notes what went wrong."""

from __future__ import annotations

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fuzzyts._optional import import_optional
from fuzzyts._threads import thread_map
from fuzzyts._typing import Ints
from fuzzyts._validation import as_thread_count, check_bool, check_choice
from fuzzyts._warnings import ForecastWarning

Result = TypeVar("Result")

# A block is large enough to spread the cost of the NumPy calls around a compiled model, and small
# enough to stay in the cache. Models that run series by series gain nothing from large blocks.
COMPILED_BLOCK_ROWS = 1 << 17
PYTHON_BLOCK_ROWS = 1 << 13
# The last blocks shrink to this part of a thread's work, so that the threads end together.
SMALLEST_SHARE = 32
PROGRESS_STEPS = 50
FAILURES_SHOWN = 20


class SeriesWarning(UserWarning):
    """The warning that some of many series failed, while the others were forecast.

    `forecast` and `backtest_many` issue it once, with the first few ids and their causes.

    Parameters
    ----------
    failures : dict
        The cause for each series that failed, by its id, or by its position in a list.

    Attributes
    ----------
    failures : dict
        All of them, also those that the message leaves out.

    See Also
    --------
    ForecastWarning : A forecast was made, but may be unsound.

    Examples
    --------
    >>> import warnings
    >>> import fuzzyts as ft
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     forecasts = ft.forecast([[1, 2, 3], [1, None, 3]], 1, ft.Naive())
    >>> list(caught[0].message.failures)
    [1]
    """

    def __init__(self, failures: dict[Any, str]) -> None:
        super().__init__(failures)
        self.failures = failures

    def __str__(self) -> str:
        return _listing(f"{len(self.failures):,} series failed:", self.failures, "failures")


def _listing(headline: str, causes: dict[Any, str], attribute: str) -> str:
    """A line for each cause, with the ids that share it."""
    labels: dict[str, list[str]] = {}
    for label, cause in itertools.islice(causes.items(), FAILURES_SHOWN):
        labels.setdefault(cause, []).append(repr(label))
    lines = [headline, *(f"  {', '.join(each)}: {cause}" for cause, each in labels.items())]
    if (n_more := len(causes) - FAILURES_SHOWN) > 0:
        lines.append(f"  and {n_more:,} more, which this warning's `{attribute}` lists")
    return "\n".join(lines)


class Report(NamedTuple):
    """By id: why a series has no forecast, and why one that it has may be unsound."""

    failures: dict[Any, str]
    doubts: dict[Any, str]

    def warnings(self) -> list[Warning]:
        found: list[Warning] = [SeriesWarning(self.failures)] if self.failures else []
        if self.doubts:
            headline = f"the forecasts of {len(self.doubts):,} series may be unsound:"
            found.append(ForecastWarning(_listing(headline, self.doubts, "causes")))
            vars(found[-1])["causes"] = self.doubts
        return found

    def warn(self) -> None:
        """For a public function to call, so that the warnings point at its caller."""
        for warning in self.warnings():
            warnings.warn(warning, stacklevel=3)


@dataclass(frozen=True)
class Policy:
    """How a call runs. It is checked once, and may travel to other machines."""

    on_error: str
    n_jobs: int
    progress: bool

    def __post_init__(self) -> None:
        check_choice(self.on_error, "on_error", ("warn", "raise"))
        as_thread_count(self.n_jobs)
        check_bool(self.progress, "progress")


class Batch:
    """One pass over the series called `labels`, which are known by their positions in it."""

    def __init__(self, labels: Sequence[Any], policy: Policy) -> None:
        self._labels = labels
        self._policy = policy
        self._failures: dict[int, str] = {}
        self._doubts: dict[int, str] = {}

    def map_blocks(
        self, work: Callable[[range], Result], sizes: Ints, block_rows: int
    ) -> list[Result]:
        """`work` on consecutive ranges of series, whose `sizes` add up to about `block_rows`."""
        n_threads = as_thread_count(self._policy.n_jobs)
        if self._policy.progress:
            block_rows = min(block_rows, int(sizes.sum()) // PROGRESS_STEPS)

        with self._progress_bar() as advance:

            def counted(block: range) -> Result:
                result = work(block)
                advance(len(block))
                return result

            return thread_map(counted, list(cut_blocks(sizes, block_rows, n_threads)), n_threads)

    def map_series(self, work: Callable[[int], Result]) -> list[Result | None]:
        """`attempt` on every series."""
        sizes = np.ones(len(self._labels), np.int64)
        blocks = self.map_blocks(lambda block: [self.attempt(work, i) for i in block], sizes, 64)
        return [result for block in blocks for result in block]

    def attempt(self, work: Callable[[int], Result], series: int) -> Result | None:
        """The result of `work` on one series, or None if it fails and the policy is to go on."""
        try:
            return work(series)
        except MemoryError:
            raise
        except Exception as error:
            self.fail({series: error})
            return None

    def fail(self, causes: Mapping[int, Exception | str], model: str | None = None) -> None:
        """Note why these series failed, or raise for the first if that is the policy."""
        for series in sorted(causes):
            cause = causes[series]
            text = _naming(model, cause_of(cause))
            if self._policy.on_error == "raise":
                error = ValueError(f"series {self._labels[series]!r} failed: {text}")
                raise error from (cause if isinstance(cause, Exception) else None)
            _add(self._failures, series, text)

    def doubt(self, causes: Mapping[int, str], model: str | None = None) -> None:
        for series, cause in causes.items():
            _add(self._doubts, series, _naming(model, cause))

    def failures(self) -> dict[Any, str]:
        return self.report().failures

    def report(self) -> Report:
        return Report(
            *(
                {self._labels[series]: causes[series] for series in sorted(causes)}
                for causes in (self._failures, self._doubts)
            )
        )

    @contextlib.contextmanager
    def _progress_bar(self) -> Iterator[Callable[[int], object]]:
        if not self._policy.progress:
            yield lambda count: None
            return
        tqdm = import_optional("tqdm.auto", "progress").tqdm
        with tqdm(total=len(self._labels), unit=" series") as bar:

            def advance(count: int) -> None:
                with bar.get_lock():
                    bar.update(count)

            yield advance


def cut_blocks(sizes: Ints, block_rows: int, n_threads: int) -> Iterator[range]:
    """Consecutive ranges of series. Each has at most `block_rows` rows, or else one series."""
    offsets = np.append(0, np.cumsum(sizes))
    first, total = 0, int(offsets[-1])
    while first < len(sizes):
        start, rows = int(offsets[first]), block_rows
        if n_threads > 1:
            share = max((total - start) // 2, total // SMALLEST_SHARE) // n_threads
            rows = min(rows, share)
        stop = max(int(offsets.searchsorted(start + rows, "right")) - 1, first + 1)
        yield range(first, stop)
        first = stop


def cause_of(error: Exception | str) -> str:
    """An error that is not one of our refusals shows its type too."""
    return str(error) if isinstance(error, str | ValueError | TypeError) else repr(error)


def _naming(model: str | None, cause: str) -> str:
    return cause if model is None else f"model {model!r}: {cause}"


def _add(causes: dict[int, str], series: int, cause: str) -> None:
    causes[series] = f"{causes[series]}; {cause}" if series in causes else cause
