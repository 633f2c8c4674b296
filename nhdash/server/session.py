"""Letting a browser in, or turning it away when the server is full."""

import logging
import os
import threading
from collections.abc import Iterable
from functools import cache

import panel as pn

from nhdash.inputs import InputError, check_count
from nhdash.page.assets import theme
from nhdash.page.components import reloader
from nhdash.page.panel_internals import use_own_stylesheets
from nhdash.resources import read
from nhdash.server import compression, origins, process, rooms, sockets
from nhdash.server.html import without_credentials, without_unused
from nhdash.server.lessons import chosen_lessons
from nhdash.server.visit import Visit
from nhdash.tabs import with_extra_tabs
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel

_log = logging.getLogger(__name__)
MAX_BROWSERS = 150
# So many pages in a room count as one browser, since most of them compute nothing.
STUDENTS_PER_PLACE = 3
# Closed pages that may wait for Bokeh to discard them, at about a megabyte each.
_MOST_DEPARTED = 20
# Bokeh 3.10 opens pages on several threads, which must not all take the last place.
_admission_lock = threading.Lock()


def browser_limit() -> int:
    """How many browsers the server takes at a time."""
    name = "NHDASH_MAX_BROWSERS"
    wanted = check_count(name, os.environ.get(name, MAX_BROWSERS), 1, 10_000)
    return min(wanted, sockets.most_websockets())


def _has_place(visits: Iterable[Visit], is_student: bool) -> bool:
    """A student never gets the last place, which the lecturer needs if she reloads."""
    students = [visit.page.is_student for visit in visits if visit.present] + [is_student]
    places = students.count(False) + students.count(True) / STUDENTS_PER_PLACE
    spare = int(is_student)
    return places + spare <= browser_limit() and len(students) + spare <= sockets.most_websockets()


def open_page(extra_tabs: Iterable[Tab] = ()) -> pn.Template:
    """The page for the browser that is asking, or a polite refusal if the server is full.

    Parameters
    ----------
    extra_tabs : iterable of Tab
        Tabs to show after nhdash's own.

    Returns
    -------
    panel.Template
        Call its `servable()` in a script for `panel serve`.
    """
    process.tune()
    compression.turn_on()
    sockets.limit_connections()
    document = pn.state.curdoc
    query = {
        key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()
    }
    use_own_stylesheets(document)
    with _admission_lock:
        origins.guard_panel_serve()
        tabs = with_extra_tabs(extra_tabs)
        try:
            lessons, mistake = chosen_lessons(tabs)
        except InputError as error:  # `panel serve` runs none of our code before its first page
            _log.error("The lessons have a mistake: %s", error)
            template = _template(read("mistake.html"), live=False)
            template.add_variable("mistake", str(error))
            return template
        visits = list(Visit.everyone)
        for visit in visits:
            # After sleep the old socket can look open for a while, and must not count twice.
            visit.replaced |= visit.page.board.token == query.get("resume")
        if not _has_place(visits, is_student=bool(rooms.find(query.get("room", "").lower()))):
            return _template(read("full.html").format(limit=browser_limit()), live=False)
        if len(departed := [visit for visit in visits if visit.departed]) >= _MOST_DEPARTED:
            Visit.everyone.difference_update(departed)
            process.discard_sessions([visit.session for visit in departed], document)
        board = DashboardModel(tabs, lessons=lessons)
        board.open(query)
        board.notice = mistake or board.notice
        page = Visit(document, board, query).page
    template = _template(read("live.html"), board.choices.theme)
    template.add_panel("page", page)
    if pn.config.autoreload:
        template.add_panel("reloader", reloader())
    return template


@cache
def _compiled(body: str) -> object:
    """Panel's compiled form of the page, which it would otherwise compile for every visitor."""
    return pn.Template(read("page.html").replace("<!-- body -->", body)).template


def _template(body: str, palette: str = "light", live: bool = True) -> pn.Template:
    """A page that is not `live` loads no scripts, and so holds no socket."""
    template = pn.Template(_compiled(body))
    template.add_variable("live", live)
    template.add_variable("without_credentials", without_credentials)
    template.add_variable("theme_css", theme())
    template.add_variable("without_unused", without_unused)
    template.add_variable("palette", palette)
    template.add_variable("logo", read("logo.svg"))
    return template
