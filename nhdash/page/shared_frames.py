"""One dashboard's frames for many browsers, which need not all have heard the same ones."""

import itertools
import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from nhdash.charts.style import Style
from nhdash.page.feed import Changes
from nhdash.page.frames import Frames
from nhdash.viewmodels.dashboard import DashboardModel

_log = logging.getLogger(__name__)
# One count for all, so that a browser may pass from one dashboard's frames to a later one's.
_numbers = itertools.count(1)
# The keys that lead to a part of a message. A column's end with its renderer and its name.
_Place = tuple[object, ...]


class SharedFrames:
    """Keeps each part of what is on show, with the number of the frame that last changed it.

    So a browser that has just come, or has missed some frames, needs one message and no work of its
    own. shell/room.js reads the messages.
    """

    def __init__(self, board: DashboardModel, style: Style) -> None:
        self.board, self._frames = board, Frames(board, style)
        self.number = 0
        self._parts: dict[_Place, tuple[int, object]] = {}
        self._tab, self._failed = "", False

    @property
    def drawing(self) -> bool:
        return self._frames.drawing and not self._failed

    def advance(self, others: Mapping[str, Changes]) -> None:
        """Take in the dashboard as it stands, and any `others` that go with its charts."""
        if self._tab != self.board.choices.tab:  # or a newcomer would get every tab's charts
            self._tab = self.board.choices.tab
            self._frames.resend()
            self._forget("charts")
        try:
            charts = cast(dict[str, dict[str, Changes]], self._frames.next().get("charts", {}))
            report, self._failed = self._frames.report, False
        except Exception as error:
            if not self._failed:
                _log.exception("A room's frame failed")
            charts, report = {}, cast(Changes, self._frames.failure(error)["report"])
            self._failed = True
        news = dict(self._chart_parts(charts))
        for group, values in {"report": report, **others}.items():
            for name, value in values.items():
                if (known := self._parts.get((group, name))) is None or known[1] != value:
                    news[group, name] = value
        if news:
            self.number = next(_numbers)
            self._parts |= {place: (self.number, value) for place, value in news.items()}

    def _chart_parts(
        self, charts: dict[str, dict[str, Changes]]
    ) -> Iterator[tuple[_Place, object]]:
        for card, pieces in charts.items():
            for piece, changes in pieces.items():
                if "template" in changes:
                    self._forget("charts", card, piece)
                if piece == "text":
                    yield ("charts", card, piece), changes
                    continue
                for name, value in changes.items():
                    place = "charts", card, piece, name
                    if name == "columns":
                        columns = cast(Sequence[Sequence[object]], value)
                        yield from (((*place, *column[:2]), column) for column in columns)
                    else:
                        yield place, value

    def _forget(self, *start: object) -> None:
        parts = self._parts.items()
        self._parts = {place: part for place, part in parts if place[: len(start)] != start}

    def since(self, number: int) -> str:
        """The message for a browser whose last frame had this number, or that has had none: 0."""
        message: dict = {"charts": {}}
        for place, (changed, value) in self._parts.items():
            if changed > number:
                *groups, name = place[:4]
                group = message
                for each in groups:
                    group = group.setdefault(each, {})
                if name == "columns":
                    group.setdefault(name, []).append(value)
                else:
                    group[name] = value
        return json.dumps(message)
