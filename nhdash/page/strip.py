"""The controls above the plots, which all tabs share: the energy, and Play, Step and Reset."""

from functools import partial

from nhdash.core import maps
from nhdash.viewmodels import Button, Checkbox, Field, Note, Row, Slider
from nhdash.viewmodels.dashboard import DashboardModel

PRESETS = ("0.7", "2/√3", "1.2", "3/2", "1.7", "2.2")


def strip(board: DashboardModel, finished: bool) -> Row:
    """`finished` says whether the work in view has ended by itself."""
    presets = [Button(text, partial(board.choose, "E", text), role="quiet") for text in PRESETS]
    energy = [
        Field("E", text=maps.energy_name(board.choices.E), role="E"),
        Slider("E", "Energy slider", bare=True),
        Row(presets, role="row presets"),
        Checkbox("animate", role="animate", visible=not board.choices.embed),
    ]
    card, tab = board.card_alone, board.tab
    needs = card.needs if card and board.choices.embed else ("E", "transport")
    has_runs = tab.can_pause and "transport" in needs
    # An embedded chart has no box to untick.
    animated = bool(board.choices.embed) and board.choices.animate and tab.uses_energy
    transport = [
        _play_button(board, finished),
        Button("Step", board.step, visible=has_runs),
        Button("Reset", board.reset, visible=has_runs),
    ]
    parts = [
        Row(energy, role="energy", visible=tab.uses_energy and "E" in needs),
        Note(tab.energy_note, role="note", visible=not (tab.uses_energy or card)),
        Row(transport, role="row transport", visible=has_runs or animated),
    ]
    return Row(parts, role="strip", visible=any(part.visible for part in parts))


def _play_button(board: DashboardModel, finished: bool) -> Button:
    if finished:
        return Button("Replay", board.reset, role="primary")
    return Button("Play" if board.choices.paused else "Pause", board.toggle_pause, role="primary")
