"""The keys zoom, full and embed, and going back to an earlier link."""

from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdash
from nhdash.notebook import Dashboard
from nhdash.page.widgets import controls_in
from nhdash.tabs import TABS
from nhdash.viewmodels import Row
from nhdash.viewmodels.zooms import rounded_range


def reopened(board):
    twin = Dashboard()
    twin.open(dict(parse_qsl(board.query())))
    assert twin.notice == ""
    return twin


@pytest.mark.parametrize("tab", TABS, ids=lambda tab: tab.key)
def test_any_chart_can_be_shown_alone_and_needs_only_controls_that_exist(tab):
    for card in tab.cards:
        board = Dashboard(embed=card.name)
        assert list(board.cards_on_screen.values()) == [card]
        assert reopened(board).choices.as_dict() == board.choices.as_dict()
        names = controls_in(Row(tab.controls(board.tab) if tab.controls else ()))
        board.choose("dive", True)  # which renames its button
        names = {*names, *controls_in(Row(tab.controls(board.tab) if tab.controls else ()))}
        assert set(card.needs) <= {"E", "transport", *names}, card.name


def test_the_full_screen_follows_its_cards_choice_and_ends_with_its_tab():
    board = Dashboard(full="slope")
    board.choose("derivative", 0)
    assert reopened(board).choices.full == "closeup"
    board.choose("tab", "series")
    assert board.choices.full == ""


def test_a_lesson_begins_without_zoom_and_a_download_records_no_view():
    board = Dashboard(full="map", zoom="map:0,1,0,1:density:1e-20,2,-3,1e20")
    assert reopened(board).choices.zoom.of("density") == ("density", 1e-20, 2, -3, 1e20)
    assert not {"full", "embed", "zoom"} & set(board.provenance())
    board.choose("lesson", 1)
    assert (board.choices.full, board.choices.zoom) == ("", ())


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("zoom", "density:1,2", "like density:1,2,0,0.5"),
        ("zoom", "density:2,1,0,1", "from low to high"),
        ("zoom", "density:0,nan,0,1", "nan"),
        ("zoom", "other:0,1,0,1", "'other' is not one of density, gamma"),
        ("embed", "other", "'other' is not one of density, gamma"),
        ("full", "<b>", "'<b>' is not one of"),
    ],
)
def test_a_bad_value_names_its_cause(key, text, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        Dashboard().choose(key, text)


@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e6))
def test_a_rounded_range_moves_by_less_than_a_pixel(low, width):
    high = low + width
    start, end = rounded_range(low, high)
    assert max(abs(start - low), abs(end - high)) <= 1e-4 * width
    assert low <= 0 or start == pytest.approx(low, rel=1e-4, abs=0)


def test_going_back_restores_every_choice_but_those_of_the_screen():
    board = Dashboard(tab="microscope", window="2.1,2.2", zoom="linear:0,1,0,1", seed=3)
    link, before = dict(parse_qsl(board.query())), board.choices.as_dict()
    for key, value in ("lesson", 7), ("model", "arc"), ("full", "skin"), ("theme", "dark"):
        board.choose(key, value)
    board.return_to(link)
    assert board.choices.as_dict() == {**before, "theme": "dark"}


@pytest.mark.parametrize(
    ("link", "on_series", "elsewhere"),
    [
        ("tab=series", 0.4, 1.7),
        ("embed=series-density", 0.4, 1.7),
        ("tab=series&E=1.7", 1.7, 1.7),
        ("tab=series&E=0.4", 0.4, 0.4),
        ("lesson=9", 0.4, 0.4),
    ],
)
def test_only_a_link_without_e_lowers_it_and_only_for_series(link, on_series, elsewhere):
    opened = Dashboard()
    opened.open(keys := dict(parse_qsl(link)))
    for board in opened, reopened(opened), Dashboard(**keys):
        assert (board.choices.tab, board.E) == ("series", on_series)
        assert "return_E" not in board.provenance()
        board.visit("overview")
        assert (board.E, "return_E" in board.query()) == (elsewhere, False)


def test_a_script_that_changes_tab_keeps_its_energy():
    board = Dashboard(E=1.2)
    board.choose("tab", "series")
    assert board.E == 1.2


@pytest.mark.parametrize("name", ["grid", "edge-constant", "bound-state", "small-energy"])
def test_a_link_to_a_chart_that_is_gone_says_so(name):
    board = Dashboard()
    board.open({"embed": name})
    assert f"embed: '{name}' is not one of density, gamma" in board.notice
