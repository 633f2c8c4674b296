"""The guided tour's texts, as HTML. They come from assets/lessons, never from a user."""

from functools import cache

from markdown_it import MarkdownIt

from nhdash.viewmodels.lessons import lessons


@cache
def tour(number: int) -> dict[str, str | int]:
    """One step, or none for 0."""
    if not number:
        return {"html": "", "steps": len(lessons())}
    lesson, render = lessons()[number - 1], MarkdownIt().render
    html = (
        f'<p class="count">Step {number} of {len(lessons())}</p>{render("## " + lesson.title)}'
        f'{render(lesson.text)}<div class="question">{render(lesson.question)}'
        f"<details><summary>Show the answer</summary>{render(lesson.answer)}</details></div>"
    )
    return {"html": html, "steps": len(lessons())}
