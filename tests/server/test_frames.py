import asyncio
import itertools
from functools import partial
from types import SimpleNamespace

from bokeh.document import Document
from panel.io.document import extra_socket_handlers, schedule_write_events
from tornado.ioloop import IOLoop

from nhdash.page.components import Reloader
from nhdash.server.frames import FrameQueue
from tests.support import run_beside_playwright


def test_frames_that_fall_due_together_start_in_order_one_to_a_round():
    async def scene():
        queue, started, rounds = FrameQueue(IOLoop.current()), {}, 0

        async def frame(number):
            started[number] = rounds
            if number == 3:
                await asyncio.Event().wait()  # a stalled client

        for number in range(20):
            queue.schedule(0, partial(frame, number))
        while len(started) < 20:
            await asyncio.sleep(0)
            rounds += 1
        return started

    started = run_beside_playwright(scene())
    assert list(started) == list(range(20))
    assert all(first < second for first, second in itertools.pairwise(started.values()))


def test_a_still_page_waits_behind_a_busy_class_but_not_for_ever(monkeypatch):
    """One moving frame starts each second, on a clock of the test's own."""
    clock = SimpleNamespace(monotonic=lambda: len(moved))
    monkeypatch.setattr("nhdash.server.frames.time", clock)
    moved, waited = [], []

    async def scene():
        queue = FrameQueue(IOLoop.current())

        async def moving():
            moved.append(True)

        async def still():
            waited.append(len(moved))

        queue.schedule(0, still, still=True)
        for _ in range(60):
            queue.schedule(0, moving)
        while len(moved) < 60 or not waited:
            await asyncio.sleep(0)

    run_beside_playwright(scene())
    assert 10 < waited[0] < 20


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
