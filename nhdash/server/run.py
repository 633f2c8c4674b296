"""The web server behind `nhdash serve`."""

import contextlib
import signal
from collections.abc import Callable

import panel as pn
from bokeh.settings import settings

from nhdash.inputs import InputError
from nhdash.page.frames import request_templates
from nhdash.server import sockets
from nhdash.server.lessons import chosen_lessons
from nhdash.server.origins import accept_only
from nhdash.server.session import browser_limit, open_page
from nhdash.tabs import TABS
from nhdash.viewmodels.dashboard import DashboardModel

_CHECK_SECONDS = 0.1


def run_server(
    address: str,
    port: int,
    origins: Callable[[], list[str]],
    prefix: str,
    announce: Callable[[], None],
    when_idle: Callable[[], None],
) -> None:
    """Serve until Ctrl-C or SIGTERM.

    `announce` is called once the port is open, and `when_idle` once the first page's work is done.
    """
    # Refuse bad ones now, and not on every visit.
    browser_limit()
    chosen_lessons(TABS)
    sockets.limit_connections()
    accept_only(lambda _listed: [*origins(), *settings.allowed_ws_origin()], "--origin")
    try:
        server = pn.serve(
            open_page,
            address=address,
            port=port,
            prefix=prefix,
            include_cookies=[],
            include_headers=[],
            title="nhdash",
            liveness="health",
            location=False,
            show=False,
            start=False,
            verbose=False,
        )
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot listen on {address}, port {port}: {cause}") from None
    loop = server.io_loop.asyncio_loop
    # So that the first page's work is under way before anybody asks.
    first_page = DashboardModel(TABS)
    first_page.choices.paused = True

    def follow_first_page() -> None:
        if first_page.poll().busy:
            loop.call_later(_CHECK_SECONDS, follow_first_page)
        else:
            when_idle()

    follow_first_page()
    request_templates(first_page)
    signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(loop.stop))
    server.start()
    announce()
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()
