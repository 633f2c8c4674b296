"""Each tab's controls."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from nhdash.core import maps
from nhdash.core.chains.models import MODELS
from nhdash.core.methods import RIVALS
from nhdash.core.paper.closeup import MIN_WIDTH
from nhdash.core.paper.series import MAX_ORDER, PAPER_ORDER
from nhdash.viewmodels.choices import PAGE_MAX_DEPTH, as_text
from nhdash.viewmodels.dashboard import SLIDER_TOP
from nhdash.viewmodels.microscope import MAX_FILE_BYTES
from nhdash.views.components import FilePicker, styles
from nhdash.views.controls import Controls, group
from nhdash.views.files import Files

PRESETS = ("0.7", "2/√3", "1.2", "1.7", "2.2")
_NO_ENERGY = (
    "This model depends on the direction of E too. The other tabs are about uniform phases."
)


def strip(controls: Controls) -> Any:
    """The energy and the transport, which all tabs share."""
    board, chosen = controls.board, controls.board.choices
    presets = [controls.button(text, partial(board.choose, "E", text), "quiet") for text in PRESETS]
    energy = group(
        "energy",
        controls.field(
            "E",
            "Energy E",
            lambda value: maps.energy_name(value) or as_text(value),
        ),
        controls.slider(
            "E",
            lambda: {
                "label": "Energy slider",
                "low": 0,
                "high": SLIDER_TOP,
                "step": 0.01,
                "bare": True,
            },
        ),
        group("row presets", *presets),
        controls.checkbox("animate", "Animate"),
    )
    play = controls.button("", board.toggle_pause, "primary")
    transport = group(
        "row transport",
        controls.follow(play, label=lambda: "Play" if chosen.paused else "Pause"),
        controls.button("Step", board.step),
        controls.button("Reset", board.reset),
    )
    note = pn.pane.HTML(
        _NO_ENERGY, margin=0, disable_math=True, stylesheets=styles(), css_classes=["note"]
    )
    return group(
        "strip",
        controls.only_when(lambda: board.tab.uses_energy, energy),
        controls.only_when(lambda: not board.tab.uses_energy, note),
        controls.only_when(lambda: board.tab.can_pause, transport),
    )


def _run_fields(controls: Controls) -> Any:
    return group("row", controls.field("seed", "Seed"), controls.field("steps", "Step budget"))


def _order_slider(controls: Controls) -> Any:
    def spec() -> dict[str, Any]:
        # The slider's far end opens up the orders beyond the paper's.
        high = MAX_ORDER if controls.board.choices.order > PAPER_ORDER else PAPER_ORDER + 2
        return {"label": "Order of the series", "low": 2, "high": high, "step": 2}

    return controls.slider("order", spec)


def _overview(controls: Controls, _: Files) -> list[Any]:
    return [
        _run_fields(controls),
        controls.checkbox("log", "Log scale for P"),
        controls.checkbox("sweep", "Monte Carlo sweep over E"),
    ]


def _microscope(controls: Controls, files: Files) -> list[Any]:
    tab, chosen = controls.board.tab, controls.board.choices
    return [
        group(
            "row",
            controls.select(
                "point", "Point", lambda: {word: word for word in maps.image_words(chosen.depth)}
            ),
            controls.select(
                "depth",
                "Depth",
                lambda: {depth: str(depth) for depth in range(1, PAGE_MAX_DEPTH + 1)},
            ),
            controls.field("width", "Width"),
        ),
        group(
            "row",
            controls.follow(
                controls.button("Zoom in", tab.zoom_in), disabled=lambda: chosen.width <= MIN_WIDTH
            ),
            controls.follow(
                controls.button("Back", tab.back), disabled=lambda: not tab.can_go_back
            ),
            controls.button("Unzoom", tab.reset_zoom),
        ),
        _run_fields(controls),
        group(
            "row",
            FilePicker(
                lambda message: controls.act(lambda: files.open_run(message)),
                label="Open run",
                limit=MAX_FILE_BYTES,
            ),
            controls.button("Save run", lambda: files.save_run(tab.run)),
        ),
    ]


def _series(controls: Controls, _: Files) -> list[Any]:
    return [
        _order_slider(controls),
        controls.button("Try E = 0.4", lambda: controls.board.choose("E", 0.4)),
    ]


def _methods(controls: Controls, _: Files) -> list[Any]:
    return [
        controls.select("method", "Method", lambda: RIVALS),
        group(
            "row",
            controls.field("delta", "ΔE"),
            controls.field("effort", "Steps"),
            controls.field("seed", "Seed"),
        ),
        _order_slider(controls),
    ]


def _spectrum(controls: Controls, _: Files) -> list[Any]:
    tab, chosen = controls.board.tab, controls.board.choices

    def parameter_spec() -> dict[str, Any]:
        if (wanted := MODELS[chosen.model].parameter) is None:
            return {"label": "Parameter", "low": 0, "high": 1, "step": 1, "value": 0}
        step = 1 if isinstance(wanted.default, int) else wanted.high / 100
        label = wanted.label[0].upper() + wanted.label[1:]
        return {
            "label": label,
            "low": wanted.low,
            "high": wanted.high,
            "step": step,
            "value": tab.chain.parameter,
        }

    return [
        controls.select(
            "model", "Model", lambda: {name: model.label for name, model in MODELS.items()}
        ),
        controls.only_when(
            lambda: tab.chain.parameter is not None, controls.slider("parameter", parameter_spec)
        ),
        controls.slider("bias", lambda: {"label": "Bias h", "low": 0, "high": 1, "step": 0.01}),
        controls.checkbox("ring", "Close the chain into a ring"),
        group("row", controls.field("size", "Sites"), controls.field("seed", "Seed")),
        controls.field("state", "State nearest to (or click one)"),
    ]


SIDE_CONTROLS: dict[str, Callable[[Controls, Files], list[Any]]] = {
    "overview": _overview,
    "microscope": _microscope,
    "series": _series,
    "methods": _methods,
    "questions": lambda controls, files: [],
    "spectrum": _spectrum,
}
