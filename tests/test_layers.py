"""Imports go one way, and the package loads nothing that it does not need."""

import ast
import subprocess
import sys
from pathlib import Path

import fuzzyts

PACKAGE = Path(fuzzyts.__file__).parent
LAYERS = [
    "_version _cpus _warnings _typing _limits _kernels",
    "_validation _estimator _threads _optional _config _tabular",
    "_dates _plots metrics datasets grids",
    "cluster optimize transforms",
    "models",
    "combine evaluate",
    "_frames _storage integrations",
    "_papers",
    "_cli",
    "__init__ __main__",
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer.split()}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            for name in node.names:
                package, part, *_ = f"{node.module}.{name.name}".split(".")
                if package == "fuzzyts":
                    yield part


def test_imports_go_one_way():
    against_the_flow = {
        (path.relative_to(PACKAGE).as_posix(), part)
        for path in PACKAGE.rglob("*.py")
        for part in imported_parts(path)
        if RANK[part] > RANK[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    }
    assert against_the_flow == {("models/_base.py", "_storage")}


def test_a_forecast_loads_no_optional_package():
    script = (
        "from fuzzyts import *; import sys;"
        "AutoFuzzy().fit(datasets.load('sunspots')).predict(3, level=80);"
        "print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"pandas", "polars", "scipy", "matplotlib", "sklearn", "narwhals"} & set(loaded)
