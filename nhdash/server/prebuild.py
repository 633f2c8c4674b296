"""Composing the templates of a tab's figures before any page asks for them."""

import contextlib
import itertools
import time
from collections.abc import Iterator

import param

from nhdash.charts import Chart
from nhdash.charts.style import Style
from nhdash.inputs import InputError
from nhdash.page.templates import templates
from nhdash.tabs import TABS
from nhdash.viewmodels import Choices, Tab
from nhdash.viewmodels.dashboard import DashboardModel


def request_usual_templates(tab: Tab) -> None:
    """Begin the templates for the default choices and style, and return at once."""
    for chart in _empty_charts(tab, {}):
        templates(chart, Style())


def build_every_template(tab: Tab) -> None:
    """Compose the templates in every style, for the default choices and for each single change."""
    styles = list(itertools.starmap(Style, itertools.product((False, True), repeat=2)))
    for changed in ({}, *_single_changes(tab)):
        with contextlib.suppress(InputError):  # a choice that needs another, such as a file
            for chart, style in itertools.product(_empty_charts(tab, changed), styles):
                while None in templates(chart, style):
                    time.sleep(0.01)


def _single_changes(tab: Tab) -> Iterator[dict[str, object]]:
    for key in (key for key in tab.choices.url_keys() if key not in Choices.param):
        choice = tab.choices.param[key]
        if isinstance(choice, param.Boolean):
            yield {key: not choice.default}
        elif isinstance(choice, param.Selector):
            yield from ({key: value} for value in choice.objects)


def _empty_charts(tab: Tab, choices: dict[str, object]) -> list[Chart]:
    """The tab's charts, as they are before any result has arrived."""
    board = DashboardModel(TABS)
    for key, value in {"tab": tab.key, **choices}.items():
        board.choose(key, value)
    return [card.chart(board.tab) for card in tab.cards]
