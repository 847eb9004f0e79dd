"""What `AutoFuzzy` has learnt from one series, and the calls that run it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._holidays import HolidayTable
from fuzzyts._dates._places import Calendar
from fuzzyts._kernels._auto import RowsView, Runner
from fuzzyts._typing import Floats, Ints
from fuzzyts.auto._members import MEMBERS

# What a member learnt holds all its settings, so any object of its kind can run it.
_KINDS = {member.kind: member for member in MEMBERS}


@dataclass(eq=False)
class Ensemble(saved.Pickled):
    """`learnt` is the dict of `Fitter.fit`, which docs/file-format.md lays out."""

    learnt: dict[str, Any]
    holiday_days: Ints
    holiday_codes: Ints

    def advance(
        self, state: Floats, y: Floats, X: Floats | None, calendar: Calendar
    ) -> tuple[Floats, Floats]:
        if len(y) == 0:
            return y, state
        return self._runner.advance(state, self._rows(len(y), y, X, calendar))

    def forecast(
        self, state: Floats, h: int, levels: tuple[float, ...], X: Floats | None, calendar: Calendar
    ) -> Floats:
        """Rows of the mean, and then of each level's lower and upper bound."""
        rows = self._rows(h, None, X, calendar)
        return self._runner.forecast(state, rows, normal_quantiles(levels) if levels else None)

    def extend(self, state: Floats, h: int, X: Floats | None, calendar: Calendar) -> Floats:
        mean: Floats = self.forecast(state, h, (), X, calendar)[0]
        return mean

    def bounds(
        self,
        state: Floats,
        mean: Floats,
        levels: tuple[float, ...],
        X: Floats | None,
        calendar: Calendar,
    ) -> tuple[Floats, Floats]:
        table = self.forecast(state, len(mean), levels, X, calendar)
        return table[1::2], table[2::2]

    def find_stray_regressor(self, X: Floats, calendar: Calendar) -> int:
        return self._runner.find_stray_regressor(self._rows(len(X), None, X, calendar))

    @property
    def preparation(self) -> dict[str, Any]:
        preparation: dict[str, Any] = self.learnt["preparation"]
        return preparation

    @property
    def names(self) -> list[str]:
        return [name for member in self.learnt["members"] for name in member["names"]]

    @property
    def weights(self) -> dict[str, float]:
        """Averaged over the ranges of steps."""
        means = self.learnt["weights"].mean(axis=0)
        if not means.any():
            return {"last value": 1.0}
        shares = (means / means.sum()).tolist()
        return {name: share for name, share in zip(self.names, shares, strict=True) if share > 0}

    @property
    def season_length(self) -> int:
        return len(self.preparation["seasons"][0]["effects"])

    @property
    def regressor_coef(self) -> Floats:
        """In the units of y. An effect that multiplies is given at the series' usual level."""
        regressors, traits = self.preparation["regressors"], self.preparation["traits"]
        if regressors is None:
            return np.empty(0)
        size = traits["level"] - traits["offset"] if traits["regressors_multiply"] else 1.0
        coefficients: Floats = regressors["coefficients"] * size * traits["unit"]
        return coefficients

    @cached_property
    def _runner(self) -> Runner:
        return Runner(self.learnt, _KINDS)

    def _rows(self, n: int, y: Floats | None, X: Floats | None, calendar: Calendar) -> RowsView:
        return view_rows(n, y, X, calendar, HolidayTable(self.holiday_days, self.holiday_codes))


def view_rows(
    n: int, y: Floats | None, X: Floats | None, calendar: Calendar, holidays: HolidayTable
) -> RowsView:
    return RowsView(n, y, X, calendar, holidays.codes_of(calendar))


@lru_cache(maxsize=64)
def normal_quantiles(levels: tuple[float, ...]) -> Floats:
    from statistics import NormalDist  # slow to import

    return np.array([-NormalDist().inv_cdf((100 - level) / 200) for level in levels], np.float64)


def _check_learnt(ensemble: Ensemble) -> None:
    """The kernels check every shape and index as they take the fields in."""
    try:
        _ = ensemble._runner
        shape = (len(ensemble.learnt["range_steps"]), len(ensemble.names))
        fits = ensemble.learnt["weights"].shape == shape
        fits &= all(type(name) is str for name in ensemble.names)
        fits &= type(ensemble.learnt["n_origins"]) is int
        fits &= type(ensemble.learnt["meta_share"]) is float
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        fits = False
    saved.require(fits, "has learnt fields that do not fit each other")


saved.declare(
    Ensemble,
    {
        "learnt": saved.instance(dict),
        "holiday_days": saved.ascending(saved.ints("holidays*", low=-(2**31), high=2**31)),
        "holiday_codes": saved.ints("holidays*", high=2**33),
    },
    derived=["_runner"],
    check=_check_learnt,
    state=lambda ensemble: saved.floats(ensemble._runner.state_size, finite=False),
)
