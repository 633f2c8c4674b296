import random

import panel as pn
import param
import pytest

import nhdash
from nhdash.notebook import Dashboard, charts
from nhdash.viewmodels import Choices
from tests.tabs.test_every_tab import VALUES


def set_by_name(board, key, value):
    board.choose(key, value)


def set_on_choices(board, key, value):
    setattr(board.choices, key, value)


def set_by_update(board, key, value):
    board.choices.param.update({key: value})


WAYS = [set_by_name, set_on_choices, setattr, set_by_update]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("before", "key", "value", "after"),
    [
        (
            {"model": "arc", "parameter": 1, "state": "i"},
            "model",
            "sign",
            {"parameter": None, "state": None},
        ),
        ({"model": "arc", "parameter": 1}, "model", "arc", {"parameter": 1}),
        ({"window": (1, 2), "bins": 7}, "E", 1.0, {"E": 1, "window": None, "bins": 100}),
        ({"window": (1, 2), "bins": 7}, "E", "1,7", {"window": (1, 2), "bins": 7}),
        ({"window": (1, 2)}, "point", "T-r+", {"window": None, "width": 1}),
        ({"window": (1, 2)}, "width", 0.5, {"window": (1.25, 1.75)}),
        ({"window": (1, 2)}, "width", 0.123456, {"width": 0.123456}),
        ({}, "window", "2.15,2.17123", {"window": (2.15, 2.17123), "width": 0.0212}),
        ({"paused": True}, "animate", "on", {"paused": False}),
        (
            {"theme": "dark", "seed": 3},
            "lesson",
            8,
            {"tab": "microscope", "width": 0.5, "seed": 0, "theme": "dark"},
        ),
        ({"lesson": 8, "width": 1}, "lesson", 8, {"width": 0.5}),
    ],
)
def test_a_choice_resets_those_that_it_outdates_however_it_is_set(way, before, key, value, after):
    board = Dashboard(**before)
    way(board, key, value)
    assert {name: getattr(board.choices, name) for name in after} == after


@pytest.mark.parametrize("seed", range(3))
def test_assignment_equals_choose(seed):
    rng, boards = random.Random(seed), [Dashboard() for _ in WAYS]
    for _ in range(200):
        key = rng.choice(list(VALUES))
        value, outcomes = rng.choice([*VALUES[key], "nonsense"]), []
        for way, board in zip(WAYS, boards, strict=True):
            try:
                way(board, key, value)
                outcomes.append(board.query())
            except nhdash.InputError as error:
                outcomes.append(f"{error} {board.query()}")
        assert len(set(outcomes)) == 1


def test_a_change_of_model_by_assignment_can_be_drawn():
    board = Dashboard(tab="spectrum", model="arc", parameter=1, size=20, paused=True)
    board.wait(600)  # it may be the first to compile the kernels
    board.choices.model = "sign"
    assert charts(board.wait())["plane"].title == "Eigenvalues: Random signs"


@pytest.mark.parametrize(
    "values",
    [
        {"model": "arc", "parameter": 1, "state": 1j},
        {"bins": 7, "window": (1, 1.5), "E": 1},
        {"lesson": 7, "E": 1},
    ],
)
def test_values_that_are_set_together_do_not_reset_each_other(values):
    board = Dashboard()
    board.choices.param.update(values)
    assert board.query() == Dashboard(**values).query()
    assert values.items() <= board.choices.as_dict().items()


def test_a_misspelt_choice_is_not_ignored_silently():
    board = Dashboard()
    for owner in (board, board.choices):
        with pytest.warns(UserWarning, match="'energy' is not a choice") as caught:
            owner.energy = 1
        assert caught[0].filename == __file__
    with pytest.raises(AttributeError, match="Seed"):
        print(board.Seed)


def test_panel_makes_sensible_widgets_that_work_both_ways():
    board = Dashboard()
    widgets = {each.label: each for each in pn.Param(board.choices).layout.objects[1:]}
    assert len(widgets) == len(board.choices.url_keys())
    energy, model = widgets["Energy E"], widgets["Model"]
    assert (type(energy), energy.start, energy.end, energy.step) == (
        pn.widgets.FloatSlider,
        0,
        2.5,
        0.01,
    )
    assert type(widgets["Paused"]) is pn.widgets.Checkbox
    assert type(widgets["Step budget"]) is type(widgets["Seed"]) is pn.widgets.IntInput
    assert (model.options["Random signs"], widgets["Tab"].options["Peak & edge"]) == (
        "sign",
        "questions",
    )
    model.value, widgets["Parameter"].value, energy.value = "arc", 2, 0.5
    assert (board.model, board.parameter, board.E) == ("arc", 2, 0.5)
    board.model = "sign"
    assert (model.value, widgets["Parameter"].value) == ("sign", None)


class Assorted(Choices):
    count = param.Integer(1)
    share = param.Number(0.5, bounds=(0, 1), inclusive_bounds=(False, True))
    base = param.Selector(objects=[2, 10.5, "r₊"])
    note = param.String("")


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("count", "-1e3", -1000),
        ("share", "1/1", 1),
        ("base", "10.5", 10.5),
        ("base", "r+", "r₊"),
        ("base", 2, 2),
        ("note", "<b>", "<b>"),
    ],
)
def test_a_plain_parameter_takes_text(key, text, value):
    assert getattr(Assorted(**{key: text}), key) == value


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("count", "1.5", "not a whole number"),
        ("share", 0, "excluded"),
        ("share", "nan", "share"),
        ("base", 3, "not one of 2, 10.5"),
        ("note", "a\nb", "not one line"),
        ("note", "a" * 201, "at most 200"),
    ],
)
def test_a_plain_parameter_refuses_bad_input(key, value, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        Assorted(**{key: value})
