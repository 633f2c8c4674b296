"""Settings of the whole process that matter when it serves a class, and getting memory back."""

import contextlib
import ctypes
import gc
import logging
import sys
from collections.abc import Iterable
from functools import cache

from bokeh.document import Document
from bokeh.server.session import ServerSession
from bokeh.settings import settings

from nhdash.server import bokeh_internals
from nhdash.server.bokeh_internals import discard_expired_sessions


@cache
def tune() -> None:
    # Workers need the GIL only for moments, and should not wait 5 ms for each.
    sys.setswitchinterval(0.001)
    # Bokeh collects garbage whenever a session ends. Spare it the libraries loaded so far,
    gc.collect()
    gc.freeze()
    # and do not stop every page to look for cycles each time a few pages have been opened.
    gc.set_threshold(20_000, 20, 20)
    # Bokeh would check each new page's layout and callbacks, though all pages are alike.
    settings.perform_document_validation = settings.perform_error_diagnostics = False
    bokeh_internals.look_up_defaults_quickly()
    bokeh_internals.send_without_delay()
    for name in ("asyncio", "panel.io.document", "bokeh.server.views.ws"):
        logging.getLogger(name).addFilter(_is_worth_logging)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes in the middle of a frame is no fault, whatever the libraries log."""
    closed = ("WebSocketClosedError", "Failed sending message as connection was closed")
    return not any(sign in record.getMessage() for sign in closed)


def discard_sessions(sessions: Iterable[ServerSession | None], living_document: Document) -> None:
    """Have Bokeh drop closed sessions now, and not in half a minute.

    Python rarely returns freed memory to the system, so they must not build up.
    """
    for session in filter(None, sessions):
        session.request_expiration()
    application = living_document.session_context.server_context.application_context

    async def discard() -> None:
        await discard_expired_sessions(application)
        return_memory()

    application.io_loop.add_callback(discard)


def return_memory() -> None:
    """Hand freed memory back to the system, which glibc does not do by itself."""
    gc.collect()
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
