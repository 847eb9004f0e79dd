"""The settings of the site, which `make docs` builds without a network."""

import sys
from pathlib import Path

import fuzzyts

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "fuzzyts"
release = fuzzyts.__version__
html_show_copyright = False

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "numpydoc",
    "sphinx_gallery.gen_gallery",
    # Ours, in _site.
    "front_page",
    "mathml",
    "reference",
]
exclude_patterns = ["_site", "sg_execution_times.rst"]

myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
# Docstrings put names between single backticks, as Markdown does.
default_role = "literal"
# Straight quotes, so that an option such as "fill" can be copied from a docstring.
smartquotes = False

autodoc_typehints = "none"
numpydoc_show_class_members = False

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "ignore_pattern": r"demo\.py$",
    "within_subsection_order": "gallery_order.position",
    "thumbnail_size": (640, 300),
    "download_all_examples": False,
    "write_computation_times": False,
    "show_signature": False,
    "min_reported_time": float("inf"),
    "capture_repr": (),
}

html_theme = "furo"
html_title = f"fuzzyts {release}"
html_static_path = ["_site/static"]
html_css_files = ["site.css"]
html_copy_source = False
html_math_renderer = "mathml"
# A browser does not let a local file fetch the pages that it would quote from.
html_show_search_summary = False
