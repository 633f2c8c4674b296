"""The Spectrum tab's side panel."""

from dataclasses import replace
from functools import partial

from nhdash.chains.models.table import MODELS
from nhdash.files.matrices import MAX_BYTES
from nhdash.tabs.spectrum.model import SpectrumModel
from nhdash.tabs.spectrum.own_matrix import OwnMatrix, read_upload
from nhdash.viewmodels import Button, Checkbox, Control, Field, OpenFile, Row, Select, Slider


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


def controls(tab: SpectrumModel) -> list[Control]:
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
        Row([Field("size"), Field("seed")], visible=random),
        Field("state", "Complex energy (or click one)"),
        Row(files),
    ]


def _open(tab: SpectrumModel, own: OwnMatrix) -> None:
    tab.open_matrix(own.matrix, own.name, own.remarks)
