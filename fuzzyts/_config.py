"""How this copy of the library was built, and how it runs here."""

import platform

import numpy as np

from fuzzyts import _kernels
from fuzzyts._kernels import _runtime
from fuzzyts._version import __version__


def get_config() -> dict[str, str]:
    in_use = _kernels.ACTIVE
    return {
        "fuzzyts": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "platform": f"{platform.system()} {platform.machine()}",
        "compiler": _runtime.COMPILER,
        "instruction set": f"baseline ({_runtime.BASELINE})" if in_use == "baseline" else in_use,
        "available": ", ".join(_kernels.AVAILABLE),
    }


def show_config() -> None:
    """Print the version, the compiler and the instruction set in use.

    Include the output in a bug report, or read it to see why a machine is slow. The compiled
    code is built for several instruction sets, and the fastest that the CPU has is chosen at
    import. Set the environment variable ``FUZZYTS_SIMD`` to one of the available ones to
    choose another. Results can differ between them by rounding.

    Examples
    --------
    >>> import fuzzyts as ft
    >>> ft.show_config()  # doctest: +ELLIPSIS
    fuzzyts:         ...
    instruction set: ...
    """
    for name, value in get_config().items():
        print(f"{name + ':':17}{value}")
