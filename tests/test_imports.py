"""The package loads nothing that it does not need."""

import subprocess
import sys


def test_a_forecast_loads_no_optional_package():
    script = (
        "from fuzzyts import *; import sys;"
        "AutoFuzzy().fit(datasets.load('sunspots')).predict(3, level=80);"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pandas", "polars", "scipy", "matplotlib", "sklearn", "narwhals"} & set(loaded)
