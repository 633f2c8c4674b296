"""A new energy replaces the old picture whole, with no empty plot between."""

import sys
import threading
import time
from types import SimpleNamespace

import pytest

import nhdash
from benchmarks.browser import Watcher
from nhdash.charts.style import Style
from nhdash.core import drawing
from nhdash.jobs.pool import Pool
from nhdash.notebook import Dashboard
from nhdash.page import feed
from nhdash.page.frames import Frames
from tests.serving import Server, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture
def stalled(monkeypatch):
    """The plot of P just after a change of E, whose solver waits for `go`. Its clock is `now`."""
    board = Dashboard(Pool(3), E=0.5, steps=1000).wait()
    chart = feed.ChartFeed(board.cards["density"], board.tab)
    wait_for(lambda: chart.changes(Style()) and not chart.waiting)
    scene = SimpleNamespace(board=board, go=threading.Event(), now=time.monotonic())
    scene.title = lambda: chart.changes(Style(), True).get("text", {}).get("title")
    read = drawing.kept_density
    monkeypatch.setattr(drawing, "kept_density", lambda energy: scene.go.wait() and read(energy))
    monkeypatch.setattr(feed, "time", SimpleNamespace(monotonic=lambda: scene.now))
    board.E = 0.6
    wait_for(lambda: board.poll().tab.run)
    yield scene
    scene.go.set()


def test_the_old_picture_stays_until_histogram_and_curve_are_both_there(stalled):
    assert (stalled.title(), stalled.board.tab.trace) == (None, None)
    stalled.go.set()
    wait_for(lambda: stalled.board.poll().tab.trace)
    assert stalled.title() == "Density P(r, E) at E = 0.6"


def test_the_readouts_wait_with_the_old_picture(stalled):
    stalled.go.set()
    board, frames = stalled.board.wait(), Frames(stalled.board)
    wait_for(lambda: frames.next() is not None and not frames.drawing)
    stalled.go.clear()
    board.E = 0.8
    board.poll()
    held = frames.next()
    assert "density" not in held["charts"]
    assert dict(held["report"]["readouts"])["steps"] == "1\u202f000"
    assert dict(held["report"]["readouts"])["γ"] != board.tab.readouts()["γ"]


def test_the_old_picture_does_not_outstay_a_slow_solver(stalled):
    assert stalled.title() is None
    stalled.now += 1
    assert stalled.title() == "Density P(r, E) at E = 0.6"


def test_a_typed_energy_ends_with_the_solvers_own_curve():
    shown = Dashboard(E=1.2345, steps=1000).wait().tab.trace
    assert (shown.pdf == nhdash.density(1.2345).pdf(shown.r)).all()


def test_no_gesture_paints_an_empty_plot(browser):
    # A hold that lasts, since these cores may be too busy to solve P within the usual one.
    patient = (
        "import nhdash.cli, nhdash.jobs.pacing as it; it.HOLD_SECONDS = 200; nhdash.cli.main()"
    )
    with Server(command=[sys.executable, "-c", patient]) as server:
        user = Watcher(browser)
        user.go_to(f"{server.url}?steps=1e6")
        user.wait_until("isComplete")
        drag = user.drag([step / 100 for step in range(50, 90)])
        changes = [user.click("2/√3"), user.slide(2.07), user.type(1.905), drag]
        user.page.close()
    assert [change.empty_paints for change in changes] == [0] * 4
