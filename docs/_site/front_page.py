"""The README is the front page, examples/ leads to the gallery, and `help(...)` to the reference.

The Markdown files are written to be read in the repository, so their links are adapted here.
"""

import re
from pathlib import Path

from sphinx.application import Sphinx

# The heading of each part of the README's table of pages becomes a caption in the sidebar.
PART = re.compile(r"^\| (\w[\w ]*) \| +\|\n\|---\|---\|\n((?:\|.*\n)+)", re.M)
PAGE = re.compile(r"^\| \[(.*?)\]\((.*?)\)", re.M)


def toctree(caption: str, entries: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", *entries, "```", ""])


def link_to_gallery(text: str) -> str:
    text = re.sub(r"\]\(\.\./examples/(\w+)\.py\)", r"](gallery/\1.rst)", text)
    return text.replace("](../examples)", "](gallery/index.rst)")


def front_page(readme: str) -> str:
    text = link_to_gallery(re.sub(r"\]\((?!https?:|#)", "](../", readme).replace("../docs/", ""))
    parts = {
        caption: [f"{title} <{target}>" for title, target in PAGE.findall(rows)]
        for caption, rows in PART.findall(text)
    }
    parts["Reference"].insert(0, "reference/index")
    # Files outside the site are offered as downloads.
    text = re.sub(r"\]\((\.\./[^)]*)\)", r"](path:\1)", text)
    return text + "".join(toctree(*part) for part in parts.items())


def adapt(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname == "index":
        readme = Path(app.srcdir).parent / "README.md"
        app.env.note_dependency(readme)
        source[0] = front_page(readme.read_text(encoding="utf-8"))
    elif Path(app.env.doc2path(docname)).suffix == ".md":
        text = link_to_gallery(source[0]).replace("](../README.md", "](index.md")
        source[0] = re.sub(r"`(help\(ft\.([\w.]+)\))`", r"{py:obj}`\1 <fuzzyts.\2>`", text)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", adapt)
    return {"parallel_read_safe": True}
