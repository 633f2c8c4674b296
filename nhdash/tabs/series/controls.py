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
    choices = tab.choices
    small = Button("Try E = 0.4", lambda: choices.choose("E", 0.4), visible=choices.E > 0.5)
    return [order_slider(choices), small]
