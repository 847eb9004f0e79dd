"""Validate the docstring of every public class, function and method with numpydoc."""

import inspect
import sys
from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

from numpydoc.validate import validate

import fuzzyts

ADAPTERS = ["fuzzyts.integrations.sktime", "fuzzyts.integrations.statsforecast"]
IGNORED = {
    "GL01",  # the summary starts on the line of the quotes
    "GL02",  # so a one-line docstring ends on it
    "ES01",  # a summary can say it all
    "SA01",  # as can a docstring without See Also
}


def is_ours(subject: object) -> bool:
    return (getattr(subject, "__module__", None) or "").startswith("fuzzyts")


def public_objects(module: ModuleType) -> Iterator[tuple[str, object]]:
    """Each with a dotted name that leads to it."""
    own = (n for n, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__)
    for name in getattr(module, "__all__", None) or [n for n in own if not n.startswith("_")]:
        subject, path = getattr(module, name), f"{module.__name__}.{name}"
        if isinstance(subject, ModuleType):
            yield from public_objects(subject)
        elif callable(subject):
            yield path, subject
        if inspect.isclass(subject):
            for method_name, method in inspect.getmembers(subject, inspect.isroutine):
                if is_ours(method) and not method_name.startswith("_"):
                    yield f"{path}.{method_name}", method


def main() -> int:
    modules = [fuzzyts, *map(import_module, ADAPTERS)]
    # An inherited method is reported once.
    paths = {subject: path for module in modules for path, subject in public_objects(module)}
    faults = [
        f"{path}: {code} {message}"
        for path in paths.values()
        for code, message in validate(path)["errors"]
        if code not in IGNORED
    ]
    print(*faults, f"{len(paths)} docstrings, {len(faults)} faults", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
