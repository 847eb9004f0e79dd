"""Parameters in the manner of scikit-learn, without importing it."""

from __future__ import annotations

import functools
import inspect
import sys
from typing import Any, Self, TypeVar

T = TypeVar("T")


class NotFittedError(ValueError, AttributeError):
    """A result was asked of a model before `fit`."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _not_fitted_error, self.args


def _not_fitted_error(message: str) -> NotFittedError:
    """It is also scikit-learn's NotFittedError, if the program has imported that."""
    theirs = getattr(sys.modules.get("sklearn.exceptions"), "NotFittedError", None)
    return (NotFittedError if theirs is None else _joined_with(theirs))(message)


@functools.cache
def _joined_with(other: type) -> type[NotFittedError]:
    return type("NotFittedError", (NotFittedError, other), {"__module__": __name__})


@functools.cache
def _defaults(cls: type) -> dict[str, Any]:
    parameters = inspect.signature(cls).parameters.values()
    for parameter in parameters:
        # A copy is built from the named arguments, and would lose the others without a word.
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise TypeError(
                f"the constructor of {cls.__name__} must take each argument by name, "
                f"but takes {parameter}: list the arguments one by one"
            )
    return {parameter.name: parameter.default for parameter in parameters}


class Estimator:
    """An object whose constructor stores each argument, unchecked, under the same name."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Get the arguments that the model was built with.

        Parameters
        ----------
        deep : bool, default True
            Whether to include the arguments of models inside this one, as ``part__name``.

        Returns
        -------
        dict
            Each argument's name and value.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans(n_clusters=4).get_params()["n_clusters"]
        4
        """
        try:
            params = {name: getattr(self, name) for name in self._parameter_defaults()}
        except AttributeError as error:
            raise TypeError(
                f"the constructor of {type(self).__name__} must store each argument under its "
                f"own name: add self.{error.name} = {error.name}"
            ) from error
        if deep:
            for name, part in list(params.items()):
                if isinstance(part, Estimator):
                    params |= {f"{name}__{key}": value for key, value in part.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        """Change arguments of the model. They take effect at the next `fit`.

        Parameters
        ----------
        **params : dict
            New values by name. ``part__name`` sets an argument of a model inside this one.

        Returns
        -------
        self
            This model.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans().set_params(m=1.5)
        FuzzyCMeans(m=1.5)
        """
        known = self._parameter_defaults()
        changes: dict[str, Any] = {}
        for key in sorted(params, key=lambda key: "__" in key):
            name, _, inner = key.partition("__")
            if name not in known:
                raise ValueError(
                    f"{type(self).__name__} has no parameter {name!r}: "
                    f"it takes {', '.join(known) or 'none'}"
                )
            if not inner:
                changes[name] = params[key]
                continue
            part = changes.get(name, getattr(self, name))
            if not isinstance(part, Estimator):
                raise ValueError(f"cannot set {key!r}: {name} is {part!r}, which has no parameters")
            changes[name] = clone(part).set_params(**{inner: params[key]})
        vars(self).update(changes)
        return self

    def __repr__(self) -> str:
        defaults = self._parameter_defaults()
        shown = (
            f"{name}={value!r}"
            for name, value in self.get_params(deep=False).items()
            if repr(value) != repr(defaults[name])
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def _parameter_defaults(self) -> dict[str, Any]:
        cls: type = type(self)
        return _defaults(cls)

    def _not_fitted(self) -> NotFittedError:
        return _not_fitted_error(f"this {type(self).__name__} is not fitted yet: call fit first")


def clone(template: T) -> T:
    """An unfitted copy, through lists of parts too."""
    copied: Any = template
    if isinstance(template, Estimator):
        params = template.get_params(deep=False)
        copied = type(template)(**{name: clone(value) for name, value in params.items()})
    elif type(template) in (list, tuple):
        copied = type(copied)(map(clone, copied))
    elif hasattr(template, "standard_normal"):
        # Clones that shared a generator would depend on the order in which they are fitted.
        from copy import deepcopy

        copied = deepcopy(template)
    result: T = copied
    return result
