"""The words and tables in which `AutoFuzzy` says what it found and what it chose."""

from __future__ import annotations

import calendar
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fuzzyts._typing import Floats
from fuzzyts.auto._ensemble import Ensemble

_SHOWN_WEIGHT = 0.02
_SHOWN_EVENTS = 8
_SHOWN_LIGHT = 6
# In standard errors, after shrinking.
_NO_EFFECT = 0.2
# Past this, one unit is far more than the regressor ever moved, and its percentage would be absurd.
_LARGEST_RATE = 3.0
# The kinds of event, as src/_auto_calendar.pyx numbers them.
_DAY_OF_MONTH, _HOLIDAY, _ANY_HOLIDAY, _DATE = _KINDS = range(4)


def describe(ensemble: Ensemble, regressor_names: Sequence[str] | None) -> str:
    if not ensemble.learnt["weights"].any():
        return "There are too few values for any model, so the last one is repeated."
    found = [
        *_seasons(ensemble.preparation),
        *_events(ensemble),
        *_regressors(ensemble, regressor_names),
        *_traits(ensemble.preparation["traits"]),
    ]
    return "\n".join(["Found in the data:", *(f"  {line}" for line in found), *_weights(ensemble)])


def regressor_label(index: int, names: Sequence[str] | None) -> str:
    return f"X[:, {index}]" if names is None else repr(names[index])


def _effect(effects: Floats, traits: dict[str, Any]) -> str:
    shown = np.exp(effects) if traits["relative"] else effects * traits["unit"]
    sizes = " to ".join(dict.fromkeys(f"{size:.3g}" for size in (shown.min(), shown.max())))
    return f"multiplies by {sizes}" if traits["relative"] else f"adds {sizes}"


def _seasons(preparation: dict[str, Any]) -> Iterator[str]:
    for season in preparation["seasons"]:
        effects, n_closed = season["effects"], np.count_nonzero(season["closed"])
        if len(effects) == 1:
            yield "Season: none."
        elif effects.any():
            yield f"Season: {len(effects)} steps; it {_effect(effects, preparation['traits'])}."
        else:
            yield f"Season: {len(effects)} steps, but no fixed pattern stands out from the noise."
        if n_closed:
            yield f"Closed: the series is always 0 in {n_closed} of those {len(effects)} steps."
    if preparation["year"] is not None:
        yield f"Time of year: it {_effect(preparation['year'], preparation['traits'])}."


def _events(ensemble: Ensemble) -> Iterator[str]:
    if (events := ensemble.preparation["events"]) is None:
        return
    order = np.argsort(-np.where(events["closed"], np.inf, np.abs(events["effects"])))
    for i in order[:_SHOWN_EVENTS]:
        effect = _effect(events["effects"][i : i + 1], ensemble.preparation["traits"])
        name = _event_name(int(events["keys"][i]), ensemble)
        yield f"{name}: {'the series is always 0' if events['closed'][i] else f'it {effect}'}."
    if len(order) > _SHOWN_EVENTS:
        yield f"{len(order) - _SHOWN_EVENTS} more days have effects of their own."


def _event_name(key: int, ensemble: Ensemble) -> str:
    index, kind = divmod(key, len(_KINDS))
    if kind == _DAY_OF_MONTH:
        return f"Day {index} of the month" if index <= 31 else "The last day of the month"
    if kind == _DATE:
        return f"{index % 32} {calendar.month_name[index // 32 % 13]}"
    days = ensemble.holiday_days[ensemble.holiday_codes == index].astype("M8[D]")
    return (
        f"The holiday of {days[0]}, each time"
        if kind == _HOLIDAY and len(days)
        else "Other holidays"
    )


def _regressors(ensemble: Ensemble, names: Sequence[str] | None) -> Iterator[str]:
    regressors = ensemble.preparation["regressors"]
    for i, effect in enumerate(ensemble.regressor_coef):
        label = regressor_label(i, names)
        if not np.isnan(closing := regressors["closing"][i]):
            yield f"{label} switches the series off when it is {closing:g}."
        elif abs(regressors["coefficients"][i]) <= _NO_EFFECT * regressors["errors"][i]:
            yield f"{label} has no clear linear effect."
        elif not ensemble.preparation["traits"]["regressors_multiply"]:
            yield f"{label} adds {effect:.5g} a unit."
        elif abs(rate := regressors["coefficients"][i]) < _LARGEST_RATE:
            yield f"{label} changes the series by {100 * np.expm1(rate):+.3g}% a unit."
        else:
            yield f"{label} multiplies the series, and at its usual level adds {effect:.5g} a unit."


def _traits(traits: dict[str, Any]) -> Iterator[str]:
    if traits["skips_leading_zeros"]:
        yield "Launch: the zeros before the first sale are left out."
    if traits["sparse"]:
        yield "Sparse demand: many values are 0, so the forecast is their mean."
    elif traits["running_total"]:
        yield "Running total: the series never falls, and nor does its forecast."
    elif traits["stationarity"] > 0.5:
        yield "Trend: none; the series returns to its mean."
    else:
        yield f"Trend: {traits['trend']:.2f} on a scale from 0 (none) to 1 (steady)."
    if traits["n_outliers"]:
        yield f"Outliers: {traits['n_outliers']} left out."
    if traits["n_shifts"]:
        yield f"Level shifts: {traits['n_shifts']}, not counted as trend."


def _weights(ensemble: Ensemble) -> Iterator[str]:
    learnt, names = ensemble.learnt, ensemble.names
    weights = learnt["weights"] / learnt["weights"].sum(axis=1, keepdims=True)
    errors = learnt["errors"] * ensemble.preparation["traits"]["unit"]
    order = np.argsort(-weights.mean(axis=0), kind="stable")
    shown = [i for i in order if weights[:, i].max() >= _SHOWN_WEIGHT] or list(order[:1])
    held_out = len(weights) > 1
    headings = [f"step {step:.0f}" for step in learnt["range_steps"]] if held_out else ["weight"]
    width = max(len(names[i]) for i in shown) + 2
    traits = ensemble.preparation["traits"]
    measure = "RMSE" if traits["sparse"] or traits["pauses"] else "MAE"
    yield "Weights of the models:"
    yield " " * width + "".join(f"{heading:>10}" for heading in headings) + f"{measure:>12}"
    for i in shown:
        shares = "".join(f"{share:10.1%}" for share in weights[:, i])
        yield f"  {names[i]}".ljust(width) + shares + f"{errors[i]:12.5g}"
    if light := [names[i] for i in order if i not in shown and weights[:, i].any()]:
        rest = f"; and {len(light) - _SHOWN_LIGHT} more" * (len(light) > _SHOWN_LIGHT)
        yield f"Under {_SHOWN_WEIGHT:.0%} each: {'; '.join(light[:_SHOWN_LIGHT])}{rest}."
    basis = "forecasts of held-out values" if held_out else "one-step forecast errors"
    yield f"Weights are based on {learnt['n_origins']:,} {basis}."
