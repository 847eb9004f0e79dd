"""Writes docs/reference: a page for each name in docs/api.md, grouped as it is there."""

import inspect
import re
from pathlib import Path
from pkgutil import resolve_name

from sphinx.application import Sphinx

import fuzzyts

# Calls return these, and their constructors are private.
RESULTS = {"Forecast", "Backtest", "Search"}
UNEXPORTED = {"SwarmResult"}


def heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}\n\n"


def groups(api: str) -> dict[str, list[str]]:
    """The classes and functions under each heading of the page, without their methods."""
    found = {}
    for title, text in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", api, re.M):
        names = re.findall(r"^\| `((?:[a-z]+\.)*\w+)", text, re.M)
        found[title] = [name for name in dict.fromkeys(names) if name not in UNEXPORTED]
    return found


def own_methods(cls: type) -> list[str]:
    """Those of every forecaster are described once, on the page of the base."""
    return [
        name
        for name, method in inspect.getmembers(cls, inspect.isroutine)
        if not name.startswith("_")
        and (getattr(method, "__module__", None) or "").startswith("fuzzyts")
        and not (is_model(cls) and hasattr(fuzzyts.Forecaster, name))
    ]


def is_model(cls: type) -> bool:
    return issubclass(cls, fuzzyts.Forecaster) and cls is not fuzzyts.Forecaster


def page(name: str) -> str:
    path = f"fuzzyts.{name}"
    subject = resolve_name(path)
    text = heading(f"ft.{name}" if name.count(".") < 2 else name.rpartition(".")[2], "=")
    if not inspect.isclass(subject):
        return f"{text}.. autofunction:: {path}\n"
    text += f".. autoclass:: {path}{'()' if name in RESULTS else ''}\n\n"
    text += "".join(f"   .. automethod:: {method}\n" for method in own_methods(subject))
    if is_model(subject):
        shared = (f":meth:`~fuzzyts.Forecaster.{m}`" for m in own_methods(fuzzyts.Forecaster))
        text += f"\nIt has the methods of every forecaster: {', '.join(shared)}.\n"
    return text


def index(grouped: dict[str, list[str]]) -> str:
    text = heading("API reference", "=")
    for title, names in grouped.items():
        text += heading(title, "-") + ".. list-table::\n\n"
        for name in names:
            summary = inspect.getdoc(resolve_name(f"fuzzyts.{name}")).partition("\n")[0]
            text += f"   * - :obj:`~fuzzyts.{name}`\n     - {summary}\n"
        text += "\n.. toctree::\n   :hidden:\n\n" + "".join(f"   {file(n)}\n" for n in names) + "\n"
    return text


def file(name: str) -> str:
    """`Forecast` and `forecast` would be one file on macOS and Windows."""
    return f"{name}-class" if name.rpartition(".")[2][0].isupper() else name


def write_pages(app: Sphinx) -> None:
    folder = Path(app.srcdir) / "reference"
    folder.mkdir(exist_ok=True)
    grouped = groups((folder.parent / "api.md").read_text(encoding="utf-8"))
    pages = {file(name): page(name) for names in grouped.values() for name in names}
    pages["index"] = index(grouped)
    for stale in folder.glob("*.rst"):
        stale.unlink()
    for stem, text in pages.items():
        (folder / f"{stem}.rst").write_text(text, encoding="utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_pages)
    return {"parallel_read_safe": True}
