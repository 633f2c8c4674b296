"""The Series tab's side panel."""

from nhdash.core.paper.series import MAX_ORDER, PAPER_ORDER
from nhdash.tabs.series.model import SeriesChoices, SeriesModel
from nhdash.viewmodels import Button, Control, Slider


def order_slider(choices: SeriesChoices) -> Slider:
    """Its far end opens up the orders beyond the paper's."""
    return Slider(
        "order", bounds=(2, MAX_ORDER if choices.order > PAPER_ORDER else PAPER_ORDER + 2)
    )


def controls(tab: SeriesModel) -> list[Control]:
    return [order_slider(tab.choices), Button("Try E = 0.4", lambda: tab.choices.choose("E", 0.4))]
