"""What the estimators that learn from a table share: features' names, and metadata routing."""

from __future__ import annotations

import inspect
from copy import deepcopy
from typing import Any, Self

import numpy as np

from fuzzyts._estimator import Estimator, clone
from fuzzyts._optional import import_optional
from fuzzyts._tabular._inputs import RESHAPE, check_same_names, column_names, has_one_dimension
from fuzzyts._typing import Floats
from fuzzyts._validation import as_matrix

# Settings that are no parameters, yet pass to a clone. They are plain dicts, so that a pickle
# opens without scikit-learn.
SETTINGS = ("_weight_requests", "_sklearn_output_config")
UNCHANGED = "$UNCHANGED$"


class TableEstimator(Estimator):
    """Fits into scikit-learn's pipelines and searches, which it never has to import first."""

    n_features_in_: int
    _column_names: tuple[str, ...] | None

    @property
    def feature_names_in_(self) -> np.ndarray[Any, np.dtype[np.object_]]:
        """The names of the columns in `fit`. It exists only if they all had text names."""
        names = vars(self).get("_column_names")
        if names is None:
            raise AttributeError(
                f"this {type(self).__name__} has no feature_names_in_: "
                "fit it on a data frame whose columns have text names"
            )
        return np.array(names, dtype=object)

    def set_fit_request(self, *, sample_weight: bool | str | None = UNCHANGED) -> Self:
        """Say whether a pipeline or a search should pass sample weights to `fit`.

        This matters only under ``sklearn.set_config(enable_metadata_routing=True)``.

        Parameters
        ----------
        sample_weight : bool, str or None, optional
            True takes the weights and False declines them. A name takes the metadata of that name
            as the weights. None, which a new model starts with, makes passing weights an error.

        Returns
        -------
        self
            This model.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans().set_fit_request(sample_weight=True)
        FuzzyCMeans()
        """
        return self._request_weights("fit", sample_weight)

    def get_metadata_routing(self) -> Any:
        """Tell scikit-learn which methods want sample weights.

        Pipelines and searches call this. It needs scikit-learn.

        Returns
        -------
        sklearn.utils.metadata_routing.MetadataRequest
            The requests of `fit` and `score`.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans().set_fit_request(sample_weight=True).get_metadata_routing().fit
        {'sample_weight': True}
        """
        routing = import_optional("sklearn.utils.metadata_routing", "sklearn")
        request = routing.MetadataRequest(owner=type(self).__name__)
        for name in ("fit", "score"):
            method = getattr(self, name, None)
            if method and "sample_weight" in inspect.signature(method).parameters:
                alias = vars(self).get("_weight_requests", {}).get(name)
                getattr(request, name).add_request(param="sample_weight", alias=alias)
        return request

    def __sklearn_clone__(self) -> Self:
        copy = clone(self)
        vars(copy).update({key: deepcopy(vars(self)[key]) for key in SETTINGS if key in vars(self)})
        return copy

    def _request_weights(self, method: str, alias: Any) -> Self:
        if alias == UNCHANGED:
            return self
        if not (alias is None or isinstance(alias, bool) or str(alias).isidentifier()):
            raise ValueError(f"sample_weight must be True, False, None or a name, got {alias!r}")
        self._weight_requests = vars(self).get("_weight_requests", {}) | {method: alias}
        return self

    def _require_fitted(self) -> None:
        if "n_features_in_" not in self.__dict__:
            raise self._not_fitted()

    def _check_like_training(self, table: Any, name: str, *, keep_float32: bool = False) -> Floats:
        self._require_fitted()
        if self._column_names and (names := column_names(table)):
            check_same_names(names, self._column_names)
        rows = as_matrix(table, name, keep_float32=keep_float32)
        if rows.shape[1] != self.n_features_in_:
            cure = RESHAPE if has_one_dimension(table) else "Pass the same columns as in fit"
            raise ValueError(
                f"X has {rows.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input. {cure}"
            )
        return rows


class ScoredEstimator(TableEstimator):
    """One that has a `score`."""

    def set_score_request(self, *, sample_weight: bool | str | None = UNCHANGED) -> Self:
        """Say whether a pipeline or a search should pass sample weights to `score`.

        This matters only under ``sklearn.set_config(enable_metadata_routing=True)``.

        Parameters
        ----------
        sample_weight : bool, str or None, optional
            As in `set_fit_request`.

        Returns
        -------
        self
            This model.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans().set_score_request(sample_weight=False)
        FuzzyCMeans()
        """
        return self._request_weights("score", sample_weight)
