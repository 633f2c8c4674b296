"""What a stream leaves out is under a pixel, and is made good when it stops."""

import base64
import time
from types import SimpleNamespace

import numpy as np
import param
import pytest

from nhdash.charts import MONTE_CARLO, Axis, Chart, histogram, line
from nhdash.charts.glyphs import glyphs
from nhdash.charts.style import Style
from nhdash.notebook import Dashboard
from nhdash.page import columns
from nhdash.page.columns import ColumnFeed, resolution
from nhdash.page.feed import ChartFeed
from nhdash.page.frames import Frames
from nhdash.viewmodels import Card, TabModel

LINEAR, LOG = Axis("y", (0, 2)), Axis("y", (1e-6, 10), True)
EDGES = np.linspace(0, 1, 51)


class Screen:
    """The heights that a browser holds for its first renderer."""

    def __init__(self, axis=LINEAR, zoom=None):
        self.axis, self.zoom, self.feed, self.sent = axis, zoom, ColumnFeed(), 0

    def take(self, sent_columns):
        for index, name, content in sent_columns:
            if (index, name) == (0, "y"):
                self.held, self.sent = np.frombuffer(base64.b64decode(content)), self.sent + 1

    def show(self, layer, streaming=True):
        """Returns the exact heights."""
        (glyph,) = glyphs(layer, self.axis)
        resolutions = {"y": resolution(self.axis, self.zoom)} if streaming else {}
        self.take(self.feed.changes([(layer, glyph)], resolutions))
        return glyph.columns["y"]


@pytest.mark.parametrize(
    ("axis", "zoom"), [(LINEAR, None), (LINEAR, (0.5, 0.7)), (LOG, None), (LOG, (0.1, 1))]
)
def test_a_slow_drift_is_never_a_pixel_behind_and_ends_exact(axis, zoom):
    screen, scale = Screen(axis, zoom), np.log if axis.log else np.asarray
    pixel = np.ptp(scale(zoom or axis.limits)) / 3840
    for step in range(200):
        heights = np.geomspace(1e-5, 1, 50) * (1 + step * pixel / 9.3)
        layer = histogram("", MONTE_CARLO, EDGES, heights)
        exact = screen.show(layer)
        assert np.abs(scale(screen.held) - scale(exact)).max() < pixel
    assert 15 < screen.sent < 30
    assert (screen.held != exact).any()
    assert (screen.show(layer, streaming=False) == screen.held).all()
    assert not screen.feed.lagging


@pytest.mark.parametrize("odd", [np.nan, np.inf, 0, -1, 1e308])
@pytest.mark.parametrize("axis", [LINEAR, LOG])
def test_a_value_that_is_not_ordinary_is_neither_hidden_nor_spoilt(axis, odd):
    fine, values = resolution(axis), np.array([odd, 1.0])
    assert not fine.hides(np.ones(2), values)
    assert not fine.hides(values, np.ones(2))
    assert fine.hides(values, values + np.array([0, 1e-9]))
    np.testing.assert_allclose(fine.rounded(values), values, rtol=1e-3)


def test_nothing_is_withheld_along_an_axis_of_unknown_size():
    assert resolution(Axis("y", None)) is None
    assert resolution(Axis("y", (1, 1))) is None
    assert resolution(LOG, (-1, 1)) is None


def test_limits_may_be_a_list():
    assert resolution(Axis("x", [0, 3840])).pixel == 1


def test_the_digits_of_a_curve_are_exact_within_a_second(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr(columns, "time", clock)
    screen, now = Screen(), 0.0
    screen.show(line("solver", MONTE_CARLO, EDGES, EDGES))
    nudged, now = line("solver", MONTE_CARLO, EDGES, EDGES + 1e-7), 5.0
    assert (screen.show(nudged) != screen.held).all()
    now = 6.0
    assert (screen.show(nudged) == screen.held).all()
    now = 7.0
    assert (screen.show(line("solver", MONTE_CARLO, EDGES, EDGES + 0.1)) == screen.held).all()


def test_a_zoom_or_the_end_of_the_stream_brings_what_was_withheld():
    board = Dashboard(tab="microscope", steps=10**4, paused=True).poll()
    heights = np.full(50, 0.7)

    class Heights(TabModel):
        heights = param.Array()

    def chart(tab):
        layers = (histogram("", MONTE_CARLO, EDGES, tab.heights),)
        return Chart("", "", "", Axis("x", (0, 1)), LINEAR, layers)

    model, card = Heights(board.choices, board.pool), Card("closeup", chart)
    screen, feed = Screen(), ChartFeed(card, model)
    model.heights = heights

    def held(*streaming):
        model.heights = heights
        screen.take(feed.changes(Style(), *streaming).get("plot", {}).get("columns", []))
        return screen.held[1]

    while feed.changes(Style()) is not None and feed.waiting:
        time.sleep(0.01)
    heights = heights + 1e-6
    first = held()
    assert first == heights[0], "nothing is withheld unless that is asked for"
    heights = heights + 1e-6
    assert held(True) == first
    board.choose("zoom", f"{card.name}:0,1,0.7,0.7001")
    assert 0 < abs(held(True) - heights[0]) < 1e-4 / 3840
    assert held(False) == heights[0]
    board.leave()


def test_only_new_readouts_are_sent_unless_more_has_changed(monkeypatch):
    board = Dashboard(tab="microscope", steps=1000).wait()
    readouts = {"a": "1", "b": "2"}
    monkeypatch.setattr(type(board.tab), "readouts", lambda _: readouts)
    frames = Frames(board)
    while frames.drawing:
        frames.next()
    assert frames.next() == {}
    readouts["b"] = "3"
    assert frames.next() == {"charts": {}, "readouts": {"b": "3"}}
    readouts["c"] = "4"
    assert frames.next()["report"]["readouts"] == [("a", "1"), ("b", "3"), ("c", "4")]
    frames.repeat_report()
    assert frames.next()["report"]["status"] == "Finished"
    assert frames.next(saving=True)["report"]["busy"]
