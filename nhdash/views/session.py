"""A browser's visit: letting it in, pacing its frames, and stopping its work when it leaves."""

import logging
import os
import threading
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any, ClassVar

import panel as pn
from panel.io.resources import get_dist_path
from panel.io.state import set_curdoc

from nhdash.inputs import check_count
from nhdash.plots.style import Ink
from nhdash.resources import read
from nhdash.viewmodels.choices import TABS
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.views import memory, process
from nhdash.views.feed import rehearse
from nhdash.views.pacing import Pacer, period
from nhdash.views.page import Page

_log = logging.getLogger(__name__)

MAX_BROWSERS = 100
_FIRST_FRAME = 0.02
_LEAST_REST = 0.005
_WAITING = 0.25
# A page counts against the limit for this long before its websocket opens.
_ARRIVAL_SECONDS = 10
# Closed pages that may wait for Bokeh to discard them, at about a megabyte each.
_MOST_DEPARTED = 20
# Bokeh 3.10 opens pages on several threads, which must not all take the last seat.
_door = threading.Lock()
_pacer = cache(Pacer)


class Visit:
    """Drives one page. Panel's periodic callbacks would toggle a busy flag on every page."""

    everyone: ClassVar[set["Visit"]] = set()

    def __init__(self, document: Any, query: dict[str, str]) -> None:
        self._document, self._arrived = document, time.monotonic()
        self._timer: object = None
        self._was_connected = self.replaced = False
        board = Dashboard()
        board.open(query)
        self.page = Page(board, wake=self._wake)
        self.everyone.add(self)
        document.on_session_destroyed(self._forget)
        # Bokeh holds this back until there is a session.
        document.add_next_tick_callback(lambda: self._schedule(_WAITING))

    @property
    def session(self) -> Any:
        """Bokeh's, which is None until the page has been made and after it has been discarded."""
        context = self._document.session_context
        return context and context.session

    @property
    def _connections(self) -> list[Any]:
        session = self.session
        return list(session._subscribed_connections) if session and not self.replaced else []

    @property
    def departed(self) -> bool:
        return self._was_connected and not self.replaced and not self._connections

    @property
    def present(self) -> bool:
        arriving = not self._was_connected and time.monotonic() < self._arrived + _ARRIVAL_SECONDS
        return bool(self._connections) or arriving

    def _wake(self) -> None:
        """Show a user's action now, not after other pages' frames, and its first results soon."""
        self._was_connected = True
        self._frame(time.monotonic(), soon=True)

    def _schedule(self, seconds: float) -> None:
        """Replace any earlier timer. Removing it would not do: it may already await the lock."""
        if session := self.session:
            self._timer = timer = object()
            frame = partial(session.with_document_locked, self._ring, timer)
            _pacer(session._loop).book(seconds, frame)

    async def _ring(self, timer: object) -> None:
        """A coroutine, or Bokeh 3.10 would run frames on threads that fight over the GIL."""
        if timer is self._timer:
            self._timer = None
            with set_curdoc(self._document):
                self._tick()

    def _tick(self) -> None:
        if self._connections:
            self._was_connected = True
            _rehearse_every_tab()
            self._frame(time.monotonic())
        elif self.present:
            self._schedule(_WAITING)
        else:
            # Bokeh keeps a session for half a minute after its tab has closed, and it may return.
            self.page.leave()
            self._schedule(1)

    def _frame(self, began: float, soon: bool = False) -> None:
        if any(map(_is_behind, self._connections)):
            self._schedule(_WAITING)  # or a stalled client's frames would pile up in memory
            return
        try:
            self.page.refresh()
        except Exception:
            _log.exception("A frame failed")
            self.page.show_failure()
            return
        if self.page.busy:
            crowd = sum(
                visit._was_connected and visit._timer is not None for visit in list(self.everyone)
            )
            rest = max(began + period(crowd + 1) - time.monotonic(), _LEAST_REST)
            self._schedule(_FIRST_FRAME if soon else rest)

    def _forget(self, _context: Any) -> None:
        self.page.leave()
        self.everyone.discard(self)
        if not self.everyone:
            # Later, because Bokeh lets go of this last session only after telling us.
            _later(1, memory.return_memory)


def _later(seconds: float, action: Callable[..., None], *arguments: Any) -> None:
    """Not by the event loop: Bokeh 3.10 runs a page's callbacks on other threads."""
    timer = threading.Timer(seconds, action, arguments)
    timer.daemon = True
    timer.start()


def _is_behind(connection: Any) -> bool:
    """Whether a client has yet to take what was last sent to it."""
    websocket = connection._socket.ws_connection
    return websocket is not None and websocket.stream.writing()


def _template(body: str, board: Dashboard | None = None) -> pn.Template:
    colours = [
        ";".join(f"--{ink.name.lower()}:{ink.value[dark]}" for ink in Ink) for dark in (0, 1)
    ]
    template = pn.Template(read("page.html").replace("<!-- body -->", body))
    template.add_variable("light", colours[0])
    template.add_variable("dark", colours[1])
    template.add_variable("palette", board.choices.theme if board else "light")
    template.add_variable("logo", read("logo.svg"))
    return template


@cache
def _rehearse_every_tab() -> None:
    """Once, after the first page has loaded, and so usually before a class arrives."""
    for number, tab in enumerate(TABS):
        _later(4 + number / 2, rehearse, tab)


def browser_limit() -> int:
    """How many browsers the server takes at a time."""
    name = "NHDASH_MAX_BROWSERS"
    return check_count(name, os.environ.get(name, MAX_BROWSERS), 1, 10_000)


def open_page() -> pn.Template:
    """The page for the browser that is asking, or a polite refusal if the server is full."""
    process.tune()
    query = {
        key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    # Panel sets this only when it sends the page. A session that the websocket starts, as after a
    # slow load, would take its stylesheets from Panel's own host.
    pn.state.curdoc.template_variables["dist_url"] = get_dist_path()
    with _door:
        visits = list(Visit.everyone)
        for visit in visits:
            # After sleep the old socket can look open for a while, and must not take a second seat.
            visit.replaced |= visit.page.board.token == query.get("resume")
        if sum(visit.present for visit in visits) >= (limit := browser_limit()):
            return _template(read("full.html").format(limit=limit))
        if len(departed := [visit for visit in visits if visit.departed]) >= _MOST_DEPARTED:
            Visit.everyone.difference_update(departed)
            memory.discard_sessions([visit.session for visit in departed], pn.state.curdoc)
        page = Visit(pn.state.curdoc, query).page
    template = _template("{{ embed(roots.page) }}", page.board)
    template.add_panel("page", page)
    return template
