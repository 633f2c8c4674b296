"""What assets/scripts/shell/shell.js is told, besides the frames. types.d.ts spells it out."""

from collections.abc import Iterable

from nhdash.page.assets import styles
from nhdash.page.grid import layout
from nhdash.page.tour import tour
from nhdash.resources import read
from nhdash.version import __version__
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.glossary import SYMBOLS, WORDS


def shell_parameters(tabs: Iterable[Tab]) -> dict[str, object]:
    """What never changes."""
    return {
        "tabs": [layout(tab) for tab in tabs],
        "logo": read("logo.svg"),
        "glossary": {"symbols": SYMBOLS, "words": WORDS},
        "about": read("about.html").replace("<!-- version -->", __version__),
    }


def shell_styles() -> list[str]:
    return styles("shell", "layout", "grid", "card", "tour", "explain", "print")


def page_state(board: DashboardModel) -> dict[str, object]:
    """What changes with a choice."""
    chosen, (equations, text) = board.choices, board.tab.introduction
    return {
        **{key: getattr(chosen, key) for key in ("tab", "theme", "projector", "lesson")},
        "full": chosen.full,
        "embed": chosen.embed,
        "zoom": {chart: sides for chart, *sides in chosen.zoom},
        "introduction": {"equations": [list(each) for each in equations], "text": text},
        "tour": tour(chosen.lesson),
        "query": board.query(),
        "token": board.token,
        "subject": board.tab.subject,
        "notice": board.notice,
    }
