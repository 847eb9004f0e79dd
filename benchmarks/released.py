"""The released commit as a peer: built once from the git history, and run in its own process.

    with Released() as released:
        timing = race(ours(size), released.prepare(ours, size))

`ours` is a function at the top of a module. It does the set-up, and returns the call to time. The
other process imports that module from this checkout, but `fuzzyts` from the released commit, so the
module must import nothing that the release lacks. Arguments and results travel by pickle.

FUZZYTS_RELEASED names a folder that holds a build of the commit already.
"""

from __future__ import annotations

import io
import os
import pickle
import subprocess
import sys
import tarfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Self

COMMIT = "bb73900"
NAME = f"commit {COMMIT}"
ROOT = Path(__file__).parents[1]


@cache
def released_folder() -> Path | None:
    """Where the commit is built, or None, with a word of why, if its source cannot be had."""
    if named := os.environ.get("FUZZYTS_RELEASED"):
        return Path(named).resolve()
    folder = ROOT / "build" / f"released-{COMMIT}"
    if (folder / "built").exists():
        return folder
    try:
        source = subprocess.run(
            ["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True
        ).stdout
    except (FileNotFoundError, subprocess.CalledProcessError):
        print(f"Skipping the rows against {NAME}: it is not in a git history here", file=sys.stderr)
        return None
    print(f"Building {NAME}, which takes a few minutes the first time", file=sys.stderr)
    with tarfile.open(fileobj=io.BytesIO(source)) as archive:
        archive.extractall(folder, filter="data")
    build = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(build, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    (folder / "built").touch()
    return folder


class Released:
    """A process that runs the released commit. Check that `released_folder()` is not None first.

    A round trip adds some tens of microseconds, so time calls that take a millisecond or more.
    """

    def __enter__(self) -> Self:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _SERVER, str(ROOT)],
            cwd=released_folder(),
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        return self

    def __exit__(self, *error: object) -> None:
        self._process.communicate()

    def call(self, function: Callable[..., Any], *arguments: object) -> Any:
        """The result of `function(*arguments)` under the released commit."""
        return self._ask("call", function, arguments)

    def prepare(
        self, set_up: Callable[..., Callable[[], object]], *arguments: object
    ) -> Callable[[], None]:
        """A call that runs what `set_up(*arguments)` returned there, and drops its result."""
        number = self._ask("prepare", set_up, arguments)
        return lambda: self._ask("run", number, ())

    def _ask(self, *request: object) -> Any:
        pickle.dump(request, self._process.stdin)
        self._process.stdin.flush()
        try:
            return pickle.load(self._process.stdout)
        except EOFError:
            raise RuntimeError(f"the process of {NAME} failed: see its error above") from None


# `fuzzyts` is imported from the working folder, before this checkout goes to the front of the path.
_SERVER = (
    "import sys, fuzzyts; sys.path.insert(0, sys.argv[1]);"
    "from benchmarks.released import serve; serve()"
)


def serve() -> None:
    import fuzzyts

    if not Path(fuzzyts.__file__).resolve().is_relative_to(Path.cwd().resolve()):
        sys.exit(f"{Path.cwd()} holds no build of {NAME}")
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    prepared = []
    while sys.stdin.buffer.peek():
        kind, subject, arguments = pickle.load(sys.stdin.buffer)
        answer = None
        if kind == "run":
            prepared[subject]()
        elif kind == "prepare":
            answer = len(prepared)
            prepared.append(subject(*arguments))
        else:
            answer = subject(*arguments)
        pickle.dump(answer, answers)
        answers.flush()
