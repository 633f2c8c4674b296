"""A close-up of P around an apparent singularity, beside the linearised problem."""

from dataclasses import replace

from nhdash.charts import Chart
from nhdash.core import maps
from nhdash.core.density.closeup import MIN_WIDTH
from nhdash.tabs import roughness
from nhdash.tabs.common import RUN_FIELDS
from nhdash.tabs.microscope import charts
from nhdash.tabs.microscope.files import MAX_FILE_BYTES, read_run, run_file
from nhdash.tabs.microscope.lens import Lens
from nhdash.tabs.microscope.linear_charts import linear_chart, linear_close_up_chart
from nhdash.tabs.microscope.model import Microscope
from nhdash.tabs.microscope.window import DEPTHS, MicroscopeChoices
from nhdash.tabs.pins import pin_controls
from nhdash.viewmodels import (
    Button,
    Card,
    Checkbox,
    Control,
    Field,
    OpenFile,
    Row,
    SaveFile,
    Select,
    Tab,
)

__all__ = ["TAB", "Microscope"]


def _lens(tab: Microscope) -> Lens:
    chosen = tab.choices
    # Not `tab.centre`, which has no value for a point that is too far out.
    return Lens(
        chosen.E, chosen.point, maps.image(chosen.E, chosen.point), tab.window, chosen.depth
    )


def _close_up(tab: Microscope, order: int) -> Chart:
    if tab.choices.log_distance:
        return charts.distance_chart(_lens(tab), tab.target, order, tab.close, tab.pinned_close)
    mirror = tab.linear_close_solved if tab.mirrors else None
    if order:
        return charts.derivative_chart(_lens(tab), order, tab.close, mirror, tab.pinned_close)
    return charts.close_up_chart(_lens(tab), tab.run, tab.close, mirror, tab.pinned_close)


def _close_up_card(name: str, order: int) -> Card[Microscope]:
    return Card(
        name,
        lambda tab: _close_up(tab, order),
        needs=[
            "E",
            *([] if order else ["transport"]),
            "point",
            "width",
            "Zoom in",
            "Back",
            "Dive",
            "Stop",
            "log_distance",
        ],
        on_click=Microscope.choose_feature_from_centre,
        on_drag=Microscope.zoom_from_centre,
        on_undo_zoom=Microscope.reset_zoom,
        choice="derivative",
        shown_for=order,
    )


_LINEAR = "The density of the map linearised about r₊"

_MEANINGS = {
    **roughness.MEANINGS,
    "not measured": "The solver cannot resolve the roughness of this point.",
    "* the point": "The solver's curve on this side of the point.",
    "|r − *|": "The distance from the point, on a logarithmic axis.",
    "estimator": "How Monte Carlo estimates P. Counting bins the steps that land in the window. "
    "Focused uses each step's chance of landing there, which is faster in a narrow one.",
    "maximum": "The highest point of the solver's P in this window.",
    "maximum at": "The r at which the solver's P is greatest in this window, with its error.",
    "maximum − *": "How far that maximum lies from the point at the centre, with its error.",
    "χ² per bin": "The mean square of the bins' distances from the solver, in errors. "
    "It is near 1 if the two agree.",
    "expected by chance": "The range in which χ² per bin usually lies if the two agree.",
    "slope a": "The factor by which T₊ shrinks a small distance from r₊ in one step.",
    "linear, scaled": f"{_LINEAR}, mirrored, and scaled to the mean height of P.",
    "linear, mirrored": f"{_LINEAR}, drawn against r = r₊ − s.",
    "window": "The range of r that the close-up shows.",
    "± 2 errors": "The band in which about 95 % of the bins should lie.",
    "bins": "Each bin's distance from the solver, in units of its own error.",
    "(MC − solver)/error": "A Monte Carlo bin's distance from the solver, in units of its error.",
    "dP/dr": "The slope of the density P, written P′ on its button.",
    "d²P/dr²": "The curvature of the density P, written P″ on its button.",
    "s": "The distance below r₊. To first order its next value is −a·s + t, where a is the slope "
    "and t is a random term that grows as the square of the phase.",
    "Point": "The image of r₊ at the centre of the close-up.",
}


def _controls(tab: Microscope) -> list[Control]:
    words = [*maps.image_words(tab.choices.depth), tab.choices.point]
    points = {maps.short_word(word): word for word in words}
    zoom = [
        Button("Zoom in", tab.zoom_in, enabled=tab.choices.width > MIN_WIDTH),
        Button("Back", tab.back, enabled=tab.can_go_back),
        Button("Unzoom", tab.reset_zoom),
    ]
    dive = Button("Stop" if tab.choices.dive else "Dive", tab.toggle_dive)
    files = [
        OpenFile("Open run", read_run, lambda saved: tab.open(*saved), MAX_FILE_BYTES),
        SaveFile("Save run", lambda: run_file(tab.run, tab.choices.point)),
    ]
    return [
        Row(zoom),
        Row([dive, Checkbox("log_distance", width=2)]),
        Row([Select("point", options=points), Field("width")]),
        Row([Select("estimator", width=3.2), Select("depth", options=DEPTHS)], folded=True),
        replace(pin_controls(tab.choices), folded=True),
        RUN_FIELDS,
        Row(files, folded=True),
    ]


TAB: Tab[Microscope] = Tab(
    key="microscope",
    label="Microscope",
    model=Microscope,
    choices=MicroscopeChoices,
    controls=_controls,
    columns=[1.35, 1],
    rows=[1.55, 1],
    meanings=_MEANINGS,
    folded_readouts=["estimator", "steps/s", "χ² per bin", "expected by chance", "slope a"],
    cards=[
        _close_up_card("closeup", 0),
        _close_up_card("slope", 1),
        Card(
            "roughness",
            lambda tab: charts.point_roughness_chart(
                _lens(tab), tab.target, tab.roughness, tab.pinned_roughness
            ),
            needs=["E", "point"],
            on_click=Microscope.choose_width,
            reveals="closeup",
        ),
        Card(
            "whole",
            lambda tab: charts.context_chart(_lens(tab), tab.trace, tab.linear_solved, tab.pinned),
            needs=["E"],
            on_click=Microscope.choose_feature,
            reveals="closeup",
            on_drag=Microscope.zoom,
            on_undo_zoom=Microscope.reset_zoom,
        ),
        Card(
            "residuals",
            lambda tab: charts.residual_chart(
                _lens(tab), tab.run, tab.comparison, not tab.is_sampled
            ),
            needs=["E", "transport", "width"],
            on_drag=Microscope.zoom_from_centre,
            on_undo_zoom=Microscope.reset_zoom,
            choice="beside",
            shown_for="residuals",
        ),
        Card(
            "linear",
            lambda tab: linear_chart(tab.choices.E, tab.linear, tab.linear_solved),
            choice="beside",
            shown_for="linear",
        ),
        Card(
            "linear-closeup",
            lambda tab: linear_close_up_chart(
                tab.linear_window, tab.linear_close, tab.linear_close_solved, tab.choices.derivative
            ),
            choice="beside",
            shown_for="linear-closeup",
        ),
        _close_up_card("curvature", 2),
    ],
)
