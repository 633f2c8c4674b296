"""The web server behind `nhdash serve`."""

import contextlib
import signal
from collections.abc import Callable

import panel as pn
from bokeh.settings import settings

from nhdash.inputs import InputError
from nhdash.server.origins import accept_only
from nhdash.server.session import browser_limit, open_page
from nhdash.tabs import TABS
from nhdash.viewmodels.dashboard import DashboardModel


def run_server(
    address: str,
    port: int,
    origins: Callable[[], list[str]],
    prefix: str,
    announce: Callable[[], None],
) -> None:
    """Serve until Ctrl-C or SIGTERM. `announce` is called once the port is open."""
    browser_limit()  # refuse a bad one now, not on every visit
    bokehs_origins = accept_only(lambda: [*origins(), *settings.allowed_ws_origin()])
    try:
        server = pn.serve(
            open_page,
            address=address,
            port=port,
            prefix=prefix,
            websocket_origin=bokehs_origins,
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
    # Held by this function, so that the first page's work is under way before anybody asks.
    first_page = DashboardModel(TABS)
    first_page.choices.paused = True
    first_page.poll()
    signal.signal(signal.SIGTERM, lambda *_: loop.call_soon_threadsafe(loop.stop))
    server.start()
    announce()
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()
