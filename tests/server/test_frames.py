import asyncio
import itertools
from functools import partial

from tornado.ioloop import IOLoop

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
