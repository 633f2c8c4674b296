"""Buttons, keys and texts say what is so."""

import pytest
from playwright.sync_api import expect

from tests.support import svg_texts


def button(visitor, name):
    return visitor.page.get_by_role("button", name=name, exact=True)


def test_methods_offers_replay_at_its_end_and_names_fields_as_they_are_labelled(visit):
    for _ in range(2):  # the second has finished before its page has been drawn
        visitor = visit("tab=methods&effort=1e3").status_is("Finished")
        expect(button(visitor, "Replay")).to_be_visible()
    for label in "Steps", "ΔE":
        visitor.type(label, "-1")
        expect(visitor.notice).to_contain_text(f"{label}: '-1'")
    texts = " ".join(visitor.page.locator("dd").all_inner_texts())
    assert "×10⁻" in texts and "e-" not in texts


def test_an_embedded_animation_can_be_stopped(visit):
    visitor = visit("embed=rho&animate=1&steps=1e3")
    visitor.press("Pause")
    expect(button(visitor, "Play")).to_be_visible()
    expect(button(visitor, "Step")).to_be_hidden()


def test_shortcuts_work_on_other_keyboards_and_share_in_full_screen(visit):
    visitor = visit("full=density&steps=1e3").status_is("Finished")
    visitor.press("Share")
    assert "full=density" in visitor.field("Link").input_value()
    visitor.press("Close")

    def strike(key, code):
        visitor.page.locator("main").dispatch_event("keydown", {"key": key, "code": code})

    strike("o", "KeyS")  # Dvorak, whose letters mean what they say
    strike("з", "KeyP")
    visitor.until(lambda: visitor.query.get("paused") == "1")
    strike("(", "Digit5")  # AZERTY
    visitor.until(lambda: visitor.query["tab"] == "spectrum")


def test_a_zoom_shows_only_whole_labels_and_no_inset(visit):
    visitor = visit("steps=1e3&zoom=density:1.3,2.3,0.3,1:gamma:0,1,0,0.3").status_is("Finished")
    visitor.until(lambda: visitor.labels("density") == ["r₊"])
    expect(inset := visitor.card("gamma").locator(".inset")).to_be_hidden()
    assert "γ − log E" not in svg_texts(visitor.download("gamma", "SVG"))
    assert visitor.downloaded == "Lyapunov-exponent-γ-E_E=0..1_γ=0..0.3.svg"
    visitor.card("gamma").get_by_label("Undo zoom").click()
    expect(inset).to_be_visible()


@pytest.mark.slow
def test_each_window_has_its_own_file_name(visit):
    visitor, names = visit("tab=microscope&steps=1e3"), []
    for _ in range(2):
        before = visitor.status_is("Finished").extent("closeup")
        visitor.download("closeup", "CSV")
        with visitor.page.expect_download() as saved:
            visitor.press("Save run")
        names += [visitor.downloaded, saved.value.suggested_filename]
        visitor.press("Zoom in")
        visitor.until(lambda before=before: visitor.extent("closeup")[0] != before[0])
    assert len(set(names)) == 4
    assert names[0] == "Close-up-of-P-at-E=1.7_r-r+=-0.01..0.01.csv"


def test_sliders_are_right_however_soon_the_page_has_loaded(visit):
    visitor = visit("tab=series&E=0.4&order=4")
    visitor.page.add_init_script("performance.now = () => 100")
    visitor.reload()
    for name, value in ("Order of the series", "4"), ("Energy slider", "0.4"):
        assert visitor.page.get_by_role("slider", name=name).input_value() == value
