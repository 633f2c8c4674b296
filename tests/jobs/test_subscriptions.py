from dataclasses import dataclass
from functools import partial

import pytest

from nhdash.jobs.pacing import Schedule
from nhdash.jobs.pool import Pool, Priority
from nhdash.jobs.subscriptions import Computation, Subscriptions
from tests.jobs.test_pool import Log, count
from tests.serving import wait_for

COUNT = Computation("count", "the count", Priority.STREAM, pausable_up_to=10**6)


def test_paused_work_goes_on_from_where_it_was():
    pool, log = Pool(1), Log()
    subscriptions = Subscriptions(pool)

    def update(playing):
        with subscriptions.updating(playing):
            return subscriptions.latest(COUNT, count, 200, log, "a")

    seen = wait_for(lambda: update(True))
    assert update(False) == seen
    wait_for(lambda: not pool._running)
    assert update(False) == seen < 200
    wait_for(lambda: update(True) == 200)
    assert len(log) == 200


def test_work_that_a_link_paused_is_not_redone_by_step_or_play():
    log, subscriptions = Log(), Subscriptions(Pool(1))

    def settle(playing, name="a"):
        def update():
            with subscriptions.updating(playing):
                result = subscriptions.latest(COUNT, count, 50, log, name)
            return not subscriptions.waiting_for and result

        return wait_for(update)

    subscriptions.go_to({COUNT: 7})
    assert settle(False) == 7
    subscriptions.step()
    assert settle(False) == 8
    assert settle(True) == len(log) == 50
    subscriptions.go_to({COUNT: 30})
    assert (settle(False), settle(False, "b")) == (30, 1), "a goal is for one set of arguments"
    subscriptions.go_to({COUNT: 99})
    assert settle(False, "b") == subscriptions.reached(COUNT, caught_up=True) == 50


@dataclass(frozen=True)
class Tally:
    steps: int = 0


class Viewer:
    """Follows a stream whose segments are noted in a log."""

    def __init__(self, pool, log, fails_at=None):
        self.subscriptions, self._log, self._fails_at = Subscriptions(pool), log, fails_at

    def grow(self, tally, total):
        self._log.append((tally.steps, total))
        yield Tally(total // (total != self._fails_at))

    def settle(self, playing=True, budget=30):
        def update():
            with self.subscriptions.updating(playing):
                self.subscriptions.stream(COUNT, partial(Tally), self.grow, budget, Schedule(10, 0))
            return not self.subscriptions.waiting_for

        wait_for(update)
        return self.subscriptions.reached(COUNT)


def test_a_stream_follows_its_schedule_and_equal_streams_share_their_segments():
    pool, log = Pool(1), []
    assert [Viewer(pool, log).settle() for _ in range(2)] == [30, 30]
    assert log == [(0, 10), (10, 14), (14, 20), (20, 28), (28, 30)]


def test_a_paused_stream_shows_its_first_segment_and_steps_within_the_budget():
    viewer, reached = Viewer(Pool(1), []), []
    for _ in range(4):
        reached.append(viewer.settle(playing=False))
        viewer.subscriptions.step()
    assert reached == [10, 20, 30, 30]


@pytest.mark.parametrize("playing", [False, True])
def test_only_a_paused_link_may_exceed_the_budget(playing):
    viewer = Viewer(Pool(1), [])
    viewer.subscriptions.go_to({COUNT: 45})
    assert viewer.settle(playing=False) == 45
    assert viewer.settle(playing) == (30 if playing else 45)


def test_a_failed_segment_ends_the_stream_until_reset():
    viewer = Viewer(Pool(1), [], fails_at=20)
    assert viewer.settle() == 14
    assert isinstance(viewer.subscriptions.errors[COUNT], ZeroDivisionError)
    viewer._fails_at = None
    viewer.subscriptions.reset()
    assert (viewer.settle(), viewer.subscriptions.errors) == (30, {})
