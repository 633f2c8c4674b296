"""A lecturer's own lessons, checked against the dashboard that will show them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from nhdash.files.lessons import Lesson, read_steps
from nhdash.files.markup import mistake
from nhdash.inputs import InputError, check_choice
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.tab import Tab


def read_lessons(folder: Path, tabs: Sequence[Tab]) -> list[Lesson]:
    """The steps in a folder, each with every key of the view that its link would open."""
    return read_steps(folder, partial(_checked, tabs=tabs))


def _checked(step: Lesson, tabs: Sequence[Tab]) -> Lesson:
    board, line = DashboardModel(tabs), step.lines.get("keys", 0)
    if "lesson" in step.settings:
        raise mistake(line, "the key lesson names another step. Copy this line from Share")
    if refusals := board.apply(step.settings):
        raise mistake(line, refusals[0])
    if board.choices.link_lacks():
        raise mistake(line, "a step cannot hold a file that was opened on the page")
    cards = board.tabs[board.choices.tab].cards_in_view(board.choices)
    in_view = [card.name for card in cards.values()]
    try:
        plots = [check_choice("plots in this view", name, in_view) for name in step.plots]
    except InputError as error:
        raise mistake(step.lines["plots"], error) from None
    return replace(step, settings=board.step_settings(), plots=tuple(dict.fromkeys(plots)))
