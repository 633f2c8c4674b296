import time
from urllib.parse import parse_qsl

import numpy as np
import pytest

import nhdash
from nhdash.charts import images, tables
from nhdash.charts.labels import labels
from nhdash.charts.style import Style
from nhdash.computing.results import finish
from nhdash.files.saved_runs import encode
from nhdash.notebook import Dashboard, charts
from nhdash.page.feed import ChartFeed
from nhdash.tabs.microscope.files import read_run, run_file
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


def layers_of(board, chart):
    return {layer.name: layer for layer in charts(board)[chart].layers if layer.in_legend}


@pytest.mark.parametrize("word", ["r₊", "T₋r₊", "T₊T₊T₋r₊"])
def test_a_dragged_window_follows_its_kink_through_changes_of_energy(word):
    board = Dashboard(tab="microscope", steps=1000).poll()
    kink = nhdash.images(1.7, 3)[word]
    board.tab.zoom(kink - 0.002, kink + 0.006)
    for energy in 1.71, 1.2, 1.8:
        board.E = energy
        kink = nhdash.images(energy, 3)[word]
        assert board.poll().tab.window == pytest.approx((kink - 0.002, kink + 0.006))
    twin = Dashboard(**dict(parse_qsl(board.query()))).poll()
    assert twin.tab.window == board.tab.window
    board.tab.reset_zoom()
    assert charts(board)["closeup"].x.limits == pytest.approx((-0.01, 0.01))


@pytest.mark.parametrize(("width", "estimator"), [(1, "counting"), (1e-5, "focused")])
def test_the_better_estimator_is_chosen_and_named(width, estimator):
    board = Dashboard(tab="microscope", width=width, steps=10**6).wait()
    assert board.tab.readouts()["estimator"] == estimator
    counted, focused = (
        nhdash.sample(1.7, 10**6, window=board.tab.window, bins=100, focused=each)
        for each in (False, True)
    )
    assert np.array_equal(board.tab.run.counts, counted.counts)
    assert np.array_equal(board.tab.run.density, (counted, focused)[width < 1].density)
    dots = layers_of(board, "closeup")["Monte Carlo"]
    assert dots.high - dots.y == pytest.approx(board.tab.run.density_error)
    # However noisy Monte Carlo still is, it must not flatten the solver's curve.
    assert np.ptp(board.tab.close.pdf) > 0.15 * np.ptp(charts(board)["closeup"].y.limits)


@pytest.mark.parametrize("focused", [False, True])
def test_an_opened_run_keeps_its_estimator(focused):
    run = nhdash.sample(1.2, 1000, window=(1.7, 1.70001), bins=10, focused=focused)
    board = Dashboard(tab="microscope", estimator="none").poll()
    board.tab.open(run)
    assert board.wait().tab.run is run


def test_hidden_monte_carlo_takes_no_steps_and_leaves_the_solvers_curves():
    board = Dashboard(tab="microscope", estimator="none").wait()
    assert not board.tab.subscriptions.streams
    for name in "closeup", "linear", "linear-closeup":
        assert "Monte Carlo" not in layers_of(board, name)
    drawn = layers_of(board, "linear-closeup")["solver"]
    assert np.interp([-0.001, 0], drawn.x, drawn.y) == pytest.approx([1.421336, 1.436570], abs=1e-5)


def test_at_depth_5_a_few_strong_images_stand_out_and_no_long_word_is_written():
    chart = charts(Dashboard(tab="microscope", depth=5, width=0.3, steps=1000).wait())["closeup"]
    strong = next(layer for layer in chart.layers if layer.name == "strong images")
    assert len(strong.x) == 3
    assert min(abs(strong.x + nhdash.r_plus(1.7) - nhdash.images(1.7, 3)["T₊T₊T₋r₊"])) < 1e-12
    assert [label.text for label in labels(chart.x, chart.layers, 0)] == ["r₊"]


def test_a_pin_is_drawn_about_its_own_point_and_says_if_it_was_moved():
    board = Dashboard(tab="microscope", pins="1.6", width=0.5, steps=1000).wait()
    truth, pin = nhdash.density(1.6), layers_of(board, "closeup")["E = 1.6"]
    assert pin.y == pytest.approx(truth.pdf(pin.x + nhdash.r_plus(1.6)), abs=1e-5)
    board.width = 1e-4
    drawn = layers_of(board.wait(), "closeup")
    (name,) = (name for name in drawn if name.startswith("E = 1.6, moved by "))
    shift = float(name.split()[-1])
    assert np.median(drawn[name].y) - shift == pytest.approx(
        truth.pdf(nhdash.r_plus(1.6)), abs=2e-4
    )


@pytest.mark.parametrize(
    ("text", "pins"), [("", ()), ("1.2,3/2,1.2", (1.2, 1.5)), ("1,2;0,7", (1.2, 0.7)), (2, (2,))]
)
def test_pins_are_read_as_people_write_them(text, pins):
    assert Dashboard(pins=text).choices.pins == pins


@pytest.mark.parametrize(("text", "cause"), [("1,2,3,4", "at most 3"), ("1,x", "pins: .*'x'")])
def test_bad_pins_are_refused(text, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        Dashboard(pins=text)


def reopened(content):
    board = Dashboard(tab="microscope", steps=1000, pins="1.5")
    board.tab.open(*finish(read_run("run.json", content)))
    return board.wait()


@pytest.mark.parametrize("offset", [0, 0.3])
def test_an_opened_run_is_measured_from_the_point_at_which_it_was_saved(offset):
    saved = Dashboard(tab="microscope", point="T-r+", offset=offset, steps=1000).wait()
    board = reopened(run_file(saved.tab.run, saved.point)[1]())
    assert (board.point, board.tab.window) == ("T₋r₊", saved.tab.window)
    assert board.tab.pinned_close[0].r.mean() == pytest.approx(1 + offset, abs=0.01)


@pytest.mark.parametrize(("window", "point"), [((1.2, 1.3), "T₋r₊"), ((2.1, 2.2), "r₊")])
def test_a_run_that_names_no_point_is_measured_from_the_kink_in_its_window(window, point):
    assert reopened(encode(nhdash.sample(1.7, 1000, window=window))).point == point


@pytest.mark.parametrize("way_back", ["back", "reset_zoom"])
def test_the_earlier_window_comes_back_with_its_run(way_back):
    board = Dashboard(tab="microscope", reached="run:3e6").wait()
    run = board.tab.run
    board.tab.zoom_in()
    assert board.wait().tab.run.steps == 10**6
    getattr(board.tab, way_back)()
    assert board.wait().tab.run is run


def test_an_infinite_image_is_drawn_nowhere_and_exported_as_infinite():
    board = Dashboard(tab="microscope", E="1/√2", point="T+T-r+").poll()
    assert board.tab.readouts()["T₊T₋r₊"] == "∞"
    for card in board.cards.values():
        chart = card.chart(board.tab)
        assert not [layer for layer in chart.layers if "T₊T₋r₊" in layer.labels]
        assert chart.constants.get("T₊T₋r₊", np.inf) == np.inf
        assert tables.to_xlsx([chart], {}) and images.to_image([chart], "svg", {})
