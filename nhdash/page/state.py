"""What assets/scripts/shell.js is told, besides the frames. types.d.ts spells it out."""

from collections.abc import Iterable

from nhdash.page.assets import styles
from nhdash.page.grid import layout
from nhdash.page.tour import tour
from nhdash.resources import read
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel


def shell_parameters(tabs: Iterable[Tab]) -> dict[str, object]:
    """What never changes."""
    return {"tabs": [layout(tab) for tab in tabs], "logo": read("logo.svg")}


def shell_styles() -> list[str]:
    return styles("shell", "card", "tour")


def page_state(board: DashboardModel) -> dict[str, object]:
    """What changes with a choice."""
    chosen = board.choices
    return {
        **{key: getattr(chosen, key) for key in ("tab", "theme", "projector", "lesson")},
        "tour": tour(chosen.lesson),
        "query": board.query(),
        "token": board.token,
        "subject": board.tab.subject,
        "notice": board.notice,
    }
