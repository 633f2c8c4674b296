"""The header's menu, the side panel's fold, and the energy at which Series opens."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import nhdash

QUICK = "steps=1e3&effort=1e3&size=20"
PHONE = {"size": (375, 667), "has_touch": True, "is_mobile": True}


def button(visitor, name):
    return visitor.page.get_by_role("button", name=name, exact=True)


def menu(visitor):
    return visitor.page.get_by_role("button", name="The paper")


def shows(visitor, tab, energy):
    visitor.until(lambda: (visitor.query["tab"], visitor.query["E"]) == (tab, energy))
    expect(visitor.field("Energy E")).to_have_value(energy)


def test_the_papers_tabs_are_in_a_menu_that_the_keyboard_works(visit):
    visitor = visit(QUICK)
    keys, tabs = visitor.page.keyboard, visitor.page.get_by_role("navigation").get_by_role("button")
    expect(tabs).to_have_text(["Overview", "Chain", "Atlas", "Microscope", "Spectrum", "The paper"])
    button(visitor, "Spectrum").focus()
    for key in "Tab", "Enter", "Tab", "ArrowDown":
        keys.press(key)
    expect(menu(visitor)).to_have_attribute("aria-expanded", "true")
    expect(button(visitor, "Methods")).to_be_focused()
    keys.press("Enter")
    expect(visitor.card("method")).to_be_visible()
    expect(menu(visitor)).to_be_focused()
    expect(menu(visitor)).to_have_accessible_name(re.compile("The paper ?: Methods"))
    expect(tabs).to_have_count(6)
    for leaving in ["Escape"], ["ArrowUp", "Tab"]:
        keys.press("Space")
        expect(tabs).to_have_count(9)
        for key in leaving:
            keys.press(key)
        expect(menu(visitor)).to_have_attribute("aria-expanded", "false")


@pytest.mark.slow
def test_a_finger_works_the_menu_and_the_fold(visit):
    visitor = visit(QUICK, **PHONE)
    fold = visitor.page.get_by_text("More settings and numbers")
    menu(visitor).tap()
    items = [button(visitor, name) for name in ("Series", "Methods", "Peak & edge")]
    for target in menu(visitor), *items:
        expect(target).to_be_in_viewport(ratio=0.99)
    for target in menu(visitor), *items, fold:
        assert min(target.bounding_box()[side] for side in ("width", "height")) >= 44
    visitor.page.locator("h1").tap()
    expect(items[0]).to_be_hidden()
    fold.tap()
    expect(visitor.page.get_by_label("Seed", exact=True)).to_be_in_viewport()
    menu(visitor).tap()
    items[2].tap()
    expect(visitor.card("rho-roughness")).to_be_in_viewport(ratio=0.98)


def test_series_opens_where_it_works_and_gives_the_energy_back(visit):
    visitor = visit(f"E=1.2&{QUICK}")
    visitor.press("Series")
    shows(visitor, "series", "0.4")
    visitor.press("P")
    visitor.until(lambda: visitor.query.get("expanded") == "density")
    visitor.reload()
    expect(visitor.page.get_by_text("The other tabs keep E = 1.2")).to_be_visible()
    expect(visitor.status_is("Finished").page.locator(".remarks")).to_be_empty()
    r, summed = (visitor.series("series-density", "series to E⁸", axis)[::20] for axis in "xy")
    assert np.abs(summed - nhdash.density(0.4).pdf(r)).max() < 0.02
    visitor.press("Overview")
    shows(visitor, "overview", "1.2")
    visitor.page.go_back()
    shows(visitor, "series", "0.4")
    visitor.type("Energy E", "0.3")
    visitor.press("Overview")
    shows(visitor, "overview", "0.3")


def test_the_fold_hides_the_rare_controls_and_stays_as_it_was_left(visit):
    visitor = visit("tab=microscope&steps=1e5").status_is("Finished")
    pane = visitor.page.locator("aside")
    controls = pane.locator("button, input, select").locator("visible=true")
    seed, chi = pane.get_by_label("Seed", exact=True), pane.get_by_text("χ² per bin")
    expect(controls).to_have_count(7)
    expect(chi).to_be_hidden()
    visitor.unfold()
    before = visitor.readout("χ² per bin")
    seed.fill("3")
    seed.press("Enter")
    visitor.until(lambda: visitor.readout("χ² per bin") not in (before, "…"))
    expect(seed).to_be_focused()
    visitor.until(lambda: visitor.query["seed"] == "3")
    visitor.reload()
    expect(seed).to_be_visible()
    expect(chi).to_be_visible()
    pane.get_by_text("More settings and numbers").click()
    visitor.reload()
    expect(controls).to_have_count(7)


def test_methods_names_the_winner_on_the_page(visit):
    visitor = visit("tab=methods&effort=1e3&reached=monte-carlo:3").status_is("Paused")
    pane = visitor.page.locator("aside")
    expect(pane.get_by_text("will be ranked")).to_have_count(2)
    visitor.press("Play")
    expect(pane.get_by_text("wins. Second is the paper's grid")).to_have_count(2)
