"""What a new process pays to import the package."""

import subprocess
import sys
from collections.abc import Callable, Iterator

from benchmarks.harness import Row, race


def process(script: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, "-c", script], check=True)


def rows(quick: bool) -> Iterator[Row]:
    # A bare `import fuzzyts` loads nothing yet, so it would say little.
    script = "from fuzzyts import *"
    # An installed package has its bytecode; a source tree may have to write it first.
    process(f"import sys; sys.dont_write_bytecode = False; {script}")()
    timing = race(process(script), process("import numpy"), quick)
    detail = f"{timing.ours * 1e3:.0f} ms, with the interpreter's start"
    yield Row(f"`{script}`", "`import numpy`", 1 / timing.speedup, 1.5, "x", True, detail)
