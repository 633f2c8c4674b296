"""Getting back the memory of pages that have closed."""

import contextlib
import ctypes
import gc
import math
import sys
from collections.abc import Iterable
from typing import Any


def discard_sessions(sessions: Iterable[Any], living_document: Any) -> None:
    """Have Bokeh drop closed sessions now, and not in half a minute.

    Python keeps most of the memory of its busiest moment, so they must not pile up.
    """
    for session in filter(None, sessions):
        session.request_expiration()
    application = living_document.session_context.server_context.application_context

    async def discard() -> None:
        await application._cleanup_sessions(math.inf)
        return_memory()

    application.io_loop.add_callback(discard)


def return_memory() -> None:
    """Hand freed memory back to the system, which glibc does not do by itself."""
    gc.collect()
    if sys.platform == "linux":
        with contextlib.suppress(AttributeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
