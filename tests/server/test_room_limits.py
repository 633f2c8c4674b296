"""How many rooms there may be, when one ends, and the frames of a follower who has missed some."""

import asyncio
import json
import random

import pytest

from nhdash import InputError
from nhdash.charts.style import Style
from nhdash.page.shared_frames import SharedFrames
from nhdash.server import rooms
from nhdash.tabs import TABS
from nhdash.viewmodels.dashboard import DashboardModel
from tests.serving import wait_for


class Lecturer:
    def __init__(self, secret, loop):
        self.connected = True
        seat = rooms.Seat(DashboardModel(TABS), lambda: self.connected, lambda: None)
        self.room = rooms.lead(seat, secret, loop)


@pytest.fixture
def loop(monkeypatch):
    """Its clock runs only when a test lets some seconds pass."""
    monkeypatch.setattr(rooms, "_rooms", {})
    loop, now = asyncio.new_event_loop(), [0]

    def let_pass(seconds):
        now[0] += seconds
        loop.run_until_complete(asyncio.sleep(0))

    loop.time, loop.let_pass = lambda: now[0], let_pass
    yield loop
    loop.close()


def test_a_room_ends_half_an_hour_after_her_page_has_gone(loop):
    present, gone = Lecturer("a", loop), Lecturer("b", loop)
    loop.let_pass(3600)
    gone.connected = False
    loop.let_pass(29 * 60)
    assert gone.room.is_open
    loop.let_pass(2 * 60)
    assert present.room.is_open and not gone.room.is_open


def test_the_twenty_first_room_needs_an_empty_one_to_replace(loop):
    lecturers = [Lecturer(str(number), loop) for number in range(20)]
    with pytest.raises(InputError, match="20 rooms already"):
        Lecturer("late", loop)
    assert Lecturer("3", loop).room is lecturers[3].room  # her reload
    lecturers[7].connected = False
    assert Lecturer("late", loop).room.is_open
    assert [number for number, each in enumerate(lecturers) if not each.room.is_open] == [7]


def draw(shown, text):
    """What a browser's cards hold after one more message."""
    for card, pieces in json.loads(text)["charts"].items():
        for piece, changes in pieces.items():
            held = shown.setdefault((card, piece), {})
            if "template" in changes:
                held.clear()
            held |= {(at, name): data for at, name, data in changes.pop("columns", [])} | changes


def test_whatever_frames_a_follower_misses_it_ends_with_what_a_page_of_her_own_shows():
    board, rng = DashboardModel(TABS), random.Random(1)
    frames, followers = SharedFrames(board, Style()), [[0, {}] for _ in range(6)]

    def send(chance):
        busy = board.poll().busy
        frames.advance({})
        for follower in followers:
            if rng.random() < chance:
                draw(follower[1], frames.since(follower[0]))
                follower[0] = frames.number
        return busy or frames.drawing

    changes = {"steps": 2000, "E": 0.7, "log": 1, "tab": "chain", "after": 3, "full": "density"}
    for key, value in [*changes.items(), ("pins", "1.2"), ("full", ""), ("E", 2.2)]:
        board.choose(key, value)
        for _ in range(5):
            send(0.3)
    wait_for(lambda: not send(0.3))
    send(1)
    fresh, wanted = SharedFrames(board, Style()), {}
    fresh.advance({})
    draw(wanted, fresh.since(0))
    assert {card for card, _ in wanted} == {"density", "gamma", "map", "rho"}
    for _, shown in followers:
        assert {place: shown[place] for place in wanted} == wanted
    assert "wave" not in json.loads(frames.since(0))["charts"]
    board.leave()
