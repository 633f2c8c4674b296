"""The guided tour's texts, as HTML. They come from assets/lessons, never from a user."""

import re
from functools import cache

from markdown_it import MarkdownIt

from nhdash.viewmodels.lessons import lessons


@cache
def tour(number: int) -> dict[str, object]:
    """One step, or none for 0."""
    if not number:
        return {"html": "", "steps": len(lessons()), "plots": []}
    lesson, render = lessons()[number - 1], MarkdownIt().render
    html = (
        f'<p class="count">Step {number} of {len(lessons())}</p>{render("## " + lesson.title)}'
        f'{render(lesson.text)}<div class="question">{render(lesson.question)}'
        f"<details><summary>Show the answer</summary>{render(lesson.answer)}</details></div>"
    )
    html = re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", html)
    return {"html": html, "steps": len(lessons()), "plots": list(lesson.plots)}
