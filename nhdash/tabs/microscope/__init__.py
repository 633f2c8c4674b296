"""A close-up of P around an apparent singularity, beside the linearised problem."""

from nhdash.charts import Chart
from nhdash.core import maps
from nhdash.tabs.microscope import charts
from nhdash.tabs.microscope.choices import MicroscopeChoices
from nhdash.tabs.microscope.controls import controls
from nhdash.tabs.microscope.lens import Lens
from nhdash.tabs.microscope.linear_charts import linear_chart, linear_close_up_chart
from nhdash.tabs.microscope.meanings import MEANINGS
from nhdash.tabs.microscope.model import Microscope
from nhdash.viewmodels import Card, Tab

__all__ = ["TAB", "Microscope"]


def _lens(tab: Microscope) -> Lens:
    chosen = tab.choices
    # Not `tab.centre`, which has no value for a point that is too far out.
    return Lens(
        chosen.E, chosen.point, maps.image(chosen.E, chosen.point), tab.window, chosen.depth
    )


def _close_up(tab: Microscope, order: int) -> Chart:
    mirror = tab.linear_close_solved if tab.mirrors else None
    if order:
        return charts.derivative_chart(_lens(tab), order, tab.close, mirror, tab.pinned_close)
    return charts.close_up_chart(_lens(tab), tab.run, tab.close, mirror, tab.pinned_close)


def _close_up_card(name: str, order: int) -> Card[Microscope]:
    solved = ["window", "close", "linear_close_solved", "pinned_close"]
    return Card(
        name,
        lambda tab: _close_up(tab, order),
        depends=solved if order else [*solved, "run"],
        needs=["E", *([] if order else ["transport"]), "point", "width", "Zoom in", "Back"],
        on_click=Microscope.choose_feature_from_centre,
        on_drag=Microscope.zoom_from_centre,
        on_undo_zoom=Microscope.reset_zoom,
        choice="derivative",
        shown_for=order,
        main=True,
        rows=2,
    )


TAB: Tab[Microscope] = Tab(
    key="microscope",
    label="Microscope",
    model=Microscope,
    choices=MicroscopeChoices,
    controls=controls,
    columns=[1.7, 1],
    meanings=MEANINGS,
    cards=[
        _close_up_card("closeup", 0),
        _close_up_card("slope", 1),
        Card(
            "whole",
            lambda tab: charts.context_chart(_lens(tab), tab.trace, tab.linear_solved, tab.pinned),
            depends=["window", "trace", "linear_solved", "pinned"],
            needs=["E"],
            on_click=Microscope.choose_feature,
            reveals="closeup",
            on_drag=Microscope.zoom,
            on_undo_zoom=Microscope.reset_zoom,
        ),
        Card(
            "residuals",
            lambda tab: charts.residual_chart(
                _lens(tab), tab.run, tab.comparison, tab.choices.estimator == "none"
            ),
            depends=["window", "run", "comparison"],
            needs=["E", "transport", "width"],
            on_drag=Microscope.zoom_from_centre,
            on_undo_zoom=Microscope.reset_zoom,
            choice="beside",
            shown_for="residuals",
        ),
        Card(
            "linear",
            lambda tab: linear_chart(tab.choices.E, tab.linear, tab.linear_solved),
            depends=["linear", "linear_solved"],
            choice="beside",
            shown_for="linear",
        ),
        Card(
            "linear-closeup",
            lambda tab: linear_close_up_chart(
                tab.linear_window, tab.linear_close, tab.linear_close_solved, tab.choices.derivative
            ),
            depends=["window", "linear_close", "linear_close_solved"],
            choice="beside",
            shown_for="linear-closeup",
        ),
        _close_up_card("curvature", 2),
    ],
)
