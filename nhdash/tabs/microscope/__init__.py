"""A close-up of P around an apparent singularity, beside the linearised problem."""

from nhdash.tabs.microscope import charts
from nhdash.tabs.microscope.choices import MicroscopeChoices
from nhdash.tabs.microscope.controls import controls
from nhdash.tabs.microscope.model import Microscope
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Microscope"]


def _lens(tab: Microscope) -> charts.Lens:
    return charts.Lens(tab.choices.E, tab.choices.point, tab.centre, tab.window, tab.choices.depth)


TAB: Tab[Microscope] = Tab(
    key="microscope",
    label="Microscope",
    model=Microscope,
    choices=MicroscopeChoices,
    controls=controls,
    cards=[
        Card(
            "closeup",
            lambda tab: charts.close_up_chart(
                _lens(tab), tab.run, tab.close, tab.linear_close if tab.mirrors else None
            ),
            depends=["centre", "window", "run", "close", "linear_close"],
            on_drag=Microscope.zoom_from_centre,
            on_undo_zoom=Microscope.reset_zoom,
        ),
        Card(
            "slope",
            lambda tab: charts.slope_chart(_lens(tab), tab.close),
            depends=["centre", "window", "close"],
            on_drag=Microscope.zoom_from_centre,
            on_undo_zoom=Microscope.reset_zoom,
        ),
        Card(
            "whole",
            lambda tab: charts.context_chart(_lens(tab), tab.trace, tab.linear),
            depends=["centre", "window", "trace", "linear"],
            on_drag=Microscope.zoom,
            on_undo_zoom=Microscope.reset_zoom,
        ),
        Card(
            "residuals",
            lambda tab: charts.residual_chart(_lens(tab), tab.run, tab.comparison),
            depends=["centre", "window", "run", "comparison"],
            on_drag=Microscope.zoom_from_centre,
            on_undo_zoom=Microscope.reset_zoom,
        ),
        Card(
            "linear", lambda tab: charts.linear_chart(tab.choices.E, tab.linear), depends=["linear"]
        ),
        Card(
            "linear-closeup",
            lambda tab: charts.linear_close_up_chart(tab.linear_close),
            depends=["linear_close"],
        ),
    ],
)
