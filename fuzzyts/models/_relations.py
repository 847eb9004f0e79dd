"""What the models on intervals share, and those with a table of fuzzy relations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _tables
from fuzzyts._plots import plot_interval_sets
from fuzzyts._typing import Floats, Ints
from fuzzyts.models._intervals import Partition
from fuzzyts.models._lagged import SHOCK, LaggedForecaster
from fuzzyts.models._steps import WorkedForecaster, normalized, write_grades, write_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Rows of a key and a set that followed it, and the weight of each row.
Relations: TypeAlias = "tuple[Ints, Floats]"
# The keys, the forecast for each, and the kernel's index of the keys.
Groups: TypeAlias = "tuple[Ints, Floats, Ints]"
Key: TypeAlias = "tuple[int, ...]"

HOW_TO_READ_RULES = (
    "Left of a rule's arrow are the sets of the past, oldest first. Right of it are the sets that\n"
    "followed in training, where x2 is a weight of 2. After the colon comes the rule's forecast."
)


class IntervalForecaster(LaggedForecaster, WorkedForecaster):
    """Has a fuzzy set for each interval of a partition."""

    _partition: Partition

    @property
    def edges_(self) -> Floats:
        """The edges of the intervals of the sets A1, A2, and so on."""
        self._require_fitted()
        return self._partition[0].copy()

    def plot_sets(self, ax: Axes | None = None) -> Axes:
        """Draw the fuzzy sets, each with grade 1 on its interval and 0.5 on the neighbours.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. The default is a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ax = ft.Chen(7).fit(ft.datasets.load("enrollments")).plot_sets()
        """
        return plot_interval_sets(self.edges_, ax=ax)

    def _nearest_sets(self, values: Floats) -> list[int]:
        """The set of each value, or past the partition's ends the outermost one on its side."""
        edges = self._partition[0]
        sets = _tables.fuzzify(self._partition, values)
        return list(np.where((sets < 0) & (values > edges[0]), len(edges) - 2, sets.clip(0)))


class RelationTableForecaster(IntervalForecaster):
    """Forecasts by looking up the sets of the last values, which are its state."""

    # Its forecasts lie among the sets and the last value.
    _may_explode = False
    _relations: Relations
    _groups: Groups
    # How much of a forecast is the last value itself: after an unseen key, then for each group.
    _last_shares: Floats | None = None

    def _build_table(self) -> None:
        """Set all that follows from the partition and the relations."""
        self._groups = _tables.mean_groups(self._partition, *self._relations)

    def _run(
        self, state: Floats, inputs: Floats, outputs: Floats, X: Floats | None, mode: int
    ) -> Any:
        return _tables.run_lagged(
            self._partition, self._groups, state, inputs, outputs, mode == SHOCK, self._last_shares
        )

    def _set_counts(self) -> list[int]:
        """The number of sets of each column of the relations, or one number for them all."""
        return [len(self._partition[0]) - 1]

    def _letters(self) -> str:
        """The letter of the sets at each place in a key."""
        return "A" * len(self._groups[0][0])

    def _describe(self) -> str:
        sets = describe_sets("A", self._partition, self._relations[0])
        rules = describe_rules(self._letters(), self._relations, self._rule_values())
        return f"{HOW_TO_READ_RULES}\nSets:\n{sets}\nRules:\n{rules}"

    def _rule_values(self) -> dict[Key, str]:
        values = write_values(self._groups)
        if self._last_shares is None:
            return values
        shares = self._last_shares[1:].tolist()
        return {
            key: f"{share:.4g} y[t-1] + {1 - share:.4g} * {value}" if share else value
            for (key, value), share in zip(values.items(), shares, strict=True)
        }

    def _keys(self, y: Floats, sets: list[int]) -> list[Key]:
        """The key of each value that has a forecast."""
        order = len(self._letters())
        return [tuple(sets[t - order : t]) for t in range(order, len(sets))]

    def _fuzzy_forecast(self, key: Key, followers: Mapping[int, float]) -> Mapping[int, float]:
        return normalized(followers)

    def _work_through(
        self, y: Floats, X: Floats | None, forecasts: Floats
    ) -> tuple[list[str], list[tuple[str, str]]]:
        sets, table = _tables.fuzzify(self._partition, y).tolist(), followers_of(self._relations)
        keys, letters = self._keys(y, sets), self._letters()
        worked = {
            key: (
                write_rule(letters, key, table.get(key, {})),
                write_grades(self._fuzzy_forecast(key, table.get(key, {}))),
            )
            for key in set(keys)
        }
        return [set_name("A", number) for number in sets], [worked[key] for key in keys]


def relate(sets: Ints, order: int, *, keep_repeats: bool) -> Relations:
    """The relations from each `order` sets in a row to the next one."""
    rows, counts = _tables.count_relations(sets, order, 1)
    return rows, counts if keep_repeats else np.ones(len(rows))


def followers_of(relations: Relations) -> dict[Key, dict[int, float]]:
    """For each key, the weight of each set that followed it; both in rising order."""
    table: dict[Key, dict[int, float]] = {}
    for (*key, follower), weight in sorted(
        zip(*(part.tolist() for part in relations), strict=True)
    ):
        table.setdefault(tuple(key), {})[follower] = weight
    return table


def set_name(letter: str, number: int) -> str:
    """Such as `A1`. A value past the ends of the partition has no set."""
    return f"{letter}{number + 1}" if number >= 0 else "outside"


def write_rule(letters: Sequence[str], key: Key, followers: Mapping[int, float]) -> str:
    """Such as `(A1, B1) -> A1 x2, A2`."""
    right = ", ".join(
        f"A{number + 1}" + ("" if weight == 1 else f" x{_weight(weight)}")
        for number, weight in followers.items()
    )
    return f"{write_key(map(set_name, letters, key))} -> {right or 'none'}"


def write_values(groups: Groups) -> dict[Key, str]:
    """The forecast of each group."""
    return dict(zip(map(tuple, groups[0].tolist()), map(_number, groups[1].tolist()), strict=True))


def describe_sets(letter: str, partition: Partition, used: Ints) -> str:
    """A line for each set in `used`, such as `A1 = [40, 50)`."""
    edges, closed = partition
    return "\n".join(
        f"  {letter}{i + 1} = [{_number(edges[i])}, {_number(edges[i + 1])}"
        + ("]" if closed and i + 2 == len(edges) else ")")
        for i in np.unique(used).tolist()
    )


def describe_rules(letters: Sequence[str], relations: Relations, values: dict[Key, str]) -> str:
    """A line for each group, such as `(A1, B1) -> A1 x2, A2: 48.333333`."""
    return "\n".join(
        f"  {write_rule(letters, key, followers)}: {values[key]}"
        for key, followers in followers_of(relations).items()
    )


def _weight(weight: float) -> str:
    if weight % 1 == 0:
        return f"{weight:.0f}"
    return f"{weight:.3f}" if weight >= 0.001 else f"{weight:.1e}"


def _number(value: float) -> str:
    return f"{value:.8g}"


def saved_partition(name: str) -> saved.Kind:
    """`name` is what the number of its intervals is called."""
    return saved.tuple_of(saved.ascending(saved.floats(f"{name}+1")), saved.instance(bool))


def saved_relations(name: str, width: int | str) -> saved.Kind:
    """`name` is what their number is called, and `width` counts a key's sets and the follower."""
    return saved.tuple_of(saved.ints(name, width), saved.floats(name))


def check_relations(relations: Relations, *n_sets: int) -> None:
    """`n_sets` counts the sets of each column of the relations, or of them all."""
    sets, weights = relations
    saved.require(
        len(n_sets) in (1, sets.shape[1]) and (sets < n_sets).all() and weights.min() > 0,
        "has a relation that cannot have occurred",
    )


saved.declare(IntervalForecaster, {"_partition": saved_partition("intervals")})
# The groups follow from the relations, and hold a hash table that is no part of the format.
saved.declare(
    RelationTableForecaster,
    {"_relations": saved_relations("relations", "order+1")},
    derived=["_groups", "_last_shares"],
    check=lambda model: check_relations(model._relations, *model._set_counts()),
    rebuild=lambda model: model._build_table(),
    state=lambda model: saved.floats(model._relations[0].shape[1] - 1, finite=False),
)
