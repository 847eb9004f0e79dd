"""How the objects of one class lie in a file, and how one is built from that."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

from fuzzyts._dates._timeline import Timeline
from fuzzyts._estimator import Estimator
from fuzzyts._limits import MAX_LAG
from fuzzyts._storage import _kinds as kinds
from fuzzyts._storage._kinds import Kind, MisfitError, Sizes, floats, or_none, require


@dataclass(frozen=True)
class Layout:
    """`fields` are the fitted attributes of an estimator, or the items of a named tuple."""

    cls: type[Any]
    fields: dict[str, Kind] = field(default_factory=dict)
    # The fields that may be absent.
    optional: Collection[str] = ()
    # Leaves out of the fields what `complete` can rebuild.
    trim: Callable[[dict[str, Any]], dict[str, Any]] = dict
    # Checks what ties the fields of a new object together, and adds what was trimmed.
    complete: Callable[[Any], None] | None = None
    # For a fitted forecaster or transform, the kind of its states.
    state: Callable[[Any], Kind] = lambda _: kinds.nothing

    def build(self, params: dict[str, Any], fields: dict[str, Any]) -> Any:
        if issubclass(self.cls, Estimator):
            built = self._construct(params)
            if not fields:
                return built
            self._check(fields)
            vars(built).update(fields)
        else:
            self._check(fields)
            built = self.cls(**fields)
        if self.complete is not None:
            self.complete(built)
        if fields.keys() & _RECORD.keys():
            self._check_record(built)
        return built

    def _construct(self, params: dict[str, Any]) -> Any:
        """The arguments are not judged here: as for any model, that is the job of `fit`."""
        try:
            return self.cls(**params)
        except (TypeError, ValueError):
            raise MisfitError(f"has parameters that do not suit {self.cls.__name__}") from None

    def _check(self, fields: dict[str, Any]) -> None:
        for name in fields:
            require(name in self.fields, f"has the unknown attribute {name!r:.60}")
        sizes: Sizes = {}
        for name, kind in self.fields.items():
            if name in fields:
                kinds.check_attribute(name, fields[name], kind, sizes)
            else:
                require(name in self.optional, f"lacks the attribute {name}")

    def _check_record(self, model: Any) -> None:
        for name in _ALWAYS:
            require(name in vars(model), f"lacks the attribute {name}")
        kinds.check_attribute("_state", model._state, self.state(model), {})
        if model._recipe is not None:
            self._construct(model._recipe)
        require(
            (model._training[1] is None) == (model._last_regressors is None),
            "has only part of its regressors",
        )
        if model._timeline is not None:
            require(len(model._timeline.recent) == len(model._history), "lacks some of its dates")


# What the base class records for every forecaster.
_ALWAYS = {
    "fitted_values_": floats("values", finite=False),
    "residuals_": floats("values", finite=False),
    "_state": kinds.anything,
    "_history": floats("history"),
    "_training": kinds.tuple_of(floats("training"), or_none(floats("training", "regressors*"))),
    "_n_seen": kinds.integer(1),
}
_SOMETIMES = {
    "_start": kinds.anything,
    "_implied_season": kinds.integer(1, MAX_LAG),
    "_missing": kinds.choice("raise", "drop", "fill"),
    "_timeline": kinds.instance(Timeline),
    "_last_regressors": floats("regressors*"),
    "_regressor_names": or_none(kinds.many(tuple, "regressors*", kinds.instance(str))),
    "_recipe": kinds.instance(dict),
}
_RECORD = _ALWAYS | _SOMETIMES


def forecaster(
    cls: type[Any], fields: dict[str, Kind], *, needs_record: bool = True, **options: Any
) -> Layout:
    """A model whose owner keeps its state has no record of its own."""
    optional = _SOMETIMES if needs_record else _RECORD
    return Layout(cls, _RECORD | fields, optional=optional, **options)
