"""A folder of lessons as one page to print: a problem sheet, with or without its key."""

import html
from collections.abc import Sequence
from pathlib import Path
from string import Template
from urllib.parse import urlencode

from nhdash.files.lessons import PREFACE, Lesson, markdown_files, read_lesson
from nhdash.resources import read


def sheet(folder: Path, steps: Sequence[Lesson], key: bool) -> bytes:
    """The HTML file. Its title and its first words are those of the folder's README.md, if any."""
    title, preface = html.escape(folder.resolve().name), ""
    for path in markdown_files(folder):
        if path.name.lower() == PREFACE:
            first = read_lesson(path)
            title, preface = first.title, first.text
    page = Template(read("sheet.html")).substitute(
        styles=read("styles/lesson.css"),
        title=f"{title}: the key" if key else title,
        preface=preface,
        problems="\n".join(_problem(number, step, key) for number, step in enumerate(steps, 1)),
    )
    return page.encode()


def _problem(number: int, step: Lesson, key: bool) -> str:
    keys = html.escape(urlencode(step.settings, safe=",:"))
    view = f'<p class="view">On the dashboard: <code>?{keys}</code></p>'
    answer = f'<div class="answer">{step.answer}</div>' if key and step.answer else ""
    return (
        f"<section><h2>{number}. {step.title}</h2>{step.text}{step.question}"
        f"{view if 'keys' in step.lines else ''}{answer}</section>"
    )
