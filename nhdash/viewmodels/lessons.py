"""The guided tour, read from assets/lessons."""

import re
from dataclasses import dataclass
from functools import cache
from urllib.parse import parse_qsl

from nhdash.resources import FOLDER, read

_LAYOUT = re.compile(
    r"<!-- \?(.*?) -->\s*(?:<!-- plots: (.*?) -->\s*)?# (.*?)\n(.*?)"
    r"## Question\s*(.*?)## Answer\s*(.*)",
    re.S,
)


@dataclass(frozen=True)
class Lesson:
    """One step: the URL keys that it sets, its texts in Markdown, and the charts it is about."""

    settings: dict[str, str]
    title: str
    text: str
    question: str
    answer: str
    plots: tuple[str, ...] = ()


@cache
def lessons() -> list[Lesson]:
    """The steps, in the order of their file names."""
    found = []
    for path in sorted((FOLDER / "lessons").glob("*.md")):
        if not (parts := _LAYOUT.match(read(f"lessons/{path.name}"))):
            raise ValueError(f"{path.name} is not laid out as docs/developing.md describes")
        query, plots, title, text, question, answer = map(str.strip, parts.groups(""))
        found.append(
            Lesson(dict(parse_qsl(query)), title, text, question, answer, tuple(plots.split()))
        )
    return found
