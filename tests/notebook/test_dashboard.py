import asyncio
import subprocess
import sys
from dataclasses import replace

import holoviews as hv
import numpy as np
import panel as pn
import param
import pytest
from bokeh.models import LogScale

import nhdash
from examples.cumulative import SOLVE, TAB, Cumulative
from nhdash.notebook import ComputationError, Dashboard, IncompleteWarning, charts, dynamic_map
from nhdash.tabs import TABS
from nhdash.tabs.overview import Overview
from nhdash.tabs.spectrum import SpectrumModel
from tests.serving import wait_for
from tests.support import run_beside_playwright


def test_a_time_out_warns_or_raises_and_loses_nothing():
    board = Dashboard(steps=1000).wait()
    board.steps = 10**11
    with pytest.warns(
        IncompleteWarning, match="after 0.1 s, still computing the histogram"
    ) as said:
        steps = board.wait(0.1).tab.run.steps
    assert said[0].filename == __file__
    with pytest.raises(TimeoutError, match="the histogram"):
        board.wait(0.1, strict=True)
    assert board.tab.run.steps >= steps
    board.animate = True
    with pytest.warns(IncompleteWarning, match="never finishes"):
        board.wait(0).leave()


def divide(energy):
    yield nhdash.density(1 / energy)


class Failing(Cumulative):
    def update(self):
        self.density = self.subscriptions.latest(SOLVE, divide, self.choices.E)


def test_a_failure_warns_or_raises_with_its_cause():
    board = Dashboard(extra_tabs=[replace(TAB, model=Failing)], tab="cumulative", E=0)
    for look in (Dashboard.wait, charts):
        with pytest.warns(IncompleteWarning, match=r"the density failed \(ZeroDivisionError"):
            look(board)
    with pytest.raises(ComputationError) as caught:
        board.wait(strict=True)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    board.E = 2
    assert board.wait(strict=True).tab.density.energy == 0.5


def test_depends_and_bind_follow_a_result():
    board, seen = Dashboard(steps=2000), []

    @param.depends(board.tab.param.run, watch=True)
    def note(run):
        # All of one update is in place, and asking for the charts moves nothing on.
        assert charts(board) and board.tab.run is run
        assert board.tab.marked.steps <= run.steps < 2 * board.tab.marked.steps
        seen.append(run and run.steps)

    pane = pn.panel(pn.bind(lambda row: f"{row.gamma.round(6)}", board.tab.param.row))
    board.wait()
    assert seen == sorted(set(seen)) and (seen[0], seen[-1]) == (500, 2000)
    assert "0.530918" in pane.get_root().children[0].text


def test_a_watcher_that_waits_is_told_why_it_cannot():
    board = Dashboard(steps=1000)
    board.tab.param.watch(lambda event: board.wait(), "run")
    with pytest.raises(RuntimeError, match="cannot wait"):
        board.wait()


def test_a_view_model_that_was_asked_for_is_worked_on_out_of_view():
    board = Dashboard(steps=1000, size=20, paused=True)
    spectrum = board.view_model(SpectrumModel)
    assert board.wait().tab is board.view_model(Overview)
    assert spectrum.cloud.points == pytest.approx(nhdash.spectrum("phase", 20).eigenvalues)
    with pytest.raises(nhdash.InputError, match="not the view model of a tab"):
        board.view_model(Cumulative)


def test_a_script_loads_no_panel():
    script = """import sys
from nhdash.notebook import Dashboard, charts
charts(Dashboard(tab="microscope", steps=1000).wait())
print({"panel", "bokeh", "holoviews", "matplotlib", "pandas"} & sys.modules.keys())"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def drawn_columns(figure):
    data = [renderer.data_source.data for renderer in figure.renderers]
    return [
        np.ravel(column)
        for source in data
        for name, column in source.items()
        if name in ("x", "image")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("tab", TABS, ids=lambda tab: tab.key)
def test_a_dynamic_map_that_began_empty_ends_with_its_charts_data_and_limits(tab):
    board = Dashboard(tab=tab.key, E=1.234, seed=77, steps=1000, effort=1000, size=60, paused=True)
    maps = {name: dynamic_map(board, name) for name in board.cards}

    async def show_and_let_it_stream():
        plots = {name: hv.renderer("bokeh").get_plot(each) for name, each in maps.items()}
        board.choices.param.update(E=1.321, order=12, method="series", log=True)
        await asyncio.to_thread(wait_for, lambda: not board.needs_poll)
        return plots

    plots = run_beside_playwright(show_and_let_it_stream())
    for name, chart in charts(board).items():
        figure = plots[name].state
        assert figure.title.text == chart.title
        for axis, shown in (chart.x, figure.x_range), (chart.y, figure.y_range):
            assert (shown.start, shown.end) == pytest.approx(axis.limits), name
        assert isinstance(figure.y_scale, LogScale) == chart.y.log
        columns = drawn_columns(figure)
        for layer in chart.layers:
            if layer.kind in ("line", "points", "image") and len(layer.x):
                wanted = layer.x if layer.values is None else layer.values.astype("f4").ravel()
                assert any(np.array_equal(wanted, each, equal_nan=True) for each in columns), layer


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"name": "P"}, "not one of density, gamma"), ({"name": "rho", "inset": True}, "has none")],
)
def test_a_dynamic_map_refuses_what_is_not_there(arguments, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        dynamic_map(Dashboard(), **arguments)
