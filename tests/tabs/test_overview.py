import pytest

import nhdash
from nhdash.notebook import Dashboard
from nhdash.tabs.common import AT_BUDGET


def test_the_pages_run_is_the_command_lines():
    run = Dashboard(E=1.2, seed=4, steps=4 * 10**7).wait().tab.run
    assert run.gamma == nhdash.sample(1.2, 4 * 10**7, seed=4, bins=200).gamma


def test_step_moves_the_orbit_after_the_run_has_finished():
    board = Dashboard(steps=1000).wait()
    before = board.tab.orbit
    board.step()
    assert board.wait().tab.orbit[:-1] == before[1:]


@pytest.mark.parametrize("tab", ["overview", "microscope"])
def test_step_at_the_budget_says_why_the_run_stays(tab):
    board = Dashboard(tab=tab, steps=1000).wait()
    assert AT_BUDGET not in board.tab.remarks()
    board.step()
    assert AT_BUDGET in board.wait().tab.remarks()
    board.choose("steps", 10**4)
    assert AT_BUDGET not in board.wait().tab.remarks()
