import csv
import itertools
import json
import random
import time
from collections import defaultdict
from urllib.parse import parse_qsl

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nhdash.charts.tabs import charts, recipes

import nhdash
from nhdash.charts import images, tables
from nhdash.charts.glyphs import labels
from nhdash.charts.style import Style
from nhdash.core.chains.cloud import grow_cloud, start_cloud
from nhdash.core.chains.models import MODELS
from nhdash.core.results import finish
from nhdash.page.feed import ChartFeed
from nhdash.runs.pool import Pool, Priority
from nhdash.tabs.overview.charts import density_chart
from nhdash.viewmodels.choices import KEYS, TABS
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.viewmodels.tab import AT_BUDGET
from tests.serving import wait_for
from tests.support import ROOT, sheets, svg_texts

VALUES = {
    "lesson": [0, 2, 5],
    "tab": list(TABS),
    "E": [0, 1e-300, 1e-6, 0.01, "1/√2", "2/√3", 1.99, 2, 3, 101, 1e6, 1e12],
    "seed": [0, 2**64 - 1],
    "steps": [1000, 10**6],
    "paused": [True, False],
    "log": [True, False],
    "depth": [1, 5],
    "point": ["r+", "T-r+", "T+T-r+", "T-T-T+T-r+"],
    "width": [1e-5, 0.3, 10],
    "window": ["0,1e-5", "2.15..2.17", (1e6, 1e6 + 1), None],
    "bins": [1, 5000],
    "order": [2, 7, 92],
    "method": ["series", "paper-grid"],
    "model": list(MODELS),
    "parameter": [0, 1, 6],
    "bias": [-3, 0, 0.3],
    "size": [3, 4, 101],
    "ring": [True, False],
    "state": ["0.8+0.3i", 0, -1e12],
}


def state(board):
    return {key: getattr(board.choices, key) for key in KEYS}


def draw(board):
    """All that a frame does, short of sending it."""
    assert not board.tab.desk.errors
    board.tab.readouts(), board.tab.remarks(), board.status()
    for recipe in recipes(board).values():
        feed = ChartFeed()
        while json.dumps(feed.changes(recipe, Style()), allow_nan=False) and feed.waiting:
            time.sleep(0.01)


@pytest.mark.parametrize("seed", range(6))
def test_any_choices_can_be_drawn_and_restored_from_the_link(seed):
    rng, board = random.Random(seed), Dashboard(tab=list(TABS)[seed], effort=1000)
    for _ in range(50):
        key = rng.choice([*VALUES, "E", "E", "E"])
        before = state(board)
        try:
            board.choose(key, rng.choice(VALUES[key]))
        except nhdash.InputError:
            assert state(board) == before
        draw(board.wait(0))
        draw(board.wait(0.1))
        twin = Dashboard()
        twin.open(dict(parse_qsl(board.query(), keep_blank_values=True)))
        assert (state(twin), twin.notice) == (state(board), "")
    board.leave()


@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize("energy", [0, 0.01, "1/√2", 1.99, 3, 1e6])
def test_finished_tabs_have_no_empty_chart(tab, energy):
    board = Dashboard(
        tab=tab, E=energy, steps=1000, effort=1000, size=50, paused=tab == "spectrum"
    ).wait()
    assert not board.busy
    draw(board)
    for name, chart in charts(board).items():
        assert chart.x.limits and chart.y.limits, name
        assert any(layer.in_legend for layer in chart.layers), name


@pytest.mark.parametrize("tab", TABS)
def test_every_chart_exports_and_shows_in_a_notebook(tab):
    import holoviews as hv

    board = Dashboard(tab=tab, steps=1000, effort=1000, size=100, paused=True).wait()
    for chart in charts(board).values():
        assert chart.title in svg_texts(images.to_image([chart], "svg", board.snapshot()))
        lines = tables.to_csv([chart], board.provenance()).decode().splitlines()
        rows = list(csv.reader(line for line in lines if not line.startswith("#")))
        assert len(rows) > 1
        cells, _ = sheets(tables.to_xlsx([chart], board.provenance()))
        assert [list(row[:2]) for row in cells] == [row[:2] for row in rows]
        assert hv.render(chart.element(), backend="bokeh").references()
    board.leave()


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


def test_the_pages_run_is_the_command_lines():
    run = Dashboard(E=1.2, seed=4, steps=4 * 10**7).wait().tab.run
    assert run.gamma == nhdash.sample(1.2, 4 * 10**7, seed=4, bins=200).gamma


class CountingPool(Pool):
    """Knows how many jobs are still wanted. The pool's own tests show that the others stop."""

    wanted = 0

    def hold(self, job):
        self.wanted += 1
        return super().hold(job)

    def release(self, job):
        self.wanted -= 1
        super().release(job)


def test_pausing_or_leaving_stops_the_work_and_keeps_the_progress():
    pool = CountingPool(2)
    board = Dashboard(pool, steps=10**11)
    wait_for(lambda: board.wait(0).tab.run and board.tab.run.steps > 10**8)
    board.toggle_pause()
    steps = board.wait().tab.run.steps
    time.sleep(0.2)
    assert (board.wait().tab.run.steps, pool.wanted) == (steps, 0)
    board.toggle_pause()
    wait_for(lambda: board.wait(0).tab.run.steps > steps and pool.wanted)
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
        job.holders for job in list(pool._running.values()) if job.kind is Priority.STREAM
    )
    board.leave()


def test_only_the_last_hundred_pages_can_resume_their_runs():
    def resumes(after):
        first = Dashboard(tab="microscope", steps=1000).wait()
        for _ in range(after):
            Dashboard(tab="microscope", steps=1000).wait(0).leave()
        again = Dashboard(tab="microscope", steps=1000)
        again.open({"resume": first.token})
        return bool(again.tab.reached())

    assert (resumes(after=99), resumes(after=100)) == (True, False)


def test_the_radial_histogram_converges_on_rho_within_its_errors():
    cloud = finish(grow_cloud(start_cloud(nhdash.chain(), 2000, seed=0, ring=False), 100))
    density, error = cloud.profile()
    expected = np.diff(nhdash.curves(np.minimum(cloud.edges, 1.8)).integrated_dos) / (
        np.pi * np.diff(cloud.edges**2)
    )
    bulk = (cloud.edges[1:] > 0.2) & (cloud.edges[1:] < 1.7)
    assert 0.6 < np.sqrt(np.mean(((density - expected) / error)[bulk] ** 2)) < 1.6


@given(st.floats(0, 3))
def test_marker_labels_never_overlap(energy):
    chart = density_chart(energy, None, None)
    placed, width = labels(chart, 0.026), 0.026 * np.diff(chart.x.limits)[0]
    assert {"r₊", "T₋r₊"} <= {label.text for label in placed}
    spans = sorted(
        (label.row, label.x - label.leftward * len(label.text) * width, len(label.text) * width)
        for label in placed
    )
    for (row, start, length), (next_row, next_start, _) in itertools.pairwise(spans):
        assert row != next_row or start + length <= next_start


def test_a_paused_microscope_draws_every_frame_until_its_solver_arrives():
    board, feeds = Dashboard(tab="microscope", E=1.4321, paused=True), defaultdict(ChartFeed)
    while board.wait(0).busy or board.tab.residuals is None:
        for name, recipe in recipes(board).items():
            feeds[name].changes(recipe, Style())
    residuals = recipes(board)["residuals"]
    while feeds["residuals"].changes(residuals, Style()) or feeds["residuals"].waiting:
        time.sleep(0.01)
    assert feeds["residuals"].changes(residuals, Style()) == {}


def test_step_moves_the_orbit_after_the_run_has_finished():
    board = Dashboard(steps=1000).wait()
    before = board.tab.orbit
    board.step()
    assert board.wait().tab.orbit[:-1] == before[1:]


def test_reset_starts_a_sweep_again():
    board = Dashboard(tab="methods", effort=10**5).wait()
    finished = board.tab.sweeps[0]
    board.reset()
    assert len(board.wait(0).tab.sweeps[0]) < len(finished) == 44
    board.leave()


def test_an_opened_run_survives_a_reconnection_and_back_stays_at_its_energy():
    board = Dashboard(tab="microscope", E=1, window=(1, 2)).wait(0)
    board.tab.open(run := nhdash.load_run(ROOT / "tests/data/run-v1.json"))
    assert not board.wait().tab.can_go_back
    returned = Dashboard()
    returned.open({**dict(parse_qsl(board.query())), "resume": board.token})
    assert returned.wait().tab.run is run


def test_bias_on_an_open_chain_tilts_the_state_and_leaves_the_cloud():
    board = Dashboard(tab="spectrum", size=60, paused=True).wait()
    cloud, axes = board.tab.cloud, charts(board)["plane"].x
    board.choose("bias", 0.4)
    state = board.wait().tab.state
    assert board.tab.cloud is cloud and charts(board)["plane"].x == axes
    biased = nhdash.spectrum(nhdash.chain(bias=0.4), 60)
    index = int(np.argmin(np.abs(biased.eigenvalues - state.energy)))
    assert state.logs == pytest.approx(biased.log_profile(index), abs=1e-6)


@pytest.mark.parametrize("tab", ["overview", "microscope"])
def test_step_at_the_budget_says_why_the_run_stays(tab):
    board = Dashboard(tab=tab, steps=1000).wait()
    assert AT_BUDGET not in board.tab.remarks()
    board.step()
    assert AT_BUDGET in board.wait().tab.remarks()
    board.choose("steps", 10**4)
    assert AT_BUDGET not in board.wait().tab.remarks()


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
