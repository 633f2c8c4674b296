"""The controls above the plots, which all tabs share: the energy, and Play, Step and Reset."""

from functools import partial

from nhdash.core import maps
from nhdash.viewmodels import Button, Checkbox, Field, Note, Row, Slider
from nhdash.viewmodels.dashboard import DashboardModel

PRESETS = ("0.7", "2/√3", "1.2", "3/2", "1.7", "2.2")


def strip(board: DashboardModel) -> Row:
    presets = [Button(text, partial(board.choose, "E", text), role="quiet") for text in PRESETS]
    energy = [
        Field("E", text=maps.energy_name(board.choices.E), role="E"),
        Slider("E", "Energy slider", bare=True),
        Row(presets, role="row presets"),
        Checkbox("animate"),
    ]
    transport = [
        Button("Play" if board.choices.paused else "Pause", board.toggle_pause, role="primary"),
        Button("Step", board.step),
        Button("Reset", board.reset),
    ]
    parts = [
        Row(energy, role="energy", visible=board.tab.uses_energy),
        Note(board.tab.energy_note, role="note", visible=not board.tab.uses_energy),
        Row(transport, role="row transport", visible=board.tab.can_pause),
    ]
    return Row(parts, role="strip")
