"""A release of Panel or Bokeh that renames a private name costs an optimisation, not the page."""

import ast
import re
import sys

import pytest
from playwright.sync_api import expect

from tests.serving import Server, websocket_status
from tests.support import ROOT

pytestmark = pytest.mark.slow

# Serves with the libraries rewritten as they load, so that they still work among themselves.
RENAMED = r"""
import re, sys
from importlib.machinery import SourceFileLoader

NAMES = "_subscribed_connections|_socket|_cleanup_sessions|WSHandler|_patch_datamodel_ref"
NAMES += "|_overridden_defaults"
PATTERN = re.compile(rf"\b({NAMES}|set_curdoc|get_dist_path|(MultiRoot)?StaticHandler)\b")
usual = SourceFileLoader.get_code

def get_code(loader, name):
    theirs = name.startswith(("bokeh.", "holoviews.", "panel."))
    if theirs and PATTERN.search(source := loader.get_source(name)):
        return compile(PATTERN.sub(r"\1_renamed", source), loader.path, "exec", dont_inherit=True)
    return usual(loader, name)

SourceFileLoader.get_code = get_code
from nhdash.server import session
session._MOST_DEPARTED = 1
from nhdash.cli import main
main()
"""


def test_the_page_works_with_every_private_name_renamed(visit):
    renames = []

    def rename_modules(route):
        script = route.fetch().text()
        script, count = re.subn('"core/(ui_gestures|util/ndarray)":', r'"moved/\1":', script)
        script, painting = re.subn(r"\b_get_css_value\b", "renamed_css_value", script)
        renames.append(count + bool(painting))
        route.fulfill(body=script, content_type="text/javascript")

    with Server(command=[sys.executable, "-c", RENAMED]) as server:
        for _ in range(2):  # the second has the first one's session discarded
            routes = {"**/bokeh.min.js*": rename_modules}
            visitor = visit("tab=spectrum&model=sign&paused=1", url=server.url, routes=routes)
            visitor.status_is("Paused")
            image = "(card) => card.figures.plot.plot.renderers[0].data_source.data.image[0].shape"
            assert visitor.card("gamma-map").evaluate(image) == [128, 128]
            visitor.press("Step")
            visitor.until(lambda visitor=visitor: visitor.readout("eigenvalues") == "600")
            visitor.field("Model").select_option(label="Roots of unity")
            expect(visitor.card("plane")).to_contain_text("Roots of unity")
            visitor.page.close()
        assert websocket_status(server.port, "http://unlisted.test") == 403
        assert "keeps its own check of origins" in server.log
        assert "Traceback" not in server.log
    assert renames == [3, 3]


def private_names(tree):
    """Underscored names that a module takes from any object, or imports."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute | ast.alias):
            name = node.attr if isinstance(node, ast.Attribute) else node.name
            if re.fullmatch(r"_[^_]\w*", name):
                yield name


def defined_names(tree):
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name) | ast.Name(name, ast.Store()):
                yield name
            case ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def test_only_one_module_for_each_library_uses_its_private_names():
    trees = {path: ast.parse(path.read_bytes()) for path in (ROOT / "nhdash").rglob("*.py")}
    allowed = {"bokeh_internals", "numba_internals", "panel_internals", "tornado_internals"}
    # Public in spite of their underscores: those of Python's named tuples, and one of IPython.
    ours = {"_asdict", "_fields", "_replace", "_repr_mimebundle_"}
    ours.update(*(defined_names(tree) for path, tree in trees.items() if path.stem not in allowed))
    assert {path.stem for path, tree in trees.items() if set(private_names(tree)) - ours} == allowed
