import math

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support import reference


def markers_are_those_of(visitor, energy):
    fixed = (energy + math.sqrt(energy**2 + 4)) / 2
    shown = visitor.series("density", "singularities", "x")
    return len(shown) == 2 and np.allclose(shown, [fixed, abs(energy - 1 / fixed)], atol=1e-12)


def distance_from_reference(visitor):
    rows = reference("density")
    rows = rows[(rows["energy"] == 1.7) & (rows["r"] % 0.5 == 0)]
    x, y = (visitor.series("density", "Monte Carlo", column)[1:-1:2] for column in "xy")
    mass = np.append(0, np.cumsum(y)) * (x[1] - x[0])
    return np.abs(np.interp(rows["r"], np.append(x, 4), mass) - rows["cdf"]).max()


def test_the_histogram_starts_noisy_converges_and_stops(visit):
    visitor = visit("steps=1e9&paused=1").status_is("Paused")
    assert visitor.readout("steps") == "500"
    assert distance_from_reference(visitor) > 2e-3
    visitor.press("Play")
    visitor.status_is("Finished")
    assert visitor.readout("steps") == "1.00×10⁹"
    assert distance_from_reference(visitor) < 1e-4
    assert (visitor.readout("γ"), visitor.readout("ρ")) == ("0.530918480", "0.0232619")
    assert visitor.series("gamma", "Monte Carlo") == pytest.approx(0.530918, abs=5e-5)


def test_all_four_plots_are_on_the_first_screen(visit):
    visitor = visit("paused=1")
    for chart in ("density", "gamma", "rho", "map"):
        expect(visitor.card(chart)).to_be_in_viewport(ratio=1)
        assert visitor.card(chart).locator(".figure").bounding_box()["height"] > 220


def test_every_way_of_choosing_e_moves_the_markers(visit):
    visitor = visit("E=0.9&steps=1e4").status_is("Finished")
    assert markers_are_those_of(visitor, 0.9)
    for text, energy in ("2/√3", 2 / math.sqrt(3)), ("1,7", 1.7), ("-0.6+0.8i", 1):
        visitor.type("Energy E", text)
        visitor.until(lambda energy=energy: markers_are_those_of(visitor, energy))
    visitor.press("2.2")
    visitor.until(lambda: markers_are_those_of(visitor, 2.2))
    assert visitor.series("density", "support", "x") == pytest.approx(
        [1.558258, 2.841742], abs=1e-6
    )
    visitor.page.wait_for_timeout(100)
    visitor.page.get_by_role("slider").press("ArrowLeft")
    visitor.until(lambda: markers_are_those_of(visitor, 2.19))
    for chart, energy in ("gamma", 1.5), ("rho", 0.5):
        visitor.page.mouse.click(*visitor.pixel(chart, energy, 0.1))
        visitor.until(lambda energy=energy: abs(float(visitor.query["E"]) - energy) < 0.01)
        visitor.until(lambda: markers_are_those_of(visitor, float(visitor.query["E"])))
        expect(visitor.field("Energy E")).to_have_value(visitor.query["E"])


@pytest.mark.slow
def test_no_frame_of_the_old_energy_follows_a_change(visit):
    visitor = visit("E=0.7&steps=1e11")
    visitor.until(lambda: "×" in visitor.readout("steps"))
    visitor.card("density").evaluate("""(card) => {
        const { renderers } = card.figures.plot.plot
        const [histogram, rules] = renderers.map((each) => each.data_source)
        window.seen = []
        const note = () => queueMicrotask(() => seen.push([rules.data.x[0], histogram.data.x[0]]))
        for (const source of [histogram, rules]) source.properties.data.change.connect(note)
    }""")
    visitor.press("2.2")
    visitor.until(lambda: markers_are_those_of(visitor, 2.2))
    visitor.until(lambda: "×" in visitor.readout("steps"))

    def after():
        return [start for fixed, start in visitor.page.evaluate("seen") if fixed > 2]

    visitor.until(lambda: len(after()) > 10)
    assert all(start is None or start > 1 for start in after())  # the old window began at 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("label", "text", "cause"),
    [
        ("Energy E", "1,000", "ambiguous"),
        ("Energy E", "<b>x</b>", "'<b>x</b>'"),
        ("Step budget", "1e12", "outside the range"),
    ],
)
def test_bad_input_gets_a_message_and_keeps_the_state(visit, label, text, cause):
    visitor = visit("E=1.2&steps=1e3").status_is("Finished")
    before = visitor.query
    visitor.type(label, text)
    expect(visitor.notice).to_contain_text(cause)
    assert visitor.query == before
    assert markers_are_those_of(visitor, 1.2)
    visitor.press("0.7")
    expect(visitor.notice).to_be_hidden()


def test_pause_step_and_reset_from_the_keyboard(visit):
    visitor = visit()
    visitor.page.keyboard.press("p")
    visitor.status_is("Paused")
    visitor.page.keyboard.press("r")
    visitor.until(lambda: visitor.readout("steps") == "500")
    visitor.page.keyboard.press("s")
    visitor.until(lambda: visitor.readout("steps") == "1\u202f000")
    visitor.page.wait_for_timeout(500)
    assert visitor.readout("steps") == "1\u202f000"


def test_zoom_survives_updates_and_hover_shows_values(visit):
    visitor = visit("steps=1e11")
    visitor.until(lambda: len(visitor.series("density", "solver")))
    visitor.page.mouse.move(*visitor.pixel("density", 1.6, 0.564), steps=3)
    expect(visitor.page.locator(".bk-tooltip-content").first).to_contain_text("0.56")
    visitor.drag("density", (1, 1.2), (2.5, 0.2))
    zoomed, heights = visitor.extent("density"), visitor.series("density", "Monte Carlo")
    assert zoomed[0] == pytest.approx([1, 2.5], abs=0.03)
    visitor.until(lambda: (visitor.series("density", "Monte Carlo") != heights).any())
    visitor.press("1.2")
    visitor.until(
        lambda: markers_are_those_of(visitor, 1.2) and len(visitor.series("density", "solver"))
    )
    assert visitor.extent("density") == zoomed
    visitor.card("density").get_by_label("Undo zoom").click()
    assert visitor.extent("density")[0] == [0, 4]


@pytest.mark.slow
def test_a_new_figure_with_other_labels_raises_no_complaint(visit):
    visitor = visit("lesson=4&E=2.2&steps=1e3&log=1").status_is("Finished")
    visitor.press("Next")  # which changes the axis and E in one frame
    visitor.until(lambda: markers_are_those_of(visitor, 1.5))
    assert visitor.complaints == []


@pytest.mark.slow
def test_a_sweep_streams_points_with_error_bars(visit):
    visitor = visit("steps=1e3")
    visitor.field("Monte Carlo sweep over E").check()
    visitor.until(lambda: len(visitor.series("rho", "sweep")) == 44)
    low, high = (visitor.series("rho", "sweep", end)[13] for end in ("y0", "y1"))
    assert abs((low + high) / 2 - 0.11937) < 2 * (high - low) < 0.01
    assert visitor.series("gamma", "sweep")[13] == pytest.approx(0.0819896, abs=2e-4)


@pytest.mark.slow
def test_browsers_do_not_affect_each_other(visit):
    first, second = visit("steps=1e3").status_is("Finished"), visit("steps=1e3")
    second.press("0.7")
    second.press("Dark")
    second.until(lambda: second.query.get("theme") == "dark")
    assert markers_are_those_of(first, 1.7)
    assert first.query == {"tab": "overview", "E": "1.7", "seed": "0", "steps": "1000"}


@pytest.mark.slow
def test_animation_moves_e(visit):
    visitor = visit("E=1")
    visitor.field("Animate").check()
    visitor.until(lambda: float(visitor.field("Energy E").input_value()) > 1.05)
    visitor.press("Pause")
    visitor.status_is("Paused")
    assert markers_are_those_of(visitor, float(visitor.query["E"]))
    expect(visitor.field("Energy E")).to_have_value(visitor.query["E"])
