import asyncio
import itertools
from functools import partial
from types import SimpleNamespace

from nhdash.jobs.pacing import FRAME_SECONDS, FrameQueue, Pacer, Schedule, Wait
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


def test_a_frame_waits_for_all_its_results_but_a_drag_cannot_put_it_off_for_ever():
    pacer, arrived = Pacer(), [True, False]
    assert pacer.note_action(0)
    wait = pacer.gather(arrived.copy)
    assert not pacer.note_action(0.005)
    assert not wait.sooner()
    arrived[1] = True
    assert wait.sooner()
    pacer.after_frame(0, 0.01, False, 0)
    assert pacer.note_action(0.02)


def test_a_frames_own_time_counts_towards_its_period_but_a_slow_page_still_rests():
    assert Pacer().after_frame(0, FRAME_SECONDS / 2, False, 150).seconds == FRAME_SECONDS / 2
    assert 0 < Pacer().after_frame(0, 9, False, 0).seconds < FRAME_SECONDS


def test_the_still_pages_of_a_class_ask_for_under_100_frames_a_second():
    assert 2 * FRAME_SECONDS < Pacer().after_frame(0, 0, True, 0).seconds < 0.5
    assert 150 / Pacer().after_frame(0, 0, True, 150).seconds < 100


def test_a_user_who_has_just_acted_does_not_wait_as_a_still_page_does():
    pacer = Pacer()
    pacer.note_action(10)
    assert not pacer.after_frame(10.1, 10.1, True, 150).still
    assert pacer.after_frame(15, 15, True, 150).still


def test_slow_frames_skip_targets_of_the_same_schedule_and_a_still_run_heads_for_its_budget():
    schedule = Schedule(first=1000, settled=10**6, still=10**7)
    usual = FRAME_SECONDS
    assert schedule.target(1000, 10**9, usual / 7) == schedule.target(1000, 10**9, usual) == 1150
    assert schedule.target(1000, 10**9, 2 * usual) == schedule.target(1150, 10**9, usual) == 1323
    assert schedule.target(1000, 10**9, 60) < 10**4, "after a long gap, the noise still settles"
    # Or a busy server would have ever more pages to draw.
    for frame in usual, 4.3 * usual, 14.3 * usual:
        steps, seconds = 1000, 0
        while steps < 10**7:
            steps, seconds = schedule.target(steps, 10**9, frame), seconds + frame
        assert 50 < seconds / usual < 64
    assert schedule.target(10**7, 10**9, usual) == 10**9
