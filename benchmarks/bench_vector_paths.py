"""Two quick races on each other instruction set of this CPU, which needs a new process."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row
from fuzzyts._kernels import ACTIVE, AVAILABLE

TOPICS = ["fcm", "recurrent"]


def rows(quick: bool) -> Iterator[Row]:
    for name in [] if quick else [name for name in AVAILABLE if name != ACTIVE]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "results.json")
            subprocess.run(
                [sys.executable, "-m", "benchmarks", "--quick", "--output", path, *TOPICS],
                env=os.environ | {"FUZZYTS_SIMD": name},
                stdout=subprocess.DEVNULL,
                check=True,
            )
            results = json.loads(path.read_text())["rows"]
        for row in results:
            if row["timings"] and "thread" not in row["peer"]:
                work = f"{name}: {row['work']}"
                yield Row(work, row["peer"], row["value"], 1, detail=row["detail"])
