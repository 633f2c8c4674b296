"""The web server behind `nhdash serve`."""

import contextlib
from collections.abc import Callable

import panel as pn

from nhdash.inputs import InputError
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.views.session import browser_limit, open_page


def run_server(
    address: str,
    port: int,
    origins: list[str],
    prefix: str,
    show: bool,
    announce: Callable[[], None],
) -> None:
    """Serve until Ctrl-C. `announce` is called once the port is open."""
    browser_limit()  # refuse a bad one now, not on every visit
    try:
        server = pn.serve(
            open_page,
            address=address,
            port=port,
            websocket_origin=origins,
            prefix=prefix,
            title="nhdash",
            liveness="health",
            location=False,
            show=show,
            start=False,
            verbose=False,
        )
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot listen on {address}, port {port}: {cause}") from None
    # Held by this frame, so that the first page's work is under way before anybody asks.
    first_page = Dashboard(paused=True)
    first_page.poll()
    server.start()
    announce()
    with contextlib.suppress(KeyboardInterrupt):
        server.io_loop.start()
