"""What direct fuzzy functions have learnt, as text in the user's units."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fuzzyts._dates._places import DAY_SECONDS, Calendar
from fuzzyts._kernels._direct_layout import (
    CORRECTION_COLUMN,
    PHASE_FIELD,
    PROFILE_COLUMN,
    REGRESSOR_FIELD,
    REGRESSOR_TERM,
)
from fuzzyts._typing import Floats

N_EFFECT_POINTS = 25
N_PRINTED_POINTS = 7
_EPOCH = datetime(1970, 1, 1)
_DEVIATIONS = {
    "last": "last deviation",
    "last but one": "the one before",
    "last season": "mean of the last season",
    "profile": "rise of the profile",
    "fitted": "correction so far",
}

# The label of a column, and what turns a centre's value in it and in the next column into text.
Reader: TypeAlias = tuple[str, Callable[[float, float], str]]


class Effect(NamedTuple):
    """The change in the forecast at each value of a regressor: its mean, and its 10% and 90%."""

    name: str
    values: Floats
    mean: Floats
    low: Floats
    high: Floats


def values_to_try(fields: Floats) -> Floats:
    """Even steps over a regressor's range in training, or its only one or two values."""
    low, high, margin = (fields[REGRESSOR_FIELD[name]] for name in ("low", "high", "margin"))
    return np.linspace(low, high, N_EFFECT_POINTS if margin else 1 + (low < high))


def describe(learnt: dict[str, Any], effects: Sequence[Effect], calendar: Calendar) -> str:
    seasons = [length for length in learnt["seasons"] if length > 1]
    opening = ("There is no season", "The season has {} steps", "The seasons have {} and {} steps")
    lines = [
        f"{opening[len(seasons)].format(*seasons)}. "
        f"The model was trained for up to {learnt['max_step'][0]} steps ahead."
    ]
    if learnt["reads_year"][0]:
        lines.append("The time of year and special days were learnt from the dates.")
    if learnt["n_roots"][0]:
        lines.append("Changes grow with the level, so the model works on square roots.")
    if effects:
        lines += ["", "The mean change in the forecast when one regressor is held at a value:"]
        lines += [line for effect in effects for line in _effect_lines(effect)]
    clock, names = _Clock(learnt, calendar), [effect.name for effect in effects]
    lines += ["", "The profile is what the calendar and the regressors lead one to expect."]
    lines += _stage_lines(learnt, "profile", _profile_readers(learnt, clock, names))
    lines += ["", "The correction adds what the recent deviations from the profile say."]
    lines.append("Deviations, rises and corrections are in multiples of the usual deviation.")
    lines += _stage_lines(learnt, "correction", _correction_readers(clock))
    return "\n".join(lines)


def _in_order(rows: list[list[str]]) -> list[list[str]]:
    """The clusters by the first row: by value if it holds numbers, and else by its text."""
    labels, *clusters = zip(*rows, strict=True)
    try:
        clusters = sorted(clusters, key=lambda cells: float(cells[0]))
    except ValueError:
        clusters.sort()
    return [list(row) for row in zip(labels, *clusters, strict=True)]


def _effect_lines(effect: Effect) -> list[str]:
    if len(effect.values) == 1:
        return [f"  {effect.name} was always {_number(effect.values[0])}, and has no effect."]
    shown = slice(None, None, max((len(effect.values) - 1) // (N_PRINTED_POINTS - 1), 1))
    return _aligned(
        [
            [effect.name, *map(_number, effect.values[shown])],
            ["  change", *map(_signed, effect.mean[shown])],
        ]
    )


def _stage_lines(learnt: dict[str, Any], part: str, readers: dict[int, Reader]) -> Iterator[str]:
    fields = (learnt[f"{part}_{name}"] for name in ("n_clusters", "view", "view_scales", "centers"))
    for stage, (count, view, scales, centers) in enumerate(zip(*fields, strict=True), 1):
        if count == 1:
            yield f"Stage {stage} is one linear function."
            continue
        values = {
            column: centers[k, :count] / scales[k] for k, column in enumerate(view) if scales[k]
        }
        rows = []
        for column in filter(readers.__contains__, values):
            label, read = readers[column]
            following = values.get(column + 1, np.zeros(count))
            rows.append([label, *map(read, values[column], following)])
        yield f"Stage {stage} has a linear function for each of {count} clusters, centred at:"
        yield from _aligned(_in_order(rows)) if rows else ()
    if len(learnt[f"{part}_n_clusters"]) == 0:
        yield "It is made of averages alone, since no stage lowered the cross-validated error."


class _Clock:
    """Names the phases of the seasons by the time of day or the weekday, where there are dates."""

    def __init__(self, learnt: dict[str, Any], calendar: Calendar) -> None:
        self.season, self.step = int(learnt["seasons"][0]), calendar.step_seconds
        self.days = learnt["phases"][:, PHASE_FIELD["day"]]
        self.start = 0.0
        if calendar.slots is not None and calendar.seconds is not None:
            phase = (calendar.slots[-1] - learnt["first_slot"].sum()) % len(self.days)
            self.start = (calendar.seconds[-1] - phase * self.step) % (7 * DAY_SECONDS)
        self.is_week = len(self.days) * self.step == 7 * DAY_SECONDS
        self.day_label = "a day most like" if self.is_week else "a part of the season most like"
        formats = {DAY_SECONDS: ("time of day", "%H:%M"), 7 * DAY_SECONDS: ("weekday", "%a")}
        self.label, self.format = formats.get(
            round(self.season * self.step), ("place in the season", "")
        )

    def phase(self, sine: float, cosine: float) -> str:
        phase = round(math.atan2(sine, cosine) / math.tau * self.season) % self.season
        return f"{self._time(phase):{self.format}}" if self.format else str(phase + 1)

    def day(self, mean: float, _: float) -> str:
        phase = int(np.abs(self.days - mean).argmin())
        if self.is_week:
            return f"{self._time(phase):%a}"
        return str(1 + phase // (self.season if len(self.days) > self.season else 1))

    def _time(self, phase: int) -> datetime:
        return _EPOCH + timedelta(seconds=self.start + phase * self.step)


def _profile_readers(
    learnt: dict[str, Any], clock: _Clock, names: Sequence[str]
) -> dict[int, Reader]:
    readers: dict[int, Reader] = {
        PROFILE_COLUMN["fitted"]: ("profile so far, above its mean", partial(_departure, learnt)),
        PROFILE_COLUMN["day"]: (clock.day_label, clock.day),
        PROFILE_COLUMN["phase"]: (clock.label, clock.phase),
    }
    first = PROFILE_COLUMN["first regressor"]
    for name, fields in zip(names, learnt["regressors"], strict=True):
        n_terms, read = int(fields[REGRESSOR_FIELD["terms"]]), partial(_regressor_value, fields)
        for term, label in ("value", name), ("slow mean", f"recent mean of {name}"):
            if REGRESSOR_TERM[term] < n_terms:
                readers[first + REGRESSOR_TERM[term]] = (label, read)
        first += n_terms
    return readers


def _correction_readers(clock: _Clock) -> dict[int, Reader]:
    readers: dict[int, Reader] = {
        CORRECTION_COLUMN["step"]: (
            "steps ahead",
            lambda log, _: f"{math.expm1(min(log, 30)):.0f}",
        ),
        CORRECTION_COLUMN["phase"]: (clock.label, clock.phase),
    }
    for name, label in _DEVIATIONS.items():
        readers[CORRECTION_COLUMN[name]] = (label, lambda size, _: f"{size:+.1f}")
    return readers


def _regressor_value(fields: Floats, value: float, _: float) -> str:
    center, spread = fields[REGRESSOR_FIELD["center"]], fields[REGRESSOR_FIELD["spread"]]
    return _number(center + spread * round(value, 2))


def _departure(learnt: dict[str, Any], value: float, _: float) -> str:
    center, spread = learnt["center_and_spread"]
    ends = np.array([center, center + spread * value])
    ends *= np.abs(ends) ** (2 ** learnt["n_roots"][0] - 1)
    return _signed(ends[1] - ends[0])


def _number(value: float) -> str:
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.3g}"


def _signed(value: float) -> str:
    return "+" * bool(value > 0) + _number(value)


def _aligned(rows: list[list[str]]) -> list[str]:
    label_width = max((len(row[0]) for row in rows), default=0)
    width = max([6, *(len(cell) for row in rows for cell in row[1:])])
    return [
        f"  {label:<{label_width}}" + "".join(f" {cell:>{width}}" for cell in cells)
        for label, *cells in rows
    ]
