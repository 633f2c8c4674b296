"""What assets/scripts/shell/shell.js is told, besides the frames. types.d.ts spells it out."""

from collections.abc import Iterable

from nhdash.files.lessons import Lesson
from nhdash.page.assets import styles
from nhdash.resources import read
from nhdash.version import __version__
from nhdash.viewmodels import Choices, Tab
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.glossary import SYMBOLS, WORDS
from nhdash.viewmodels.links import SCREEN


def shell_parameters(tabs: Iterable[Tab]) -> dict[str, object]:
    """What never changes."""
    return {
        "tabs": [_layout(tab) for tab in tabs],
        "logo": read("logo.svg"),
        "glossary": {"symbols": SYMBOLS, "words": WORDS},
        "about": read("about.html").replace("<!-- version -->", __version__),
    }


def _layout(tab: Tab) -> dict[str, object]:
    """What the browser needs to know of a tab."""
    cards = [
        {
            "place": place,
            "names": [card.name for card in sharing],
            **{name: getattr(sharing[0], name) for name in ("columns", "rows", "main", "reveals")},
        }
        for place, sharing in tab.places.items()
    ]
    columns = tab.columns or [1] * (1 if len(cards) == 1 else 2 if len(cards) <= 4 else 3)
    return {
        "key": tab.key,
        "label": tab.label,
        "menu": tab.menu,
        "columns": list(columns),
        "rows": list(tab.rows or ()),
        "cards": cards,
        "meanings": {**_choice_meanings(tab), **tab.meanings},
        "folded_readouts": list(tab.folded_readouts),
    }


def _choice_meanings(tab: Tab) -> dict[str, str]:
    own = (tab.choices.param[key] for key in tab.choices.url_keys() if key not in Choices.param)
    return {str(each.label): f"{each.doc.removesuffix('.')}." for each in own if each.doc}


def shell_styles() -> list[str]:
    return styles("shell", "layout", "grid", "card", "lesson", "tour", "room", "explain", "print")


def view_state(board: DashboardModel) -> dict[str, object]:
    """The part of the state that a room's followers share."""
    chosen, (equations, text) = board.choices, board.tab.introduction
    return {
        **{key: getattr(chosen, key) for key in ("tab", "lesson", "full")},
        "zoom": {chart: sides for chart, *sides in chosen.zoom},
        "introduction": {"equations": [list(each) for each in equations], "text": text},
        "tour": {"steps": len(board.lessons), "plots": list(board.lesson_plots)},
        "subject": board.tab.subject,
    }


def page_state(board: DashboardModel) -> dict[str, object]:
    """What changes with a choice."""
    screen = {key: getattr(board.choices, key) for key in SCREEN}
    own = {"query": board.query(), "token": board.token, "notice": board.notice}
    return view_state(board) | screen | own


def lesson_texts(lesson: Lesson | None, withhold_answer: bool = False) -> dict[str, object]:
    """A step's HTML. It may hold pictures, so it is kept out of the state, which is sent often."""
    texts = {name: getattr(lesson, name, "") for name in ("title", "text", "question", "answer")}
    return {**texts, "answer": None} if withhold_answer and texts["answer"] else dict(texts)
