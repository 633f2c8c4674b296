"""The Chain tab: its one chain, its link, and a hand on it in a real browser."""

import io
import math
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest
from matplotlib.image import imread
from playwright.sync_api import expect

import nhdash
from nhdash.charts.images import to_image
from nhdash.notebook import Dashboard, charts
from tests.support import reference

PHONE = {"size": (375, 667), "has_touch": True, "is_mobile": True}
_SHAPES = """(card) => card.figures.plot.plot.renderers.map(({ data_source: { data } }) =>
    [Array.from(data.x ?? []), Array.from(data.y ?? []), data.note ?? []])"""
_SILENCE = "() => { WebSocket.prototype.send = () => {} }"


def counts(board):
    return charts(board.wait())["wave"].inset.layers[0].y


def reopened(board):
    twin = Dashboard()
    twin.open(dict(parse_qsl(board.query())))
    assert twin.notice == ""
    return twin.wait()


def test_a_step_adds_one_site_with_the_phase_in_view_and_one_count():
    board = Dashboard(tab="chain", E=1.2, r0=0.9).wait()
    for site in range(1, 6):
        if site == 3:
            board.tab.choose_phase(180)
        before, (r, phase) = counts(board), charts(board)["one-step"].handles
        board.step()
        landed = abs(1 / r.value + 1.2 * np.exp(1j * math.radians(phase.value)))
        assert list(counts(board) - before) == list(np.histogram(landed, 40, (0, 4))[0])
        assert (board.tab.wave.sites, board.after) == (site, site)
        assert [board.tab.wave.ratios[-1], board.tab.landed] == pytest.approx([landed] * 2)
    assert board.tab.wave.ratios[3] == pytest.approx(nhdash.t_minus(board.tab.wave.ratios[2], 1.2))
    assert list(reopened(board).tab.wave.ratios) == list(board.tab.wave.ratios)
    board.reset()
    assert (board.wait().tab.wave.sites, board.phases, board.after) == (0, "", 1)


def test_phases_of_zero_lead_to_the_fixed_point():
    phases = ",".join(f"{site}:0" for site in range(20))
    board = Dashboard(tab="chain", phases=f"{phases},20:-180", reached="sites:21").wait()
    assert board.tab.wave.ratios[-2:] == pytest.approx(list(nhdash.images(1.7, 1).values()))


def test_play_speeds_up_and_ends_with_the_chain_that_steps_would_give():
    board, lengths = Dashboard(tab="chain", paused=False), []
    while board.poll().busy:
        lengths.append(board.tab.wave.sites)
    assert lengths[0] == 0 and set(range(20)) < set(lengths) and lengths[-1] == 10_000
    assert (board.status(), board.after) == ("Finished", 30)
    short = Dashboard(tab="chain", reached="sites:9").wait().tab.wave
    assert list(board.tab.wave.ratios[:10]) == list(short.ratios)
    table = nhdash.curves(1.7, variance=True)
    spread = math.sqrt(table.variance[0] * 10_000)
    assert board.tab.wave.log_modulus[-1] == pytest.approx(10_000 * table.gamma[0], abs=4 * spread)
    assert reopened(board).tab.wave.sites == 10_000


def test_the_tab_opens_still_and_leaves_the_others_as_they_were():
    for paused in False, True:
        board = Dashboard(paused=paused)
        board.visit("chain")
        assert board.paused
        board.choose("paused", not paused)
        board.visit("overview")
        assert board.paused == paused


def test_dragging_r_starts_again_with_the_same_phase():
    board = Dashboard(tab="chain", reached="sites:7").wait()
    phase = board.tab.wave.phases[-1]
    board.tab.start_from(2.5)
    wave = board.wait().tab.wave
    assert (list(wave.ratios), wave.phases[0], board.r0) == ([2.5], round(phase), 2.5)


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("phases", "90"), ("phases", "0:1.5"), ("phases", "-1:0"), ("r0", "0"), ("after", "31"),
        ("phases", ",".join(f"{site}:0" for site in range(101))), ("reached", "sites:10001"),
    ],
)  # fmt: skip
def test_a_bad_key_is_named(key, text):
    with pytest.raises(nhdash.InputError, match=f"^{key}"):
        Dashboard(tab="chain").choose(key, text)


@pytest.mark.parametrize("energy", [0.05, 1, 1.7, 10])
@pytest.mark.parametrize("after", [1, 2, 3, 5])
def test_the_drawn_curve_follows_the_density_between_its_points(energy, after):
    chart = charts(Dashboard(tab="chain", E=energy, after=after).wait())["after"]
    (curve,) = (layer for layer in chart.layers if layer.kind == "line")
    middles, top = (curve.x[1:] + curve.x[:-1]) / 2, chart.y.limits[1]
    drawn, truth = (
        (curve.y[1:] + curve.y[:-1]) / 2,
        nhdash.density(energy, after=after).pdf(middles),
    )
    wide = np.diff(curve.x) > np.ptp(chart.x.limits) / 3000
    assert np.abs(np.minimum(drawn, top) - np.minimum(truth, top))[wide].max() < top / 100


def test_the_readouts_are_those_of_the_chain_and_of_the_reference():
    board = Dashboard(tab="chain", E=1, r0=2, phases="0:0,1:0", reached="sites:2", fan="chains")
    said, truth = board.wait().tab.readouts(), reference("variance")
    growth = math.log((1 + 1 / 2) * (1 + 1 / 1.5))
    assert [said["log|ψₙ|"], said["log|ψₙ|/n"]] == [f"{growth:.3f}", f"{growth / 2:.4f}"]
    assert float(said["γ"]) == pytest.approx(nhdash.curves(1).gamma[0], abs=1e-8)
    (variance,) = truth["variance"][truth["energy"] == 1]
    assert said["σ²"] == f"{variance:.5f}"


def test_animate_keeps_n():
    board = Dashboard(tab="chain", after=2, animate=True)
    while board.poll().tab.wave.sites < 5:
        pass
    assert board.after == 2


def test_a_ratio_beyond_the_histogram_is_counted_in_words():
    board = Dashboard(tab="chain", r0=0.3, phases="0:0", reached="sites:1")
    assert counts(board).sum() == 0
    assert charts(board)["wave"].inset.layers[-1].point_notes == ["1 beyond\nthe axis"]


def test_a_downloaded_picture_cuts_nothing_off():
    for name, chart in charts(Dashboard(tab="chain", reached="sites:7").wait()).items():
        pixels = imread(io.BytesIO(to_image([chart], "png", {})))
        assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 1, name


def test_a_zoom_gets_its_own_points_and_bins():
    curve = Dashboard(tab="chain", after=3, zoom="after:2.18,2.19,1,2").wait().tab.stepped
    assert np.sum((curve.r > 2.18) & (curve.r < 2.19)) > 240
    assert curve.edges[[0, -1]].tolist() == [2.18, 2.19]


def handle(visitor, name):
    return visitor.page.get_by_role("slider", name=name)


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(visitor, name, chart, x, y, finger=False):
    end = visitor.pixel(chart, x, y)
    path = np.linspace(centre(handle(visitor, name)), end, 8).tolist()
    if not finger:
        visitor.page.mouse.move(*path[0])
        visitor.page.mouse.down()
        visitor.page.mouse.move(*end, steps=8)
        visitor.page.mouse.up()
        return
    session = visitor.context.new_cdp_session(visitor.page)
    for kind, (left, top) in zip(["touchStart", *["touchMove"] * 7], path, strict=True):
        session.send(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": left, "y": top}]}
        )
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def next_r(visitor):
    return math.hypot(*(visitor.series("one-step", "next r", axis)[1] for axis in "xy"))


def test_the_browser_draws_the_step_that_the_server_would_without_asking_it(visit):
    visitor = visit("tab=chain").status_is("Paused")
    visitor.page.evaluate(_SILENCE)
    drag(visitor, "The ratio r", "one-step", 1.6, 0)
    drag(visitor, "The phase φ", "one-step", 1.6 + 1, 1)
    r, phase = (
        float(handle(visitor, name).get_attribute("aria-valuenow"))
        for name in ("The ratio r", "The phase φ")
    )
    assert [r, phase] == pytest.approx([1 / 1.6, 45], rel=0.05)
    chart = charts(Dashboard(tab="chain", r0=r, phases=f"0:{phase}").wait())["one-step"]
    shapes = visitor.drawn("one-step").evaluate(_SHAPES)
    for layer, (x, y, words) in zip(chart.layers, shapes, strict=True):
        np.testing.assert_allclose(np.array(x + y, float), [*layer.x, *layer.y], atol=1e-12)
        assert words == layer.point_notes
    assert "r0" not in visitor.query


def test_a_spike_has_no_finite_height_and_a_far_start_keeps_its_handle(visit):
    visitor = visit("tab=chain&r0=5", has_touch=True).status_is("Paused")
    (spike, _), (height, _) = (visitor.series("after", "1/√x spike", axis) for axis in "xy")
    visitor.points_at("after", spike, height, "1/√x spike at T₊r₀")
    expect(visitor.page.locator(".bk-tooltip-row-value", has_text=f"{height:.3g}")).to_have_count(0)
    visitor.page.touchscreen.tap(*visitor.pixel("after", spike, height))
    expect(visitor.page.locator(".tapped span:visible")).to_have_text(re.compile(r"T₊r₀\s.*: 1.9$"))
    assert "1/√x spike,1.9,inf," in visitor.download("after", "CSV").decode()

    expect(handle(visitor, "The start r₀")).to_have_attribute("data-beyond", "right")
    drag(visitor, "The start r₀", "after", 2, 1)
    visitor.until(lambda: float(visitor.query["r0"]) == pytest.approx(2, abs=0.02))
    left = handle(visitor, "The ratio r").bounding_box()["x"]
    handle(visitor, "The ratio r").press("ArrowRight")
    assert handle(visitor, "The ratio r").bounding_box()["x"] > left


def test_a_hand_makes_a_chain_that_outlasts_a_reload_and_back(visit):
    visitor = visit("steps=1e3")
    visitor.press("Chain")
    visitor.until(lambda: len(visitor.series("after", "P₁")))
    drag(visitor, "The phase φ", "one-step", 2.6, 0.05)
    visitor.press("Step")
    visitor.until(lambda: visitor.readout("log|ψₙ|") == f"{math.log(2.7):.3f}")
    expect(handle(visitor, "The ratio r")).to_have_attribute("aria-valuenow", "2.7")
    visitor.page.mouse.click(*visitor.pixel("one-step", -1.5, 0.02))
    for key in "ArrowUp", "ArrowUp", "ArrowLeft", "s":
        handle(visitor, "The phase φ").press(key)
    second = abs(1 / 2.7 + 1.7 * np.exp(1j * math.radians(185)))
    wave = pytest.approx(np.log([1, 2.7, 2.7 * second]))

    def is_as_made():
        visitor.until(lambda: len(visitor.series("after", "P₂")))
        visitor.until(lambda: visitor.series("wave", "this chain") == wave)
        assert visitor.series("after", "this chain", "x") == pytest.approx([second])
        assert visitor.query.items() >= {"phases": "0:0,1:185", "reached": "sites:2"}.items()

    is_as_made()
    visitor.reload()
    is_as_made()
    visitor.press("Overview")
    visitor.status_is("Finished").page.go_back()
    is_as_made()

    drag(visitor, "The start r₀", "after", 2, 1)
    visitor.until(lambda: float(visitor.query.get("r0", 0)) == pytest.approx(2, abs=0.02))
    handle(visitor, "Steps n").press("Home")
    spikes = pytest.approx([2.2, 1.2], abs=0.01)
    visitor.until(lambda: visitor.series("after", "1/√x spike", "x") == spikes)
    assert visitor.extent("after")[0] == [0, 4]
    visitor.card("one-step").get_by_role("img").press("ArrowRight")
    visitor.until(lambda: visitor.readout("sites added") == "0")


def test_the_tours_opening_works_as_written_on_a_phone(visit):
    visitor = visit("steps=1e3", **PHONE)

    def tap(name):
        visitor.page.get_by_role("button", name=name, exact=True).tap()

    def leads(chart):
        expect(visitor.card(chart)).to_contain_class("taught")
        expect(visitor.card(chart)).to_be_in_viewport(ratio=0.98)

    tap("Tour")
    leads("wave")
    for sites in 1, 2, 3:
        tap("Step")
        visitor.until(lambda n=sites: visitor.series("wave", "ratios", "y", "inset").sum() == 2 * n)
    tap("Play")
    visitor.until(lambda: len(visitor.series("wave", "this chain")) > 6)
    tap("Fan")
    visitor.until(lambda: len(visitor.series("wave", "30 others")))
    tap("Next")
    leads("one-step")
    expect(handle(visitor, "The ratio r")).to_have_attribute("aria-valuenow", "1")
    assert handle(visitor, "The phase φ").bounding_box()["width"] >= 44
    drag(visitor, "The phase φ", "one-step", -0.7, 0, finger=True)
    assert next_r(visitor) == pytest.approx(0.7)
    drag(visitor, "The ratio r", "one-step", 0.4, 0, finger=True)
    visitor.until(lambda: float(visitor.query.get("r0", 0)) == pytest.approx(2.5, rel=0.15))
    leads("one-step")
    tap("Next")
    leads("after")
    for title in "P₁: 1/√x spikes", "P₂: jumps and log peaks", "P₃: √x cusps":
        expect(visitor.card("after").locator("h2")).to_have_text(title)
        tap("Steps n: one more")
