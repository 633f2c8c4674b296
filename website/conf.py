"""Sphinx's settings."""

import re
from typing import Any

from sphinx.application import Sphinx

from nhdash.version import __version__

project = "nhdash"
release = __version__
root_doc = "README"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
# Every page of the manual is in the sidebar. The files that they link to are not.
suppress_warnings = ["toc.not_included"]

myst_heading_anchors = 6
smartquotes_action = "D"  # dashes only: a quoted value must stay as it is typed
highlight_language = "text"

default_role = "literal"
autosummary_generate = False
autodoc_typehints = "none"  # the docstrings give the types in words
napoleon_google_docstring = False
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"nhdash {release}"
html_favicon = "../assets/logo.svg"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a browser will not fetch the excerpts from file://


def _escape(_app: Sphinx, *event: Any) -> None:
    """Docstrings are written for help(): |x| is a modulus, and "B. Derrida" begins no list."""
    lines, in_example = event[-1], False
    for index, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line))
        if not in_example:
            line = re.sub(r"(`[^`]*`)|\|", lambda found: found[1] or r"\|", line)
            lines[index] = re.sub(r"^( *[A-Za-z])\.(?= |$)", r"\1\\.", line)


def _split_attributes(_app: Sphinx, *event: Any) -> None:
    """Attributes that share a description each need a line, or search would not know them."""
    lines, start = event[-1], ".. attribute:: "
    lines[:] = [
        part
        for line in lines
        for part in (line.replace(", ", "\n   ").split("\n") if line.startswith(start) else [line])
    ]


def _hide_constructor(_app: Sphinx, *event: Any) -> tuple[str, None] | None:
    """Users construct the parts of a tab. Other classes without parameters come from functions."""
    kind, name, cls, _options, signature, _returns = event
    is_part_of_a_tab = name.startswith(("nhdash.viewmodels.", "nhdash.charts."))
    if kind == "class" and signature and not is_part_of_a_tab and "Parameters\n" not in cls.__doc__:
        return "", None
    return None


def setup(app: Sphinx) -> None:
    # Napoleon, which reads the NumPy-style sections, has the priority 500.
    app.connect("autodoc-process-docstring", _escape, priority=400)
    app.connect("autodoc-process-docstring", _split_attributes, priority=600)
    app.connect("autodoc-process-signature", _hide_constructor)
