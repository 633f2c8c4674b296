"""Gather Sphinx's sources in a scratch folder, and run it."""

import io
import os
import shutil
import tempfile
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.console import nocolor
from sphinx.util.docutils import docutils_namespace

from website.api import MODULES, api_pages
from website.manual import copy_manual


def build(root: Path, site: Path, *, with_api: bool = True) -> list[str]:
    """Replace `site` with the site of the repository at `root`, or else return the problems."""
    with tempfile.TemporaryDirectory() as scratch:
        sources, html = Path(scratch).resolve() / "sources", Path(scratch) / "html"
        contents, problems = copy_manual(root.resolve(), sources)
        sidebar = _toctree("Manual", contents)
        if with_api:
            (sources / "api").mkdir()
            for name, text in api_pages().items():
                (sources / "api" / f"{name}.rst").write_text(text, encoding="utf-8")
            sidebar += _toctree("Python API", [f"api/{module}" for module in MODULES])
        with (sources / "README.md").open("a", encoding="utf-8") as home:
            home.write(sidebar)
        # Sphinx would repeat each problem that is already known, in other words.
        if problems := problems or _run_sphinx(sources, html):
            return problems
        # The home page keeps its name too, since other pages may link to README.md.
        shutil.copy(html / "README.html", html / "index.html")
        shutil.rmtree(site, ignore_errors=True)
        shutil.copytree(html, site)
    return []


def _toctree(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```"])


def _run_sphinx(sources: Path, html: Path) -> list[str]:
    """Every line of Sphinx's warnings, with paths as they are in the repository."""
    warnings = io.StringIO()
    nocolor()
    with docutils_namespace():
        settings, doctrees = Path(__file__).parent, html.with_name("doctrees")
        Sphinx(sources, settings, html, doctrees, "html", status=None, warning=warnings).build()
    return warnings.getvalue().replace(f"{sources}{os.sep}", "").splitlines()
