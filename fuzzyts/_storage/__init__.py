"""Models as files that hold data only. docs/file-format.md is the specification.

The modules that do the work are imported on use, which keeps `import fuzzyts` quick.
"""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fuzzyts.models._base import Forecaster


def save(model: Forecaster, path: str | os.PathLike[str]) -> None:
    """Write `model` to `path`, which keeps its old content unless the whole write succeeds."""
    from fuzzyts._storage import _container, _decode, _encode

    try:
        document, data = _encode.encode(model)
        content = _container.pack(document, data)
        # Better to fail now than on the day that the file is needed.
        _decode.decode(document, data)
    except ValueError as error:
        raise ValueError(f"cannot save this {type(model).__name__}: {error}") from None
    _container.write_atomically(os.fsdecode(path), content)


def load(path: str | os.PathLike[str]) -> Forecaster:
    """Read a model that `Forecaster.save` wrote, in this version or an earlier one.

    No code in the file is run, and only the classes of fuzzyts are built.

    Parameters
    ----------
    path : str or path-like
        The file.

    Returns
    -------
    Forecaster
        The model, which forecasts and updates as it did when it was saved.

    Raises
    ------
    ValueError
        If the file is damaged, is not a model, or comes from a newer version.

    Examples
    --------
    >>> import tempfile
    >>> import fuzzyts as ft
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ft.Naive().fit([3, 5, 4]).save(f"{folder}/model.fuzzyts")
    ...     ft.load(f"{folder}/model.fuzzyts").predict(1).mean
    array([4.])
    """
    from fuzzyts._storage import _container, _decode

    name = os.fsdecode(path)
    with open(name, "rb") as file:
        try:
            return _decode.decode(*_container.unpack(file))
        except ValueError as error:
            raise ValueError(f"cannot load {name}: {error}") from None
