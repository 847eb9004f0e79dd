"""The gallery starts with everyday tasks. The scripts that are not listed follow by name."""

FIRST = [
    "forecast_with_intervals.py",
    "retail_holidays.py",
    "sparse_demand.py",
    "load_and_temperature.py",
    "many_series.py",
    "compare_models.py",
    "your_own_model.py",
    "read_the_rules.py",
]


def position(script: str) -> tuple[int, str]:
    return FIRST.index(script) if script in FIRST else len(FIRST), script
