"""The page says what it shows."""

import re

import pytest
from playwright.sync_api import expect

import nhdash
from nhdash.files.lessons import tour
from nhdash.notebook import Dashboard, charts
from nhdash.tabs import TABS
from tests.support import reference

# Focusing a term explains it at once.
_UNEXPLAINED = """(terms) => terms.filter((term) => {
    term.focus()
    return term.getRootNode().querySelector(".tip").hidden
}).map((term) => term.textContent)"""


@pytest.mark.slow
def test_the_first_screen_has_the_chain_and_about_has_the_citation(visit):
    visitor = visit("steps=1e3")
    model = visitor.page.get_by_role("region", name="The model")
    expect(model).to_be_in_viewport(ratio=1)
    for text in ("ψₙ₊₁", "r′ = |1/r + E", "only its modulus E"):
        expect(model).to_contain_text(text)
    visitor.press("About")
    about = visitor.page.get_by_role("dialog", name="About")
    for text in ("Derrida", "cond-mat/9906235", nhdash.__version__, "fixed point of T₊"):
        expect(about).to_contain_text(text)
    visitor.press("Close")
    visitor.press("Spectrum")
    visitor.field("Model").select_option(label="Hatano–Nelson, box")
    expect(model).to_contain_text("Vₙ ψₙ")


@pytest.mark.slow
def test_a_label_is_explained_on_hover_on_focus_and_on_a_tap(visit):
    visitor = visit("steps=1e3").status_is("Finished")
    page, tip = visitor.page, visitor.page.get_by_role("tooltip")
    page.locator("dt").get_by_text("N", exact=True).hover()
    expect(tip).to_contain_text("fraction of the eigenvalues")
    visitor.card("density").locator("h2 .term").hover()
    for drawn_on_the_canvas in ("fixed point of T₊", "least next ratio", "complex amplitude"):
        expect(tip).to_contain_text(drawn_on_the_canvas)
    page.get_by_text("Energy E").hover()
    expect(tip).to_contain_text("modulus of the complex energy")
    visitor.field("Seed").focus()
    page.keyboard.press("Tab")
    expect(tip).to_contain_text("run stops")
    page.keyboard.press("Escape")
    expect(tip).to_be_hidden()

    phone = visit("steps=1e3", size=(320, 568), is_mobile=True, has_touch=True)
    tip = phone.page.get_by_role("tooltip")
    phone.card("density").locator(".legend").get_by_text("solver").tap()
    expect(tip).to_contain_text("integral equation")
    expect(tip).to_be_in_viewport(ratio=1)
    phone.page.get_by_role("button", name="1.2").tap()
    expect(tip).to_be_hidden()


@pytest.mark.slow
@pytest.mark.parametrize(
    "query",
    [
        "pins=1.2&picture=curvature&beside=linear-closeup&model=hn-box&bias=0.5&ring=1&along=gamma"
        "&states=all&map=winding&expanded=density&method=paper-grid&point=T-r%2B"
        "&fan=centred&after=4",
        "",
    ],
)
def test_every_readout_legend_and_symbol_has_an_explanation(visit, query):
    visitor = visit(f"steps=1e3&effort=1e3&size=20&paused=1&{query}")
    visitor.unfold()
    for tab in TABS:
        visitor.press(tab.label)
        expect(visitor.page.locator(".card:visible").first).to_have_attribute(
            "data-chart", re.compile("|".join(f"^{card.name}$" for card in tab.cards))
        )
        terms = visitor.status_is("Paused").page.locator(".term:visible")
        assert terms.count() > 15
        assert terms.evaluate_all(_UNEXPLAINED) == [], tab.key


def test_a_lesson_names_charts_that_it_shows():
    for number, lesson in enumerate(tour(), 1):
        shown = [card.name for card in Dashboard(lesson=number).cards_on_screen.values()]
        assert lesson.plots and set(lesson.plots) <= set(shown)


def test_the_tour_writes_down_the_chain_and_defines_n():
    first, _, _, _, fifth, *_ = tour()
    assert "ψₙ₊₁ + e<sup>iχₙ</sup> ψₙ₋₁ = E ψₙ" in first.text
    assert "<strong>N</strong> = E·dγ/dE" in fifth.text


@pytest.mark.slow
def test_step_moves_the_orbit_without_a_complaint():
    board = Dashboard(E=1.2, paused=True).wait()
    for _ in range(30):
        before = board.tab.orbit
        board.step()
        assert board.wait().tab.orbit[:-1] == before[1:]
        assert board.tab.remarks() == []


def test_the_inset_marks_the_energy_where_monte_carlo_sees_nothing():
    (row,) = reference("edge")[reference("edge")["energy"] == 1.9]
    inset = charts(Dashboard(E=1.9, steps=1000).wait())["gamma"].inset
    (marker,) = (layer for layer in inset.layers if layer.name == "chosen E")
    assert (marker.x[0], marker.y[0]) == (1.9, pytest.approx(row["gamma_excess"], rel=0.01))
    assert inset.y.limits[0] < marker.y[0]


@pytest.mark.parametrize(
    ("number", "answer"),
    [
        (7, r"earlier step|own kink|milder"),
        (8, r"worse|then fails"),
        (9, r"really|little above|just beside|no kink"),
    ],
)
def test_no_title_or_caption_answers_a_lessons_question(number, answer):
    board = Dashboard(lesson=number)
    names = {card.name for card in board.cards_on_screen.values()} | {"slope", "curvature"}
    shown = [card.chart(board.tab) for name, card in board.cards.items() if name in names]
    texts = [tour()[number - 1].title, *(f"{chart.title} {chart.caption}" for chart in shown)]
    assert not re.search(answer, " ".join(texts), re.IGNORECASE)
