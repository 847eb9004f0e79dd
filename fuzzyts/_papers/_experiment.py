"""What an experiment reports, and the two ways to choose a model for it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from fuzzyts import metrics
from fuzzyts._estimator import clone
from fuzzyts._typing import Floats
from fuzzyts.evaluate._search import search
from fuzzyts.models._base import Forecaster


class Scores(NamedTuple):
    """Our errors. None marks a column that an experiment does not have."""

    at_settings: float | None
    chosen_on_test: float | None
    chosen_on_training: float | None
    naive: float | None


class Experiment(NamedTuple):
    name: str
    published: float
    measure: Callable[[], Scores]


@dataclass(frozen=True)
class Split:
    """A series whose last `n_test` values are the test set."""

    y: Floats
    n_test: int
    season_length: int = 1

    @property
    def train(self) -> Floats:
        return self.y[: -self.n_test]

    @property
    def test(self) -> Floats:
        return self.y[-self.n_test :]

    @property
    def n_validation(self) -> int:
        """As many training values as the test set has, but no more than a third of them."""
        return min(self.n_test, len(self.train) // 3)

    def error(self, model: Forecaster) -> float:
        """The test error of `model` when fitted on the training values."""
        return metrics.rmse(self.test, clone(model).fit(self.train).one_step(self.test))

    def naive_error(self) -> float:
        return metrics.rmse(self.test, self.y[: -self.season_length][-self.n_test :])

    def compare(
        self, at_settings: float | None, model: Forecaster, grid: dict[str, list[Any]]
    ) -> Scores:
        """Search `grid` once on the test set, and once on the end of the training values."""
        on_test = search(model, grid, self.y, n_windows=self.n_test, n_jobs=-1)
        on_training = search(model, grid, self.train, n_windows=self.n_validation, n_jobs=-1)
        return Scores(
            at_settings, on_test.best_score, self.error(on_training.best_model), self.naive_error()
        )
