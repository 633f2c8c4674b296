"""The steps of the tour that a handout can serve, numbered from 1 without gaps."""

import re
from collections.abc import Sequence
from typing import NamedTuple, cast

from nhdash.page.state import page_state
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.lessons import lessons
from nhdash.viewmodels.texts import as_text

State = dict[str, object]
_COUNT = re.compile(r"Step \d+ of \d+")


class Step(NamedTuple):
    """The URL keys that a step sets, and the page's state on each tab during it."""

    settings: dict[str, str]
    states: dict[str, State]


def tour_steps(tabs: Sequence[Tab]) -> list[Step]:
    """The page with no tour, and then each step that is on one of these tabs."""
    names = [tab.key for tab in tabs]
    served = [
        number
        for number, lesson in enumerate(lessons(), 1)
        if lesson.settings.get("tab", names[0]) in names
    ]
    keys = ["tab", "E", "paused", *(card.choice for tab in tabs for card in tab.cards)]
    steps = []
    for place, number in enumerate([0, *served]):
        board = DashboardModel(tabs)
        board.choose("lesson", number)
        settings = {key: as_text(getattr(board.choices, key)) for key in keys if key}
        states = {}
        for name in names:
            board.choose("tab", name)
            states[name] = _renumbered(page_state(board), place, len(served))
        steps.append(Step(settings, states))
    return steps


def _renumbered(state: State, number: int, count: int) -> State:
    tour = cast(dict[str, object], state["tour"])
    html = _COUNT.sub(f"Step {number} of {count}", str(tour["html"]), count=1)
    # The token is random, and would make each handout differ from the last.
    return state | {"lesson": number, "tour": tour | {"html": html, "steps": count}, "token": ""}
