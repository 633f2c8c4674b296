"""Eigenvalues and states of any model or of the user's matrix, and maps of the complex plane."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from nhdash.chains.models.table import MODELS
from nhdash.charts import Chart
from nhdash.files.matrices import MAX_BYTES
from nhdash.tabs.spectrum import charts, plane, ratios, states
from nhdash.tabs.spectrum.choices import SpectrumChoices
from nhdash.tabs.spectrum.meanings import MEANINGS
from nhdash.tabs.spectrum.model import SpectrumModel
from nhdash.tabs.spectrum.own_matrix import OwnMatrix, read_upload
from nhdash.viewmodels import (
    Button,
    Card,
    Checkbox,
    Control,
    Field,
    OpenFile,
    Row,
    Select,
    Slider,
    Tab,
)

__all__ = ["TAB", "SpectrumModel"]

_Draw = Callable[[SpectrumModel], Chart]
_MODEL = ("model", "parameter")
_CHAIN = (*_MODEL, "bias", "ring")


def _main_card(name: str, chart: _Draw, shown_for: str, *needs: str) -> Card[SpectrumModel]:
    """A chart that needs E answers a click itself. In the others a click chooses a state."""
    return Card(
        name,
        chart,
        needs=(*needs, *_CHAIN),
        on_click=SpectrumModel.choose_state,
        reveals="" if "E" in needs else "state",
        on_zoom=SpectrumModel.zoom,
        sets_view=True,
        on_undo_zoom=SpectrumModel.reset_zoom,
        on_resize=SpectrumModel.fit_screen,
        choice="map",
        shown_for=shown_for,
        main=True,
        rows=2,
    )


def _line_card(name: str, chart: _Draw, shown_for: str) -> Card[SpectrumModel]:
    return Card(
        name,
        chart,
        needs=("E", *_MODEL),
        on_drag=SpectrumModel.zoom_line,
        on_undo_zoom=SpectrumModel.reset_zoom,
        choice="along",
        shown_for=shown_for,
        columns=2,
    )


def _parameter_slider(tab: SpectrumModel) -> Slider:
    if (wanted := MODELS[tab.choices.model].parameter) is None:
        return Slider("parameter", bounds=(0, 1), value=0, visible=False)
    return Slider(
        "parameter",
        wanted.label[0].upper() + wanted.label[1:],
        bounds=(wanted.low, wanted.high),
        step=1 if isinstance(wanted.default, int) else wanted.high / 100,
        value=tab.chain.parameter,
    )


def _controls(tab: SpectrumModel) -> list[Control]:
    random = not tab.choices.own_matrix
    files = [
        OpenFile("Open matrix", read_upload, partial(_open, tab), MAX_BYTES),
        Button("Close matrix", tab.close_matrix, visible=not random),
    ]
    slider = _parameter_slider(tab)
    return [
        Select("model", visible=random),
        replace(slider, visible=slider.visible and random),
        Slider("bias", bounds=(-1, 1)),
        Checkbox("ring"),
        Field("size", visible=random),
        Row(files),
        Field("seed", visible=random, folded=True),
        Field("state", "Complex energy (or click one)", folded=True),
    ]


def _open(tab: SpectrumModel, own: OwnMatrix) -> None:
    tab.open_matrix(own.matrix, own.name, own.remarks)


TAB: Tab[SpectrumModel] = Tab(
    key="spectrum",
    label="Spectrum",
    model=SpectrumModel,
    choices=SpectrumChoices,
    controls=_controls,
    columns=[1.75, 1, 1.1],
    rows=[1, 1.3],
    meanings=MEANINGS,
    folded_readouts=["sites of the map", "ratios counted"],
    cards=[
        _main_card("plane", plane.plane_chart, "eigenvalues", "transport"),
        _main_card("gamma-map", plane.potential_chart, "gamma", "E", "size"),
        _main_card("rho-map", plane.rho_map_chart, "laplacian", "E"),
        _main_card("winding-map", plane.winding_chart, "winding"),
        _main_card("pseudospectrum", plane.pseudospectrum_chart, "pseudospectrum"),
        Card(
            "profile",
            charts.profile_chart,
            needs=("transport", *_CHAIN),
            on_zoom=SpectrumModel.zoom_profile,
            on_undo_zoom=SpectrumModel.unzoom_profile,
            choice="along",
            shown_for="density",
            columns=2,
        ),
        _line_card("gamma-line", charts.gamma_chart, "gamma"),
        _line_card("length-line", charts.length_chart, "length"),
        Card(
            "state",
            lambda tab: states.state_chart(tab.state, tab.finite.size, tab.choices.bias),
            needs=("E", *_CHAIN),
            choice="states",
            shown_for="one",
        ),
        Card(
            "skin",
            lambda tab: states.skin_chart(tab.skin, tab.finite.size, tab.can_close),
            needs=(*_MODEL, "bias"),
            choice="states",
            shown_for="all",
        ),
        Card(
            "ratios",
            ratios.ratios_chart,
            needs=("E", "transport", *_MODEL),
            on_drag=SpectrumModel.zoom_ratios,
            on_undo_zoom=SpectrumModel.unzoom_ratios,
            choice="histogram",
            shown_for="r",
        ),
        Card(
            "complex-ratios",
            ratios.complex_ratios_chart,
            needs=("E", "transport", *_MODEL),
            on_zoom=SpectrumModel.zoom_complex_ratios,
            sets_view=True,
            on_undo_zoom=SpectrumModel.unzoom_complex_ratios,
            choice="histogram",
            shown_for="z",
        ),
    ],
)
