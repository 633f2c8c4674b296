"""Composing the templates of a tab's figures before any page asks for them."""

import contextlib
import itertools
import time
from collections.abc import Iterator

import param

from nhdash.charts import Chart
from nhdash.charts.style import Style
from nhdash.inputs import InputError
from nhdash.page.templates import template
from nhdash.tabs import TABS
from nhdash.viewmodels import Choices, Tab
from nhdash.viewmodels.dashboard import DashboardModel


def request_usual_templates(tab: Tab) -> None:
    """Begin on those of the default choices and style, and return at once."""
    for chart, is_inset in _empty_charts(tab, {}):
        template(chart, Style(), is_inset)


def build_every_template(tab: Tab) -> None:
    """Finish those of every style, with the default choices and with any one of them changed."""
    styles = list(itertools.starmap(Style, itertools.product((False, True), repeat=2)))
    for changed in ({}, *_single_changes(tab)):
        with contextlib.suppress(InputError):  # a choice that needs another, such as a file
            for (chart, is_inset), style in itertools.product(_empty_charts(tab, changed), styles):
                while template(chart, style, is_inset) is None:
                    time.sleep(0.01)


def _single_changes(tab: Tab) -> Iterator[dict[str, object]]:
    for key in (key for key in tab.choices.url_keys() if key not in Choices.param):
        choice = tab.choices.param[key]
        if isinstance(choice, param.Boolean):
            yield {key: not choice.default}
        elif isinstance(choice, param.Selector):
            yield from ({key: value} for value in choice.objects)


def _empty_charts(tab: Tab, choices: dict[str, object]) -> Iterator[tuple[Chart, bool]]:
    """The tab's charts before any result, each with whether it is an inset."""
    board = DashboardModel(TABS)
    for key, value in {"tab": tab.key, **choices}.items():
        board.choose(key, value)
    for card in tab.cards:
        chart = card.chart(board.tab)
        yield chart, False
        if chart.inset:
            yield chart.inset, True
