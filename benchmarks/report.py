"""Benchmark rows as a Markdown table, as JSON with the machine and versions, and as a chart."""

import json
import os
import platform
import re
from dataclasses import asdict
from importlib.metadata import distributions
from pathlib import Path

from threadpoolctl import threadpool_info

from benchmarks.harness import Row
from fuzzyts._config import get_config

HEADER = "| work | against | result | target | detail |\n|---|---|---|---|---|"
PEERS = {
    "augurs", "ferrifuzz", "fuzzy-c-means", "lightgbm", "polars", "pyfts", "pygmo", "scikit-fuzzy",
    "scikit-learn", "scipy", "statsforecast",
}  # fmt: skip


def figure(value: float, unit: str) -> str:
    digits = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return digits + unit if unit in ("x", "%") else f"{digits} {unit.strip()}"


def line(row: Row) -> str:
    target = ""
    if row.target is not None:
        target = (
            "at most " * row.at_most + figure(row.target, row.unit) + " **missed**" * (not row.met)
        )
    return f"| {row.work} | {row.peer} | {figure(row.value, row.unit)} | {target} | {row.detail} |"


def processor() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return named[1] if named else platform.processor()


def write(rows: list[Row], quick: bool, path: Path) -> None:
    results = {
        "quick": quick,
        "processor": processor(),
        "cores": os.cpu_count(),
        "build": get_config(),
        "blas": sorted({pool.get("architecture", "") for pool in threadpool_info()} - {""}),
        "peers": {d.name: d.version for d in distributions() if d.name.lower() in PEERS},
        "rows": [asdict(row) | {"met": bool(row.met)} for row in rows],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(results, indent=1) + "\n")
    # The headline races are those with a target that no gain from threads could meet.
    if races := [row for row in rows if row.timings and (row.target or 0) > 2 and not row.at_most]:
        chart(races, path.with_suffix(".png"))


def chart(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(9, 1 + 0.24 * len(rows)), layout="constrained")
    ax = drawing.subplots()
    labels = [f"{row.work} / {row.peer}" for row in rows]
    ax.barh(labels, [row.value - 1 for row in rows], left=1, color="#7fb0d8")
    for label, row in zip(labels, rows, strict=True):
        ax.text(1.1 * row.value, label, figure(row.value, "x"), va="center")
    ax.set(xscale="log", xlabel="times as fast as the peer")
    ax.set_xlim(right=8 * max(row.value for row in rows))
    ax.tick_params(axis="y", labelsize=8, length=0)
    ax.invert_yaxis()
    ax.margins(y=0.01)
    drawing.savefig(path, dpi=100)
