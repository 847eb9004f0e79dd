"""The rules on overlapping sets as a person reads them: in `summary`, and step by step."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict

from fuzzyts._typing import Floats
from fuzzyts.models._overlapping_sets import SHAPES, RuleInputs, active_sets
from fuzzyts.models._relations import (
    HOW_TO_READ_RULES,
    Groups,
    Relations,
    describe_rules,
    followers_of,
    write_rule,
    write_values,
)
from fuzzyts.models._steps import normalized, write_grades


def _letters(inputs: RuleInputs) -> list[str]:
    """A for each lag; then B, C and so on for the regressors, and past Z their own numbers."""
    columns = range(1, len(inputs.knots))
    return ["A"] * len(inputs.lags) + [chr(ord("A") + k) if k < 26 else f"X{k}:" for k in columns]


def describe(
    inputs: RuleInputs, relations: Relations, groups: Groups, names: tuple[str, ...] | None
) -> str:
    """The centres of each variable's sets, and a line for each rule."""
    letters = _letters(inputs)
    regressors = list(names or (f"X[:, {k}]" for k in range(len(inputs.knots) - 1)))
    lines = [
        HOW_TO_READ_RULES,
        "The sets overlap, so the model's forecast is a mean over the rules that apply.",
        f"Centres of the sets, which have the shape of a {SHAPES[inputs.shape]}:",
    ]
    variables = zip(["y", *regressors], letters[len(inputs.lags) - 1 :], inputs.knots, strict=True)
    for name, letter, knots in variables:
        centers = (f"{letter}{j + 1} = {center:.8g}" for j, center in enumerate(knots[1:-1]))
        lines.append(f"  {name}: {', '.join(centers)}")
    places = [f"y[t-{lag}]" for lag in inputs.lags[::-1]] + regressors
    lines.append(f"Rules, by the sets of {', '.join(places)}:")
    return "\n".join([*lines, describe_rules(letters, relations, write_values(groups))])


def work_through(
    inputs: RuleInputs,
    relations: Relations,
    probabilistic: bool,
    extent: Floats,
    y: Floats,
    X: Floats | None,
) -> tuple[list[str], list[tuple[str, str]]]:
    """The columns of `steps`. A fuzzy forecast holds the weight of each centre in the forecast."""
    columns = zip(inputs.knots, [y, *([] if X is None else X.T)], strict=True)
    own, *others = (active_sets(knots, *inputs[2:], values) for knots, values in columns)
    table, letters, lags = followers_of(relations), _letters(inputs), inputs.lags.tolist()
    worked = []
    for t in range(lags[-1], len(y)):
        if not extent[0] <= y[t - lags[0]] <= extent[1]:
            worked.append(("outside -> none", ""))
            continue
        places = [own[t - lag] for lag in reversed(lags)] + [column[t] for column in others]
        rules: list[str] = []
        output: dict[int, float] = defaultdict(float)
        for key in itertools.product(*places):
            grades = [place[number] for place, number in zip(places, key, strict=True)]
            followers = table.get(key, {})
            rules.append(write_rule(letters, key, followers))
            if probabilistic:
                strength = math.prod(grades)
            else:
                strength = min(grades) if others else 1
                followers = normalized(followers or {key[len(lags) - 1]: 1})
            for number, weight in followers.items():
                output[number] += strength * weight
        worked.append(("; ".join(rules), write_grades(normalized(output))))
    return list(map(write_grades, own)), worked
