"""Equations as MathML, which browsers draw themselves, with no script or font to download."""

import re

from docutils import nodes
from docutils.utils.math import MathError
from docutils.utils.math.latex2mathml import tex2mathml
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator

# Common LaTeX that docutils does not know or misreads, and what means the same to it.
RESPELLINGS = {
    r"\\dots\b": r"\\ldots",
    r"\\big\b": "",
    r"\\(hat|bar|tilde)( \w|\{\w\})(?=[_^])": r"\g<0>{}",
    r"\\(log|ln|det) ": r"\g<0>\\, ",
}


def convert(node: nodes.Element, as_block: bool) -> str:
    latex = " ".join(node.astext().split())
    for pattern, replacement in RESPELLINGS.items():
        latex = re.sub(pattern, replacement, latex)
    try:
        return tex2mathml(latex, as_block)
    except MathError as error:
        getLogger(__name__).warning("%s", error, location=node)
        return ""


def visit_inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(convert(node, as_block=False))
    raise nodes.SkipNode


def visit_block(translator: HTML5Translator, node: nodes.math_block) -> None:
    translator.body.append(f'<div class="equation">{convert(node, as_block=True)}</div>')
    raise nodes.SkipNode


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_html_math_renderer("mathml", (visit_inline, None), (visit_block, None))
    return {"parallel_read_safe": True}
