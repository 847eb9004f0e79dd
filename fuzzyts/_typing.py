"""Type aliases that the whole package shares."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Floats: TypeAlias = "NDArray[np.float64]"
Ints: TypeAlias = "NDArray[np.int64]"
Codes: TypeAlias = "NDArray[np.int32]"
RandomState: TypeAlias = "int | np.random.Generator | np.random.RandomState | None"
Mask: TypeAlias = "NDArray[np.bool_]"
# datetime64 or timedelta64 of any unit, or int64 step numbers.
Times: TypeAlias = "NDArray[Any]"
