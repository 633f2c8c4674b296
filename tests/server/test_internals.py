"""The few private names of other libraries that nhdash uses."""

import ast
import asyncio
import re
from types import SimpleNamespace

from bokeh.document import Document
from panel.io.document import extra_socket_handlers, schedule_write_events

from nhdash.page.components import Reloader
from tests.support import ROOT, run_beside_playwright


def test_a_frame_that_is_queued_just_as_the_last_write_ends_is_sent(monkeypatch):
    """Panel's real queue, before a socket whose writes end when the test says so."""

    async def scene():
        sent, document, written = [], Document(), asyncio.Future()

        class Connection:
            _socket = SimpleNamespace()
            protocol = SimpleNamespace(create=lambda _kind, events: events)

        def write(_connection, msg):
            sent.extend(msg)
            return [written]

        monkeypatch.setitem(extra_socket_handlers, SimpleNamespace, write)
        connections = [Connection()]
        schedule_write_events(document, connections, ["Running"])
        await asyncio.sleep(0)
        written.set_result(None)
        schedule_write_events(document, connections, ["Finished"])
        for _ in range(10):
            await asyncio.sleep(0)
        return sent

    Reloader(print)  # as any page does, it mends the queue
    assert run_beside_playwright(scene()) == ["Running", "Finished"]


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


def test_the_data_of_a_zoomed_plot_stays_inside_its_axes(visit):
    """It is drawn on Bokeh's overlay, which only assets/scripts/bokeh_internals.js clips."""
    visitor = visit("steps=1e3&zoom=map:1,2,1,2").status_is("Finished")
    inked = """(card) => {
        const { frame, canvas_view } = card.figures.plot.view, { ctx } = canvas_view.overlays
        const { data, width } = ctx.getImageData(0, 0, ctx.canvas.width, ctx.canvas.height)
        const isLeft = (n) => (n >> 2) % width < frame.bbox.left - 2
        const count = (side) => data.filter((ink, n) => ink && isLeft(n) === side).length
        return [count(false), count(true)]
    }"""
    visitor.until(lambda: visitor.extent("map") == [[1, 2], [1, 2]])
    visitor.pixel("map", 1, 1)  # waits for the paint
    inside, outside = visitor.card("map").evaluate(inked)
    assert inside > 1000 and outside == 0
