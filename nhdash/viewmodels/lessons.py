"""The guided tour, read from assets/lessons."""

import re
from dataclasses import dataclass
from functools import cache
from urllib.parse import parse_qsl

from nhdash.resources import FOLDER, read

_LAYOUT = re.compile(r"<!-- \?(.*?) -->\s*# (.*?)\n(.*?)## Question\s*(.*?)## Answer\s*(.*)", re.S)


@dataclass(frozen=True)
class Lesson:
    """One step: the URL keys that it sets, and its texts in Markdown."""

    settings: dict[str, str]
    title: str
    text: str
    question: str
    answer: str


@cache
def lessons() -> list[Lesson]:
    """The steps, in the order of their file names."""
    found = []
    for path in sorted((FOLDER / "lessons").glob("*.md")):
        if not (parts := _LAYOUT.match(read(f"lessons/{path.name}"))):
            raise ValueError(f"{path.name} is not laid out as docs/teaching.md describes")
        found.append(
            Lesson(dict(parse_qsl(parts[1])), *(part.strip() for part in parts.groups()[1:]))
        )
    return found
