"""How often the simulated intervals hold the true value: `python -m benchmarks.coverage`."""

import warnings

import numpy as np

import fuzzyts as ft
from benchmarks.series import m3
from fuzzyts.transforms import Difference, Log

LEVELS = (80, 95)
MODELS = [
    ft.Naive(),
    ft.Chen(),
    ft.FuzzyARMA(),
    ft.RecurrentFuzzyFunctions(),
    ft.RecurrentFuzzyFunctions(optimizer="lm"),
    ft.Transformed(ft.Chen(), [Log(), Difference()]),
]


def main() -> None:
    # The method was chosen on odd-numbered series.
    cases = [case for case in m3(every=5) if case.number % 2 == 0]
    print("| model | " + " | ".join(f"{level}%" for level in LEVELS) + " |")
    print("|---" * (1 + len(LEVELS)) + "|")
    for model in MODELS:
        shares = []
        for case in cases:
            with warnings.catch_warnings(action="ignore", category=ft.ForecastWarning):
                forecast = model.fit(case.train).predict(len(case.test), level=LEVELS)
            lower, upper = (np.array([*side.values()]) for side in (forecast.lower, forecast.upper))
            shares.append(((lower <= case.test) & (case.test <= upper)).mean(axis=1))
        print(f"| `{model!r}` | " + " | ".join(f"{x:.0%}" for x in np.mean(shares, axis=0)) + " |")


if __name__ == "__main__":
    main()
