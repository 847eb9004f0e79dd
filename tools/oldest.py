"""Print the oldest versions that pyproject.toml allows: python oldest.py build|required|extras."""

import sys
import tomllib
from itertools import chain
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
requirements = {
    "build": settings["build-system"]["requires"],
    "required": settings["project"]["dependencies"],
    "extras": chain(*settings["project"]["optional-dependencies"].values()),
}[sys.argv[1]]
for requirement in requirements:
    if not requirement.startswith("fuzzyts"):
        if ">=" not in requirement:
            sys.exit(f"{requirement} declares no oldest version")
        print(requirement.replace(">=", "=="))
