"""The tables, as Markdown that also reads well in a terminal."""

from __future__ import annotations

from fuzzyts._papers._experiment import Scores

LEGEND = """\
Each figure is the RMSE of rolling one-step forecasts of the test set, unless marked otherwise.

- published: the paper's figure.
- its settings: ours, at the settings that the paper reports as its best; for grey wolves
  and the interval network, the median over the seeds.
- chosen on test: ours under the paper's protocol, which selects on the test set. It flatters.
- chosen on training: ours with every choice made on training data only.
- naive: the last value; for beer, that of the same quarter a year earlier."""

_HEADER = [
    "experiment",
    "published",
    "its settings",
    "chosen on test",
    "chosen on training",
    "naive",
]


def format_table(rows: list[tuple[str, float, Scores]]) -> str:
    cells = [_HEADER] + [
        [name, *("-" if figure is None else f"{figure:.2f}" for figure in (published, *scores))]
        for name, published, scores in rows
    ]
    first, *rest = (max(map(len, column)) for column in zip(*cells, strict=True))
    lines = [[name.ljust(first), *map(str.rjust, figures, rest)] for name, *figures in cells]
    lines.insert(1, ["-" * first, *(":".rjust(width, "-") for width in rest)])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
