import asyncio
import itertools
from functools import partial
from types import SimpleNamespace

from nhdash.jobs.pacing import FrameQueue, Pacer, Schedule, Wait, period
from tests.support import run_beside_playwright


def test_frames_that_fall_due_together_start_in_order_one_to_a_round():
    async def scene():
        queue, started, rounds = FrameQueue(asyncio.get_running_loop()), {}, 0

        def start(number):
            started[number] = rounds

        for number in range(20):
            queue.schedule(Wait(0), partial(start, number))
        while len(started) < 20:
            await asyncio.sleep(0)
            rounds += 1
        return started

    started = run_beside_playwright(scene())
    assert list(started) == list(range(20))
    assert all(first < second for first, second in itertools.pairwise(started.values()))


def test_a_still_page_waits_behind_a_busy_class_but_not_for_ever(monkeypatch):
    """One moving frame starts each second, on a clock of the test's own."""
    monkeypatch.setattr("nhdash.jobs.pacing.time", SimpleNamespace(monotonic=lambda: len(moved)))
    moved, waited = [], []

    async def scene():
        queue = FrameQueue(asyncio.get_running_loop())
        queue.schedule(Wait(0, still=True), lambda: waited.append(len(moved)))
        for _ in range(60):
            queue.schedule(Wait(0), lambda: moved.append(True))
        while len(moved) < 60 or not waited:
            await asyncio.sleep(0)

    run_beside_playwright(scene())
    assert 10 < waited[0] < 20


def test_a_drag_cannot_put_off_its_frames_for_ever():
    pacer = Pacer(0)
    assert pacer.note_action(1)
    pacer.gather(lambda: [False])
    assert not pacer.note_action(1.01)
    pacer.after_frame(1.01, 1.02, 1, False, list)
    assert pacer.note_action(1.03)


def test_a_page_that_was_held_up_does_not_catch_up_in_a_burst():
    assert Pacer(0).after_frame(9, 9, 1, False, list).seconds > 0.49 * period(1)


def test_only_just_after_an_action_does_a_missing_result_bring_the_frame_forward():
    pacer, arrived = Pacer(0), [False, False]
    assert pacer.after_frame(9, 9, 1, False, arrived.copy).sooner is None
    pacer.note_action(10)
    sooner = pacer.after_frame(10.1, 10.1, 1, False, arrived.copy).sooner
    assert not sooner()
    arrived[1] = True
    assert sooner()


def test_slow_frames_skip_targets_of_the_same_schedule_and_a_still_run_heads_for_its_budget():
    schedule = Schedule(first=1000, settled=10**6, still=10**7)
    assert schedule.target(1000, 10**9, 0.01) == schedule.target(1000, 10**9, 0.07) == 1150
    assert schedule.target(1000, 10**9, 0.14) == schedule.target(1150, 10**9, 0.07) == 1323
    assert schedule.target(1000, 10**9, 60) < 10**4, "after a long gap, the noise still settles"
    for frame in 0.07, 0.3, 1:  # or a busy server would have ever more pages to draw
        steps, seconds = 1000, 0
        while steps < 10**7:
            steps, seconds = schedule.target(steps, 10**9, frame), seconds + frame
        assert 3.5 < seconds < 4.5
    assert schedule.target(10**7, 10**9, 0.07) == 10**9
