"""The guided tour's panel."""

from functools import cache
from typing import Any

import panel as pn
from markdown_it import MarkdownIt

from nhdash.viewmodels.lessons import lessons
from nhdash.views.components import styles
from nhdash.views.controls import Controls, group


@cache
def _html(number: int) -> str:
    if not number:
        return ""
    lesson, render = lessons()[number - 1], MarkdownIt().render
    return (
        f'<p class="count">Step {number} of {len(lessons())}</p>{render("## " + lesson.title)}'
        f'{render(lesson.text)}<div class="question">{render(lesson.question)}'
        f"<details><summary>Show the answer</summary>{render(lesson.answer)}</details></div>"
    )


def tour(controls: Controls) -> list[Any]:
    board = controls.board

    def move(by: int) -> None:
        board.choose("lesson", (board.choices.lesson + by) % (len(lessons()) + 1))

    text = pn.pane.HTML(margin=0, disable_math=True, stylesheets=styles("tour"))
    previous, following = (
        controls.button("Previous", lambda: move(-1)),
        controls.button("", lambda: move(1), "primary"),
    )
    return [
        controls.follow(text, object=lambda: _html(board.choices.lesson)),
        group(
            "row",
            controls.follow(previous, disabled=lambda: board.choices.lesson <= 1),
            controls.follow(
                following,
                label=lambda: "Finish" if board.choices.lesson == len(lessons()) else "Next",
            ),
        ),
    ]
