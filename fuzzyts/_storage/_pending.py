"""Declarations that have yet to move beside their classes."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._dates._frequency import DAY_LENGTH, Frequency
from fuzzyts._dates._places import Calendar
from fuzzyts._dates._timeline import Timeline
from fuzzyts._dates._zones import to_wall
from fuzzyts._kernels import _tables
from fuzzyts._limits import MAX_LAG
from fuzzyts._saved._layout import LAYOUTS
from fuzzyts.cluster._centers import MAX_FUZZINESS
from fuzzyts.combine._meta_functions import MetaFuzzyFunctions
from fuzzyts.models._chen import Chen
from fuzzyts.models._fuzzy_arma import FuzzyARMA
from fuzzyts.models._intervals import Intervals
from fuzzyts.models._song_chissom import SongChissom
from fuzzyts.models._union_ann import UnionANN
from fuzzyts.optimize._levenberg_marquardt import LevenbergMarquardt
from fuzzyts.optimize._swarm import GreyWolf, ParticleSwarm


def _declare(cls: type[Any], *fields: Any, **options: Any) -> None:
    if cls not in LAYOUTS:
        saved.declare(cls, *fields, **options)


_TEXT = saved.or_none(saved.instance(str))
# The least int64 stands for a missing date.
_EARLIEST, _LATEST = -(2**63) + 1, 2**63 - 1


def _zone(value: Any, sizes: saved.Sizes) -> None:
    """pandas would take a name that is no zone's for the path of a file."""
    saved.instance(str)(value, sizes)
    try:
        to_wall(np.zeros(1, "M8[s]"), value)
    except ValueError:
        raise saved.MisfitError(
            f"is {value!r:.60}, which is no time zone in the tzdata here"
        ) from None


_FREQUENCY = {
    "kind": saved.choice("clock", "day", "week", "half-month", "month", "trading", "offset"),
    "step": saved.integer(1, _LATEST),
    "anchor": saved.integer(_EARLIEST, _LATEST),
    "weekmask": saved.instance(str),
    "slots": saved.many(tuple, "slots*", saved.integer(0, DAY_LENGTH)),
    "holidays": saved.many(tuple, "holidays*", saved.integer(-(2**31), 2**31)),
    "zone": saved.or_none(_zone),
    "offset": _TEXT,
    "digits": saved.integer(0, 0),
}
_TIMELINE = {
    "frequency": saved.instance(Frequency),
    "dtype": saved.choice(*(f"datetime64[{unit}]" for unit in ("s", "ms", "us", "ns"))),
    "last": saved.integer(_EARLIEST, _LATEST),
    "recent": saved.ints("history", low=_EARLIEST),
    "zone": saved.or_none(_zone),
    "period": _TEXT,
    "name": _TEXT,
}


def _check_frequency(frequency: Any) -> None:
    weekmask = frequency.weekmask
    saved.require(
        (frequency.kind == "offset") == (frequency.offset is not None), "lacks its offset"
    )
    saved.require(frequency.kind == "offset" or -2 <= frequency.anchor <= 127, "has a wrong anchor")
    saved.require(re.fullmatch("[01]{7}", weekmask) and "1" in weekmask, "has no days in its week")
    saved.require(frequency.kind == "clock" or frequency.step < 2**31, "has too long a step")


_declare(
    Frequency,
    {name: _FREQUENCY[name] for name in Frequency._fields if name in _FREQUENCY},
    optional=["offset", "digits"],
    check=_check_frequency,
)
_declare(Timeline, _TIMELINE)
_declare(
    Calendar,
    {
        "slots": saved.or_none(saved.ints("rows", low=-(2**62), high=2**62)),
        "seconds": saved.or_none(saved.ints("rows", low=-(2**62), high=2**62)),
        "step_seconds": saved.number(),
        "observed": saved.or_none(saved.bools("rows")),
    },
)


def _partition(name: str) -> saved.Kind:
    return saved.tuple_of(saved.ascending(saved.floats(f"{name}+1")), saved.instance(bool))


def _table(prefix: str, width: int | str) -> dict[str, saved.Kind]:
    """Intervals, and weighted relations that each lead from some sets to the next."""
    relations = f"{prefix}relations"
    return {
        f"{prefix}partition": _partition(f"{prefix}intervals"),
        relations: saved.tuple_of(saved.ints(relations, width), saved.floats(relations)),
    }


def _check_relations(relations: Any, *partitions: Any) -> None:
    """`partitions` are the intervals of each column of the relations, or one for them all."""
    sets, weights = relations
    saved.require(
        (sets < [len(edges) - 1 for edges, _ in partitions]).all() and weights.min() >= 1,
        "has a relation that cannot have occurred",
    )


def _table_state(model: Any) -> saved.Kind:
    return saved.floats(model._relations[0].shape[1] - 1, finite=False)


def _check_table(model: Any) -> None:
    _check_relations(model._relations, model._partition)


def _check_arma(model: Any) -> None:
    _check_relations(model._ar_relations, model._ar_partition)
    _check_relations(model._relations, model._partition, model._error_partition, model._partition)


def _rebuild_chen(model: Any) -> None:
    model._groups = _tables.mean_groups(model._partition, *model._relations)


def _rebuild_song_chissom(model: Any) -> None:
    model._groups = _tables.max_min_groups(model._partition, model._relations[0])


def _rebuild_arma(model: Any) -> None:
    model._ar_groups = _tables.mean_groups(model._ar_partition, *model._ar_relations)
    model._groups = _tables.mean_groups(model._partition, *model._relations)


# The groups follow from the relations, and hold a hash table that is no part of the format.
_declare(
    Chen,
    _table("_", "order+1"),
    derived=["_groups"],
    check=_check_table,
    rebuild=_rebuild_chen,
    state=_table_state,
)
_declare(
    SongChissom,
    _table("_", "order+1"),
    derived=["_groups"],
    check=_check_table,
    rebuild=_rebuild_song_chissom,
    state=_table_state,
)
_declare(
    FuzzyARMA,
    _table("_", 3) | _table("_ar_", 2) | {"_error_partition": _partition("errors")},
    derived=["_groups", "_ar_groups"],
    check=_check_arma,
    rebuild=_rebuild_arma,
    state=_table_state,
)
_declare(Intervals)
_declare(
    UnionANN,
    {
        "centers_": saved.ascending(saved.floats("sets")),
        "hidden_weights_": saved.floats("hidden", "sets+1"),
        "output_weights_": saved.floats("sets", "hidden+1"),
        "_order": saved.integer(1, MAX_LAG),
        "_m": saved.number(above=1, at_most=MAX_FUZZINESS),
    },
    state=lambda model: saved.floats("values*", finite=False),
)


_META_FUNCTIONS = {
    "weights_": saved.floats("methods"),
    "error_": saved.number(),
    "n_clusters_": saved.integer(1),
    "m_": saved.number(above=1, at_most=MAX_FUZZINESS),
    "function_weights_": saved.floats("functions", "methods"),
    "function_errors_": saved.floats("functions"),
    "function_n_clusters_": saved.ints("functions", low=1),
    "function_m_": saved.floats("functions"),
    "best_index_": saved.integer(),
    "n_features_in_": saved.length("methods"),
    "_column_names": saved.or_none(saved.many(tuple, "methods", saved.instance(str))),
    "_fitted_metric": saved.choice("rmse", "mape"),
}


def _check_meta_functions(model: Any) -> None:
    best = model.best_index_
    saved.require(
        best < len(model.function_m_)
        and (model.function_n_clusters_[best], model.function_m_[best])
        == (model.n_clusters_, model.m_),
        "has a chosen function that is not among its functions",
    )


_declare(
    MetaFuzzyFunctions,
    _META_FUNCTIONS,
    derived=["_weight_requests", "_sklearn_output_config"],
    check=_check_meta_functions,
)


_declare(GreyWolf)
_declare(ParticleSwarm)
_declare(LevenbergMarquardt)
