import numpy as np
import pytest
from playwright.sync_api import expect

import nhdash

pytestmark = pytest.mark.slow

_PICTURE = """(card) => {
    const { image, dw } = card.figures.plot.plot.renderers[0].data_source.data
    if (!image.length) return { shape: [0, 0], width: NaN }
    const [rows, columns] = image[0].shape
    const middle = image[0][(rows / 2) * columns + (columns - 1) / 2]
    return { shape: [rows, columns], width: dw[0], middle }
}"""


def picture(visitor):
    return visitor.drawn("atlas").evaluate(_PICTURE)


def test_the_atlas_is_drawn_named_and_leads_to_the_microscope(visit):
    visitor = visit("tab=atlas&steps=1e4")
    visitor.until(lambda: picture(visitor)["shape"] == [360, 1025])
    assert picture(visitor)["middle"] == pytest.approx(nhdash.density(1.25).pdf(2.00556), rel=1e-3)
    expect(visitor.card("atlas").locator(".colour-bar span").first).to_have_text("0")
    for energy in 0, 2.5:
        above, below = (visitor.pixel(name, energy, 0)[0] for name in ("atlas", "resonances"))
        assert above == pytest.approx(below, abs=1)
    visitor.points_at("atlas", 1.2, nhdash.images(1.2)["T₊T₋r₊"], "T₊T₋r₊")
    visitor.page.mouse.click(*visitor.pixel("atlas", 1.7, 1.24))
    visitor.until(lambda: visitor.readout("near the image") == "T₋r₊")
    energy = float(visitor.query["E"])
    assert energy == pytest.approx(1.7, abs=0.006)
    visitor.until(lambda: visitor.readout("P") != "…")
    density, r = (visitor.series("slice", "solver", column) for column in "xy")
    assert density == pytest.approx(nhdash.density(energy).pdf(r))
    visitor.press("Open this point in the microscope")
    expect(visitor.card("closeup")).to_be_visible()
    visitor.until(lambda: visitor.readout("T₋r₊") == f"{nhdash.images(energy)['T₋r₊']:.9g}")


def test_zooming_solves_the_new_window_and_moves_the_plots_around_it(visit):
    visitor = visit("tab=atlas&picture=log").status_is("Finished")
    visitor.drag("atlas", (0.5, 1), (0.8, 2))
    visitor.until(lambda: picture(visitor)["width"] < 0.4 and picture(visitor)["shape"][1] == 1025)
    visitor.status_is("Finished")
    energies, ratios = (
        np.array(visitor.query[key].split(","), float) for key in ("energies", "ratios")
    )
    assert [*energies, *ratios] == pytest.approx([0.5, 0.8, 1, 2], abs=0.02)
    truth = nhdash.density(energies.mean()).pdf(ratios.mean() + np.ptp(ratios) / 720)
    assert 10 ** picture(visitor)["middle"] == pytest.approx(truth, rel=1e-3)
    assert visitor.extent("resonances")[0] == energies.tolist()
    assert visitor.extent("slice")[1] == ratios.tolist()
    visitor.card("atlas").get_by_label("Undo zoom").click()
    visitor.until(lambda: picture(visitor)["width"] > 2.5)
    assert visitor.extent("atlas") == [[0, 2.5], [0, 4]]


def test_the_atlas_and_its_slice_return_to_the_view_that_the_link_holds(visit):
    visitor = visit("tab=atlas").status_is("Finished")
    visitor.drag("slice", (0.1, 1.8), (1, 2.6))
    visitor.until(lambda: visitor.extent("atlas")[1][0] > 1.7)
    visitor.card("resonances").get_by_label("Undo zoom").click()
    visitor.until(lambda: visitor.extent("slice")[1] == visitor.extent("atlas")[1] == [0, 4])
    visitor.card("atlas").get_by_role("img").press("ArrowLeft")
    visitor.until(lambda: visitor.extent("atlas")[0] == [0, 2.5])


def test_the_tour_chooses_the_resonance_at_three_halves(visit):
    visitor = visit("lesson=11").status_is("Finished")
    x, y = (visitor.series("resonances", "solver", column) for column in "xy")
    assert np.interp(1.5, x, y) == pytest.approx(-6.5341, abs=0.15)
    visitor.page.mouse.click(*visitor.pixel("resonances", 1.51, 0))
    visitor.until(lambda: visitor.readout("bond signs") == "+ + +")
    assert (visitor.query["E"], visitor.readout("one image")) == ("1.5", "T₋r₊ = 1")
    visitor.press("ρ")
    visitor.until(lambda: 0.145 < visitor.series("resonances", "solver").max() < 0.146)
    visitor.field("Resonance order").select_option(label="3")
    visitor.field("Resonance").select_option(label="1/√2 (order 3)")
    expect(visitor.card("resonance-state")).to_contain_text("Bound state at 1/√2")


def test_a_zoom_on_rho_brings_new_points(visit):
    def in_view():
        x = visitor.series("rho", "solver", "x")
        return x[(x > 1.14) & (x < 1.2)]

    visitor = visit("steps=1e3").status_is("Finished")
    assert len(in_view()) == 5
    visitor.drag("rho", (1.14, 0.13), (1.2, 0.15))
    visitor.until(lambda: len(in_view()) > 20)
    assert np.ptp(visitor.extent("rho")[0]) < 0.1
    visitor.card("rho").get_by_label("Undo zoom").click()
    visitor.until(lambda: len(in_view()) == 5)


def test_a_kink_is_named_and_chosen_and_pins_follow_to_other_tabs(visit):
    visitor = visit("tab=microscope&steps=1e4&width=0.3").status_is("Finished")
    kink = 2.1 - nhdash.r_plus(1.7), nhdash.density(1.7).pdf(2.1)
    visitor.points_at("closeup", *kink, "near T₊²T₋r₊")
    visitor.page.mouse.click(*visitor.pixel("closeup", *kink))
    visitor.until(lambda: visitor.query.get("point") == "T+T+T-r+")
    visitor.press("P″")
    expect(visitor.card("curvature")).to_contain_text("Curvature")
    visitor.until(lambda: visitor.series("curvature", "solver").min(initial=0) < -100)
    assert visitor.card("curvature").bounding_box()["width"] > 600
    assert visitor.page.locator(".card:visible").count() == 4
    visitor.unfold()
    visitor.press("Pin this P")
    visitor.press("1.2")
    visitor.until(
        lambda: len(visitor.series("curvature", "E = 1.7")) and visitor.query["E"] == "1.2"
    )
    shared = visit(f"steps=1e3&E=1.2&pins={visitor.query['pins']}").status_is("Finished")
    r, pinned = (shared.series("density", "E = 1.7", column) for column in "xy")
    assert len(r) > 500 and pinned == pytest.approx(nhdash.density(1.7).pdf(r))
