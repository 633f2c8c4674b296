import time
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdash
from nhdash.jobs.pool import Pool, Priority
from nhdash.notebook import Dashboard
from nhdash.viewmodels.copying import copy_view
from tests.serving import wait_for

KEYS = Dashboard().choices.url_keys()


@given(st.sampled_from([*KEYS, "other"]), st.text() | st.floats().map(str))
def test_any_link_opens(key, text):
    board = Dashboard()
    board.open({key: text, "sweep" if key == "log" else "log": "1"})
    assert board.choices.sweep or board.choices.log


def test_a_plus_sign_typed_into_a_link():
    board = Dashboard()
    board.open(dict(parse_qsl("E=0.6+0.8i&point=T+T-r+&steps=1e+6")))
    assert (board.choices.E, board.choices.point, board.choices.steps) == (1, "T₊T₋r₊", 10**6)


def test_limits_hold_for_direct_assignment_too():
    with pytest.raises(nhdash.InputError, match="outside the range"):
        Dashboard().choices.size = 10**6


class CountingPool(Pool):
    """Knows how many jobs are still wanted. The pool's own tests show that the others stop."""

    wanted = 0

    def hold(self, job, *results):
        self.wanted += 1
        return super().hold(job, *results)

    def release(self, job, *results):
        self.wanted -= 1
        super().release(job, *results)


def test_pausing_or_leaving_stops_the_work_and_keeps_the_progress():
    pool = CountingPool(2)
    board = Dashboard(pool, steps=10**11)
    wait_for(lambda: board.poll().tab.run and board.tab.run.steps > 10**8)
    board.toggle_pause()
    steps = board.wait().tab.run.steps
    time.sleep(0.2)
    assert (board.wait().tab.run.steps, pool.wanted) == (steps, 0)
    board.toggle_pause()
    wait_for(lambda: board.poll().tab.run.steps > steps and pool.wanted)
    board.leave()
    assert pool.wanted == 0


def test_a_tab_that_is_out_of_view_does_no_work():
    pool = Pool(2)
    board = Dashboard(pool, tab="microscope", steps=10**11, paused=True).wait()
    board.choose("reached", "run:1e11")
    board.poll()
    assert any(job.holders for job in list(pool._running.values()))
    board.choose("tab", "series")
    board.poll()
    assert not any(
        job.holders for job in list(pool._running.values()) if job.priority is Priority.STREAM
    )
    board.leave()


def test_only_the_last_two_hundred_pages_can_resume_their_runs():
    def resumes(after):
        first = Dashboard(tab="microscope", steps=1000).wait()
        for _ in range(after):
            Dashboard(tab="microscope", steps=1000).poll().leave()
        again = Dashboard(tab="microscope", steps=1000)
        again.open({"resume": first.token})
        return bool(again.tab.reached())

    assert (resumes(after=199), resumes(after=200)) == (True, False)


def test_reset_starts_a_sweep_again():
    board = Dashboard(tab="methods", effort=10**5).wait()
    finished = board.tab.sweeps[0]
    board.reset()
    assert len(board.poll().tab.sweeps[0]) < len(finished) == 44
    board.leave()


@pytest.mark.parametrize(
    "keys",
    [
        {"reached": "run:3000,orbit:2"},
        {"tab": "chain", "reached": "sites:28", "phases": "3:90"},
        {"tab": "spectrum", "size": 20, "reached": "chains:20,map:3,ratios:5000"},
        {"tab": "microscope", "E": 1.2, "point": "T-r+", "reached": "run:100000"},
    ],
)
@pytest.mark.parametrize("playing", [False, True])
def test_a_first_step_from_a_copied_view_is_the_one_that_she_would_take(keys, playing):
    hers, mine = Dashboard(**keys).wait(), Dashboard(tab="series", seed=9)
    hers.paused = not playing
    copy_view(hers, mine)
    assert mine.choices.as_dict() == hers.choices.as_dict()
    for name in "centre", "window":  # from which a click on the close-up is measured
        assert getattr(mine.tab, name, None) == getattr(hers.tab, name, None)
    before = hers.tab.reached()
    mine.step()
    assert mine.wait().tab.reached() != before == hers.tab.reached()
    hers.step()
    assert mine.query() == hers.wait().query()
