"""Getting back the memory of pages that have closed."""

import contextlib
import ctypes
import gc
import sys
from collections.abc import Iterable

from bokeh.document import Document
from bokeh.server.session import ServerSession

from nhdash.server.bokeh_internals import discard_expired_sessions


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
