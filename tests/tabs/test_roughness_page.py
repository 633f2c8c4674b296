import itertools

import numpy as np
import pytest
from playwright.sync_api import expect

import nhdash
from nhdash.notebook import Dashboard, charts
from tests.support import reference

R_PLUS = nhdash.r_plus(1.7)


def test_the_roughness_is_of_the_point_while_it_is_in_view_and_otherwise_of_the_middle():
    board = Dashboard(tab="microscope", estimator="none", window=(2.1, 2.17), pins="1.5").wait()
    assert (board.tab.roughness.r, board.tab.pinned_roughness[0].r) == (R_PLUS, 2)
    board.tab.choose_width(1e-3)
    assert board.wait().tab.window == pytest.approx((R_PLUS - 5e-4, R_PLUS + 5e-4))

    board.choose("window", (1.7, 1.8))
    assert board.wait().tab.roughness.r == 1.75
    assert board.tab.pinned_roughness[0].r == pytest.approx(2 + 1.75 - R_PLUS)
    assert charts(board)["roughness"].title == "Roughness of P(1.75) at E = 1.7"
    board.tab.choose_width(1e-9)
    assert board.wait().tab.window == pytest.approx((1.75 - 5e-6, 1.75 + 5e-6), abs=1e-12)


@pytest.mark.parametrize(
    ("choices", "said"), [({"E": 101}, "up to E = 100"), ({"E": "1/√2", "point": "T+T-r+"}, "far")]
)
def test_a_roughness_that_cannot_be_measured_says_why(choices, said):
    board = Dashboard(tab="microscope", estimator="none", **choices)
    assert said in board.cards["roughness"].chart(board.poll().tab).caption
    board.leave()


def test_a_dive_narrows_in_small_steps_and_back_returns_to_its_start():
    board = Dashboard(tab="microscope", steps=1000, window=(2.1622, 2.1626)).wait()
    run, widths = board.tab.run, [4e-4]
    board.tab.toggle_dive()
    while board.poll().busy:
        if board.tab.close and board.choices.width != widths[-1]:
            widths.append(board.choices.width)
            assert board.tab.close.r[[0, -1]] - R_PLUS == pytest.approx(
                [-widths[-1] / 2, widths[-1] / 2], rel=1e-6
            )
    assert all(0.93 < b / a < 1 for a, b in itertools.pairwise(widths))
    assert len(widths) > 60
    assert (board.choices.width, board.choices.dive, board.choices.derivative) == (1e-5, False, 2)
    assert board.tab.run.settings.window == board.tab.window
    board.tab.back()
    assert board.wait().tab.window == (2.1622, 2.1626) and board.tab.run is run


@pytest.mark.parametrize(
    ("stop", "returns"),
    [
        (lambda board: board.tab.toggle_dive(), False),
        (lambda board: board.toggle_pause(), False),
        (lambda board: (board.visit("overview"), board.visit("microscope")), False),
        (lambda board: board.tab.back(), True),
        (lambda board: board.tab.reset_zoom(), True),
    ],
)
def test_a_dive_can_be_stopped(stop, returns):
    board = Dashboard(tab="microscope", estimator="none", derivative=1, paused=True).wait()
    board.tab.toggle_dive()
    while board.poll().choices.width > 0.01:
        pass
    stop(board)
    width = board.wait().choices.width
    assert width == 0.02 if returns else 0.009 < width <= 0.01
    assert board.choices.derivative == 1


def test_a_researcher_asks_whether_a_kink_is_singular(visit):
    visitor = visit("tab=microscope&E=1.2&steps=1000").status_is("Finished")
    expect(visitor.card("roughness")).to_contain_text("smooth but not analytic here, down to a w")
    beside, close = (visitor.card(name).bounding_box() for name in ("roughness", "closeup"))
    assert beside["y"] == close["y"] and beside["x"] > close["x"]
    truth = reference("roughness")
    assert visitor.series("roughness", "solver")[0] == pytest.approx(truth[12]["roughness"])
    visitor.field("Point").select_option("T₋r₊")
    wanted = pytest.approx(truth[16]["roughness"])
    visitor.until(lambda: visitor.series("roughness", "solver")[:1].sum() == wanted)

    visitor.page.mouse.click(*visitor.pixel("roughness", 1e-3, 1e-10))
    visitor.until(lambda: "width" in visitor.query)
    width = float(visitor.query["width"])
    assert width == pytest.approx(1e-3, rel=0.05)
    visitor.field("Log distance").check()
    visitor.until(lambda: "log_distance" in visitor.query)
    visitor.reload()
    visitor.status_is("Finished")
    assert visitor.series("roughness", "width", "x") == pytest.approx([width])
    assert visitor.extent("closeup")[0] == pytest.approx([width / 2e4, width / 2])
    visitor.page.mouse.click(*visitor.pixel("closeup", 5e-5, np.mean(visitor.extent("closeup")[1])))
    visitor.until(lambda: float(visitor.query["width"]) == pytest.approx(1e-4, rel=0.05))

    visitor.press("Dive")
    visitor.until(lambda: visitor.query["width"] == "1e-05" and "dive" not in visitor.query)
    visitor.status_is("Finished")
    assert visitor.extent("curvature")[0][1] == pytest.approx(5e-6)
    expect(visitor.page.get_by_role("button", name="Dive")).to_be_visible()


@pytest.mark.slow
def test_peak_and_edge_shows_the_chosen_resonance(visit):
    visitor = visit("tab=questions").status_is("Finished")
    visitor.card("rho-roughness").get_by_text("1.5", exact=True).click()
    visitor.until(lambda: visitor.query.get("leading") == "2")
    visitor.reload()
    visitor.status_is("Finished")
    widths, values = (
        visitor.series("rho-roughness", "resonance, E = 1.5", column) for column in "xy"
    )
    expected = reference("rho_roughness")[3]
    assert values[np.isclose(widths, 0.01)] == pytest.approx([expected["roughness"]], rel=0.02)
    expect(visitor.card("rho-roughness")).to_contain_text("not a cusp")
