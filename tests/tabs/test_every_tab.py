import csv
import itertools
import json
import operator
import time
from functools import partial
from urllib.parse import parse_qsl

import param
import pytest

import nhdash
from nhdash import tabs
from nhdash.chains.models.table import MODELS
from nhdash.charts import images, tables
from nhdash.charts.style import Style
from nhdash.notebook import Dashboard, charts
from nhdash.page.feed import ChartFeed
from nhdash.page.templates import template
from tests.serving import wait_for
from tests.support import poll_for, sheets, svg_texts

TABS = [tab.key for tab in tabs.TABS]
VALUES = {
    "E": [0, 1e-300, 1e-6, 0.01, "1/√2", "2/√3", 1.99, 2, 3, 101, 1e6, 1e12],
    "seed": [0, 2**64 - 1],
    "steps": [1000, 10**6],
    "paused": [True, False],
    "log": [True, False],
    "depth": [1, 5],
    "r0": [1e-4, "√2", 1e4, 1],
    "after": [1, 2, 3, 30],
    "phases": ["0:180", "", "0:0,10000:-90"],
    "fan": ["none", "chains", "centred"],
    "point": ["r+", "T-r+", "T+T-r+", "T-T-T+T-r+"],
    "width": [1e-5, 0.3, 10],
    "window": ["0,1e-5", "2.15..2.17", (1e6, 1e6 + 1), None],
    "bins": [1, 5000],
    "offset": [-0.05, -1e12, 1e12],
    "pins": ["", "0,1/√2,1e12", 2.2],
    "estimator": ["auto", "counting", "focused", "none"],
    "derivative": [0, 1, 2],
    "log_distance": [False, True, True, True, True, True, False],
    "dive": [False, False, False, True, True, False],
    "leading": [2, 1],
    "picture": ["density", "log", "curvature"],
    "curve": ["rho", "slope", "curvature"],
    "energies": ["0,1e-3", "1.999,2", "9,10"],
    "ratios": ["0,1e-3", "19,20"],
    "r": [0, 20, None],
    "resonances": [1, 6],
    "order": [2, 7, 92],
    "expanded": ["rho", "density"],
    "method": ["series", "paper-grid"],
    "model": list(MODELS),
    "parameter": [0, 1, 6],
    "bias": [-3, 0, 0.3],
    "size": [3, 4, 101],
    "ring": [True, False],
    "state": ["0.8+0.3i", 0, -1e12, 1e300],
    "region": ["0.9,1.4,0,0.5", "0,1e-300,0,1e-300", "-1e12,1e12,5,6", "1,1.000002,0,1", None],
    "r_range": ["0,1e-9", "1.6,1.62", "0,1e12", None],
    "along": ["density", "gamma", "length"],
    "states": ["one", "all"],
    "histogram": ["z", "r"],
    "z_region": ["0.9,1.4,0,0.5", "0,1e-90,0,1e-90", "-1e12,1e12,5,6", None],
    "map": ["eigenvalues", "gamma", "laplacian", "winding", "pseudospectrum"],
}


def state(board):
    return board.choices.as_dict()


def draw(board):
    """All that a frame does, short of sending it."""
    assert not board.tab.subscriptions.errors
    board.tab.readouts(), board.tab.remarks(), board.status()
    for card in board.cards.values():
        feed = ChartFeed(card, board.tab)
        while json.dumps(feed.changes(Style()), allow_nan=False) and feed.waiting:
            time.sleep(0.01)


@pytest.mark.slow
@pytest.mark.parametrize("tab", tabs.TABS, ids=lambda tab: tab.key)
def test_extreme_choices_can_be_drawn_and_restored_from_the_link(tab):
    """Each of the tab's own choices takes each of its values once, and they all change together."""
    board = Dashboard(tab=tab.key, steps=1000, effort=1000)
    own = [key for key in VALUES if key in tab.choices.url_keys()]
    for values in itertools.zip_longest(*(VALUES[key] for key in own), fillvalue=...):
        for key, value in zip(own, values, strict=True):
            before = state(board)
            try:
                if value is not ...:
                    board.choose(key, value)
            except nhdash.InputError:
                assert state(board) == before
        draw(board.poll())
        draw(poll_for(board, 0.1))
        twin = Dashboard()
        twin.open(dict(parse_qsl(board.query(), keep_blank_values=True)))
        assert (state(twin), twin.notice) == (state(board), "")
    board.leave()


@pytest.mark.slow
@pytest.mark.parametrize("tab", TABS)
@pytest.mark.parametrize("energy", [0, "1/√2", 1e6])
def test_finished_tabs_have_no_empty_chart(tab, energy):
    board = Dashboard(
        tab=tab, E=energy, steps=1000, effort=1000, size=50, paused=tab == "spectrum"
    ).wait()
    assert not board.busy
    draw(board)
    for name, chart in charts(board).items():
        assert chart.x.limits and chart.y.limits, name
        assert any(layer.in_legend for layer in chart.layers), name


@pytest.mark.slow
@pytest.mark.parametrize("tab", TABS)
def test_every_chart_exports_and_shows_in_a_notebook(tab):
    import holoviews as hv

    board = Dashboard(tab=tab, steps=1000, effort=1000, size=100, paused=True).wait()
    for chart in charts(board).values():
        assert chart.title in svg_texts(images.to_image([chart], "svg", board.snapshot()))
        lines = tables.to_csv([chart], board.provenance()).decode().splitlines()
        rows = list(csv.reader(line for line in lines if not line.startswith("#")))
        assert len(rows) > 1
        if len(rows) < 5000:  # a larger picture takes the same way, but is slow to read back
            cells, _ = sheets(tables.to_xlsx([chart], board.provenance()))
            assert [list(row[:2]) for row in cells] == [row[:2] for row in rows]
        assert hv.render(chart.element(), backend="bokeh").references()
    board.leave()


@pytest.mark.parametrize("tab", TABS)
def test_results_arrive_in_the_same_figure_which_keeps_the_zoom(tab):
    def templates(model):
        empty_or_full = [card.chart(model) for card in board.cards.values()]
        return [wait_for(partial(template, chart, Style(), False)) for chart in empty_or_full]

    board = Dashboard(tab=tab, steps=1000, effort=1000, size=50, paused=True)
    before = templates(board.tab)
    assert list(map(operator.is_, before, templates(board.wait().tab))) == [True] * len(before)


@pytest.mark.parametrize("tab", tabs.TABS, ids=lambda tab: tab.key)
def test_results_and_choices_are_typed_and_documented(tab):
    results = [tab.model.param[name] for name in tab.model.result_names()]
    for parameter in results + [tab.choices.param[key] for key in tab.choices.url_keys()]:
        assert parameter.doc and type(parameter) is not param.Parameter, parameter.name


@pytest.mark.parametrize("tab", TABS)
def test_a_finished_tab_calls_no_watcher_and_has_short_reprs(tab):
    board = Dashboard(tab=tab, steps=1000, effort=1000, size=50, paused=True).wait()
    events = []
    board.tab.param.watch(lambda *new: events.extend(new), list(board.tab.param))
    assert (board.poll().poll().needs_poll, events) == (False, [])
    for shown in (board, board.choices, board.tab, *charts(board).values()):
        assert len(repr(shown)) < 200
