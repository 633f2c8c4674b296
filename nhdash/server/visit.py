"""One browser's visit: drawing its frames, and stopping its work when it leaves.

How long each frame waits is decided in jobs/pacing.py.
"""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import ClassVar

from bokeh.document import Document
from bokeh.server.session import ServerSession

from nhdash.jobs.pacing import ABSENT, AT_ONCE, IN_TURN, NOT_READY, FrameQueue, Pacer, Wait
from nhdash.page.panel_internals import as_current
from nhdash.server import bokeh_internals
from nhdash.server.pages import RoomPage
from nhdash.server.prebuild import request_usual_templates
from nhdash.server.process import return_memory
from nhdash.server.rooms import Seat
from nhdash.tabs import TABS
from nhdash.viewmodels.dashboard import DashboardModel

_log = logging.getLogger(__name__)
# A page counts against the limit for this long before its websocket opens.
_ARRIVAL_SECONDS = 10
_frame_queue = cache(FrameQueue)


class Visit:
    """Drives one page. Panel's periodic callbacks would toggle a busy flag on every page."""

    everyone: ClassVar[set["Visit"]] = set()

    def __init__(self, document: Document, board: DashboardModel, query: Mapping[str, str]) -> None:
        self._document, self._arrived = document, time.monotonic()
        self._timer: object = None
        self._pacer = Pacer()
        self._was_connected = self._greeted = self.replaced = False
        self._is_drawn = self._has_begun = False
        self._loop = document.session_context.server_context.application_context.io_loop
        seat = Seat(board, self._live_session, partial(self._schedule, IN_TURN))
        self.page = RoomPage(seat, query, self._wake, self._loop.asyncio_loop)
        self.everyone.add(self)
        document.on_session_destroyed(self._forget)
        document.on_event("document_ready", self._on_drawn)
        # Bokeh holds this back until there is a session.
        document.add_next_tick_callback(lambda: self._schedule(NOT_READY))

    @property
    def session(self) -> ServerSession | None:
        """Bokeh's, which is None until the page has been made and after it has been discarded."""
        context = self._document.session_context
        return context and context.session

    @property
    def _connected(self) -> bool:
        session = self.session
        return bool(session and session.connection_count) and not self.replaced

    def _live_session(self) -> ServerSession | None:
        return self.session if self._connected else None

    @property
    def departed(self) -> bool:
        return self._was_connected and not self.replaced and not self._connected

    @property
    def present(self) -> bool:
        return self._connected or (not self._was_connected and self._is_new)

    @property
    def _is_new(self) -> bool:
        return time.monotonic() < self._arrived + _ARRIVAL_SECONDS

    def _on_drawn(self, _event: object) -> None:
        """Until now Panel would drop changes of the controls, so the first frame waits for this."""
        self._is_drawn = True
        self._schedule(AT_ONCE)

    def _wake(self) -> None:
        """Show a user's action now, not after other pages' frames, and its first results soon."""
        self._was_connected = self._greeted = True
        _prebuild_every_tab()
        may_gather = self._pacer.note_action(time.monotonic())
        if self._has_begun:
            self._frame(may_gather)
        else:  # Panel passes on a page's earliest messages without the document's lock
            self._schedule(AT_ONCE)

    def _schedule(self, wait: Wait) -> None:
        """Replace any earlier timer. Removing it would not do: it may already await the lock."""
        if session := self.session:
            self._timer = timer = object()
            loop = self._loop
            start = partial(loop.add_callback, session.with_document_locked, self._on_timer, timer)
            _frame_queue(loop.asyncio_loop).schedule(wait, start)

    async def _on_timer(self, timer: object) -> None:
        """A coroutine, or Bokeh 3.10 would run frames on threads that fight over the GIL."""
        if timer is self._timer:
            self._timer = None
            with as_current(self._document):
                self._tick()

    def _tick(self) -> None:
        self._was_connected |= self._connected
        if self._connected and self._greeted and self._is_drawn:
            is_first, self._has_begun = not self._has_begun, True
            self._frame(may_gather=is_first)
        elif self.present and self._is_new:
            self._schedule(NOT_READY)  # until the page greets us, it could not show a frame
        else:
            # Bokeh keeps a session for half a minute after its tab has closed, and it may return.
            # A tab that was opened in the background may not greet us until it is shown.
            self.page.leave()
            self._schedule(ABSENT)

    def _frame(self, may_gather: bool) -> None:
        began = time.monotonic()
        if self._connected and bokeh_internals.is_behind(self.session):
            self._schedule(NOT_READY)  # or a stalled client's frames would pile up in memory
            return
        try:
            self.page.refresh(only_if_complete=may_gather)
        except Exception as error:
            _log.exception("A frame failed")
            self.page.show_failure(error)
            return
        if may_gather and self.page.awaits_results and not self.page.rests:
            self._schedule(self._pacer.gather(self.page.board.tab.subscriptions.arrivals))
            return
        still = self.page.rests or self.page.looks_still
        # A crowd slows only still pages, and a page that is not busy has no next frame.
        others = list(self.everyone) if still and self.page.busy else []
        crowd = sum(each._greeted and each._timer is not None for each in others)
        wait = self._pacer.after_frame(began, time.monotonic(), still, crowd)
        if self.page.busy:
            self._schedule(wait)

    def _forget(self, _context: object) -> None:
        self.page.close()
        self.everyone.discard(self)
        if not self.everyone:
            # Later, because Bokeh lets go of this last session only after telling us.
            _later(1, return_memory)


def _later(seconds: float, action: Callable[..., None], *arguments: object) -> None:
    """Not by the event loop: Bokeh 3.10 runs a page's callbacks on other threads."""
    timer = threading.Timer(seconds, action, arguments)
    timer.daemon = True
    timer.start()


@cache
def _prebuild_every_tab() -> None:
    """Once, after the first page has loaded, and so usually before a class arrives."""
    for number, tab in enumerate(TABS):
        _later(4 + number / 2, request_usual_templates, tab)
