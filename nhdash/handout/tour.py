"""The steps of the tour that a handout can serve, numbered from 1 without gaps."""

import re
from collections.abc import Sequence
from typing import NamedTuple, cast

from nhdash.page.state import page_state
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.lessons import lessons
from nhdash.viewmodels.texts import as_text

_COUNT = re.compile(r"Step \d+ of \d+")


class Step(NamedTuple):
    """The URL keys that a step sets, and the page's state during it."""

    settings: dict[str, str]
    state: dict[str, object]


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
        state = page_state(board)
        tour = cast(dict[str, object], state["tour"])
        html = _COUNT.sub(f"Step {place} of {len(served)}", str(tour["html"]), count=1)
        # A token names a session, and would make each handout differ from the last.
        state |= {"lesson": place, "tour": tour | {"html": html, "steps": len(served)}, "token": ""}
        steps.append(
            Step({key: as_text(getattr(board.choices, key)) for key in keys if key}, state)
        )
    return steps
