import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Hypothesis also draws the constants of the modules that are loaded, which vary with the order of
# the tests. Without them, a test gets the same examples on every run.
providers.is_local_module_file = lambda path: False
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

DATA = Path(os.environ.get("FUZZYTS_DATA", Path(__file__).parents[2] / "shared" / "data"))


@pytest.fixture(scope="session")
def data_dir():
    """The folder of third-party series, which we may read but not pass on."""
    if not DATA.is_dir():
        stop = pytest.fail if os.environ.get("FUZZYTS_REQUIRE_DATA") else pytest.skip
        stop("the third-party series are absent: set FUZZYTS_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def read_series(data_dir):
    """Reads the values of a `date,value` file, or those whose date starts with `prefix`."""

    def read(name, prefix=""):
        rows = np.loadtxt(data_dir / name, delimiter=",", skiprows=1, dtype=str)
        return rows[np.char.startswith(rows[:, 0], prefix), 1].astype(float)

    return read
