import time
from urllib.parse import parse_qsl

import numpy as np
import pytest

import nhdash
from nhdash.charts.style import Style
from nhdash.notebook import Dashboard, charts
from nhdash.page.feed import ChartFeed
from tests.support import ROOT


def test_a_paused_microscope_draws_every_frame_until_its_solver_arrives():
    board = Dashboard(tab="microscope", E=1.4321, paused=True)
    feeds = {name: ChartFeed(card, board.tab) for name, card in board.cards.items()}
    while board.poll().busy or board.tab.residuals is None:
        for feed in feeds.values():
            feed.changes(Style())
    while feeds["residuals"].changes(Style()) or feeds["residuals"].waiting:
        time.sleep(0.01)
    assert feeds["residuals"].changes(Style()) == {}


def test_an_opened_run_survives_a_reconnection_and_back_stays_at_its_energy():
    board = Dashboard(tab="microscope", E=1, window=(1, 2)).poll()
    board.tab.open(run := nhdash.load_run(ROOT / "tests/data/run-v1.json"))
    assert not board.wait().tab.can_go_back
    returned = Dashboard()
    returned.open({**dict(parse_qsl(board.query())), "resume": board.token})
    assert returned.wait().tab.run is run


def test_the_close_up_leaves_out_a_run_that_never_mixed():
    board = Dashboard(tab="microscope", E=0, steps=1000).wait()
    shown = [layer.name for layer in charts(board)["closeup"].layers if layer.in_legend]
    assert shown == ["solver"]
    (remark,) = board.tab.remarks()
    assert "too short to mix" in remark
    assert board.tab.readouts()["χ² per bin"] == "–"
    assert "cannot forget" in charts(board)["residuals"].caption


@pytest.mark.parametrize("energy", [0.0005, 0.01, 0.3, 1.7])
def test_the_linearised_map_fills_its_plot(energy):
    run = Dashboard(tab="microscope", E=energy, steps=10**6).wait().tab.linear
    assert run.below + run.above == 0
    assert np.mean(run.counts > 0) > 0.4
