"""The names of a transformer's output columns, and the kind of frame that holds them."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from fuzzyts._optional import import_optional
from fuzzyts._tabular._base import TableEstimator
from fuzzyts._validation import check_choice

OUTPUTS = ("default", "pandas", "polars")


class TableTransformer(TableEstimator, ABC):
    """Turns a table into new columns, which it passes through `_as_output`."""

    @abstractmethod
    def _n_outputs(self) -> int: ...

    def get_feature_names_out(
        self, input_features: Any = None
    ) -> np.ndarray[Any, np.dtype[np.object_]]:
        """Name the columns that `transform` returns.

        A name is the class's name in lower case, then the number of the cluster.

        Parameters
        ----------
        input_features : sequence of str, optional
            The names of the input columns. They are only checked against those seen in `fit`.

        Returns
        -------
        ndarray of str objects
            A name for each output column.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> ft.FuzzyCMeans().fit([1, 2, 8, 9]).get_feature_names_out().tolist()
        ['fuzzycmeans0', 'fuzzycmeans1']
        """
        self._require_fitted()
        if input_features is not None:
            if self._column_names and tuple(input_features) != self._column_names:
                raise ValueError(
                    "input_features is not equal to feature_names_in_: "
                    f"pass {list(self._column_names)}, or None"
                )
            if len(input_features) != self.n_features_in_:
                raise ValueError(
                    "input_features should have length equal to the number of features, "
                    f"{self.n_features_in_}, but has {len(input_features)}"
                )
        prefix = type(self).__name__.lower()
        return np.array([f"{prefix}{j}" for j in range(self._n_outputs())], dtype=object)

    def set_output(self, *, transform: str | None = None) -> Self:
        """Choose what `transform` and `fit_transform` return.

        Until this is called, they follow ``sklearn.set_config(transform_output=...)``.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"}, optional
            A NumPy array, or a data frame of that library. A pandas frame keeps the index of a
            pandas input. None changes nothing.

        Returns
        -------
        self
            This model.

        Examples
        --------
        >>> import fuzzyts as ft
        >>> model = ft.FuzzyCMeans().set_output(transform="pandas")
        >>> model.fit_transform([1, 1, 9])
           fuzzycmeans0  fuzzycmeans1
        0           1.0           0.0
        1           1.0           0.0
        2           0.0           1.0
        """
        if transform is not None:
            # Under this name, scikit-learn's ColumnTransformer reads the choice too.
            self._sklearn_output_config = {
                "transform": check_choice(transform, "transform", OUTPUTS)
            }
        return self

    def _as_output(self, columns: Any, table: Any) -> Any:
        library = vars(self).get("_sklearn_output_config", {}).get("transform")
        if library is None and (sklearn := sys.modules.get("sklearn")):
            library = sklearn.get_config()["transform_output"]
        if library in (None, "default"):
            return columns
        frames = import_optional(check_choice(library, "transform_output", OUTPUTS), library)
        names = self.get_feature_names_out().tolist()
        if library == "polars":
            return frames.DataFrame(columns, schema=names, orient="row")
        index = table.index if isinstance(table, frames.DataFrame | frames.Series) else None
        return frames.DataFrame(columns, index=index, columns=names, copy=False)
