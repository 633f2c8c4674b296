"""Keeping a dashboard up to date inside a notebook, or inside somebody's own Panel app."""

import asyncio
import logging
import time
import warnings
from collections.abc import Callable
from weakref import WeakSet

import panel as pn
from bokeh.document import Document

from nhdash.jobs.pacing import NOTEBOOK_SECONDS
from nhdash.page.page import Page
from nhdash.page.panel_internals import unconnected_outputs
from nhdash.viewmodels.dashboard import DashboardModel

_log = logging.getLogger(__name__)

_FRAME_MILLISECONDS = round(1000 * NOTEBOOK_SECONDS)
# An output that is scrolled out of view, or run without a browser, may never connect.
_CONNECTING_SECONDS = 10


class Live:
    """Polls a dashboard whenever that could change anything, and then redraws what shows it."""

    def __init__(self, board: DashboardModel, warning: type[Warning]) -> None:
        """While no page shows the problems, each is issued as a `warning`."""
        self._board, self._warning = board, warning
        self._page: Page | None = None
        self.listeners: list[Callable[[], object]] = []
        self._sessions: WeakSet[Document] = WeakSet()
        self._in_notebook = False
        self._drawn_poll = -1
        self._resting_at: int | None = None
        self._warned: list[str] = []
        self._page_listens = False
        self._connecting_since: dict[str, float] = {}

    def start(self) -> None:
        """Start a timer for the present session, or for the notebook, unless it has one."""
        document = pn.state.curdoc
        if document is not None and document.session_context:
            if document not in self._sessions:
                self._sessions.add(document)
                pn.state.add_periodic_callback(self._on_timer, _FRAME_MILLISECONDS)
                document.on_session_destroyed(lambda _context: self._forget(document))
        elif not self._in_notebook and _has_event_loop():
            self._in_notebook = True
            pn.state.add_periodic_callback(self._on_timer, _FRAME_MILLISECONDS)

    def _forget(self, document: Document) -> None:
        self._sessions.discard(document)
        if not self._sessions:
            self._board.leave()

    def page(self) -> pn.viewable.Viewable:
        """The page, to be shown inside another."""
        with self._board.lock:
            self._page = self._page or Page(self._board, self._wake)
            self._page_listens = False  # until it says hello
        self.start()
        return self._page.__panel__()

    def rest(self) -> None:
        """Do nothing until a choice changes, or somebody else polls."""
        self._resting_at, self._drawn_poll = self._board.choices.revision, self._board.polls

    def _wake(self) -> None:
        with self._board.lock:
            self._resting_at, self._page_listens = None, True
            self._board.request_poll()
        self.start()  # a page that was made before its server

    def _on_timer(self) -> None:
        if self._outputs_are_connecting():
            return
        board = self._board
        with board.lock:
            page = self._page if self._page_listens else None
            if board.polls == self._drawn_poll:
                wanted = board.needs_poll or (page and page.busy)
                if not wanted or self._resting_at == board.choices.revision:
                    return
            self._resting_at = None
            try:
                self._draw(page)
            except Exception as error:
                _log.exception("A frame failed")
                self.rest()  # or it would fail again ten times a second
                if page:
                    page.show_failure(error)

    def _draw(self, page: Page | None) -> None:
        if page:
            page.refresh()
        else:
            self._board.poll()
            self._warn()
        self._drawn_poll = self._board.polls
        for listener in self.listeners:
            listener()

    def _outputs_are_connecting(self) -> bool:
        now, since = time.monotonic(), self._connecting_since
        self._connecting_since = {name: since.get(name, now) for name in unconnected_outputs()}
        return any(now < then + _CONNECTING_SECONDS for then in self._connecting_since.values())

    def _warn(self) -> None:
        problems = self._board.problems()
        for problem in problems:
            if problem not in self._warned:
                warnings.warn(problem, self._warning, stacklevel=1)
        self._warned = problems


def _has_event_loop() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False
