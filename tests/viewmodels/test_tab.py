"""A mistake in a tab's declaration is named at once, by Python or by mypy."""

import subprocess
import sys
from dataclasses import replace

import param
import pytest

from examples.cumulative import TAB
from nhdash.jobs.pool import shared_pool
from nhdash.notebook import Dashboard
from nhdash.tabs.overview.charts import map_chart
from nhdash.tabs.series.model import SeriesChoices
from nhdash.viewmodels import Card, Choices, TabModel
from tests.support import ROOT

(CARD,) = TAB.cards


def choices(**parameters):
    return type("Mine", (Choices,), parameters)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"key": "My tab"}, "only small letters"),
        ({"key": "series"}, "key 'series' is declared twice"),
        ({"label": "Series"}, "label 'Series' is declared twice"),
        ({"cards": []}, "has no card"),
        ({"cards": [replace(CARD, name="rho")]}, "chart 'rho' is declared twice"),
        ({"cards": [replace(CARD, depends=["ratio"])]}, "'ratio', which is not a result"),
        ({"choices": choices(size=param.Integer())}, "choice 'size' is declared twice"),
        ({"choices": choices(E=param.Number())}, "choice 'E' is declared twice"),
        ({"choices": choices(reached=param.Integer())}, "that name is in use"),
        ({"choices": choices(days=param.List())}, "needs a method check_days"),
    ],
)
def test_a_bad_declaration_is_refused(changes, cause):
    with pytest.raises(ValueError, match=cause):
        Dashboard(extra_tabs=[replace(TAB, **changes)])


def test_a_choice_is_shared_by_inheriting_it_and_other_dashboards_are_untouched():
    both = type("Both", (SeriesChoices,), {"ratio": param.Number(1.0)})
    board = Dashboard(extra_tabs=[replace(TAB, choices=both)], tab="cumulative", order=4, ratio=2)
    assert board.query() == "tab=cumulative&E=1.7&seed=0&order=4&ratio=2"
    assert "ratio" not in Dashboard().choices.param


class TwoResults(TabModel):
    first, second = param.Integer(0), param.Integer(0)
    _sum = property(lambda self: self.first + self.second)

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self._kept = 0


@pytest.mark.parametrize(
    ("read", "depends", "redrawing"),
    [
        (lambda tab: tab.choices.E, None, set()),
        (lambda tab: tab.first, None, {"first"}),
        (lambda tab: tab._sum, None, {"first", "second"}),
        (lambda tab: tab.param.values(), None, {"first", "second"}),
        (lambda tab: tab._kept, None, {"first", "second"}),
        (lambda tab: tab._sum, ["second"], {"second"}),
    ],
)
def test_a_chart_is_redrawn_for_any_choice_and_for_the_results_that_it_reads(
    read, depends, redrawing
):
    model = TwoResults(Choices(), shared_pool())
    card = Card("c", lambda tab: replace(map_chart(1), title=str(read(tab))), depends=depends)
    for name in ("first", "second"):
        drawing = card.draw(model)
        setattr(model, name, 1)
        assert drawing.is_current(model) == (name not in redrawing)
    drawing = card.draw(model)
    model.choices.seed = 1
    assert not drawing.is_current(model)


SCRIPT = """
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.overview import Overview, charts as drawn
from nhdash.viewmodels import Card, Computation, Tab
from nhdash.core.drawing import density_curve

board = Dashboard(E=1).wait(strict=True)
tab = board.view_model(Overview)
steps: int = tab.run.steps if tab.run else 0
energy: float = board.choices.E
title: str = charts(board)["rho"].title
tab.subscriptions.latest(Computation("p", "P"), density_curve, energy)

tab.run.steps  # wrong: it may be None
tab.runn  # wrong
tab.choices.logg = True  # wrong
board.tab.readout()  # wrong
tab.subscriptions.latest(Computation("p", "P"), density_curve, "1")  # wrong
cards: list[Card[Overview]] = [Card("p", lambda tab: drawn.map_chart(tab.table))]  # wrong
"""


def test_mypy_sees_through_the_dashboard_to_each_result(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT, encoding="utf-8")
    command = [sys.executable, "-m", "mypy", script]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8").stdout
    refused = {int(line.split(":")[1]) for line in said.splitlines() if ": error:" in line}
    wrong = {number for number, line in enumerate(SCRIPT.splitlines(), 1) if "# wrong" in line}
    assert refused == wrong, said


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"choice": "E"}, "must name a Selector"),
        ({"shown_for": "dark"}, "must name a Selector"),
        ({"choice": "theme", "shown_for": "dark"}, "Each option of 'theme' needs one card"),
    ],
)
def test_a_choice_within_a_card_must_cover_its_options(changes, cause):
    with pytest.raises(ValueError, match=cause):
        replace(TAB, cards=[replace(CARD, **changes)])
