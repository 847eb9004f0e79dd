"""Imports of the packages that only some features need."""

import importlib
from typing import Any

# What to install for an extra that is not named after its package.
_PACKAGES = {
    "arrow": "pyarrow",
    "cli": "babel matplotlib",
    "dask": '"dask[dataframe,distributed]"',
    "duckdb": "duckdb pyarrow",
    "plot": "matplotlib",
    "progress": "tqdm",
    "sklearn": "scikit-learn",
}


def import_optional(module: str, extra: str) -> Any:
    """The error names the extra's packages, since that works however fuzzyts was installed."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"this feature needs {error.name}, which is not installed: "
            f"pip install {_PACKAGES.get(extra, extra)}"
        ) from error
