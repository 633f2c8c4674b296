"""Settings of the whole process that matter when it serves a class."""

import gc
import logging
import sys
from functools import cache

from bokeh.settings import settings

from nhdash.server import bokeh_internals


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
    for name in ("asyncio", "panel.io.document", "bokeh.server.views.ws"):
        logging.getLogger(name).addFilter(_is_worth_logging)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """A tab that closes in the middle of a frame is no fault, whatever the libraries log."""
    closed = ("WebSocketClosedError", "Failed sending message as connection was closed")
    return not any(sign in record.getMessage() for sign in closed)
