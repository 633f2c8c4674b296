"""Compressing the libraries' scripts and the websocket, under `panel serve` too."""

import gzip
import re
from functools import cache, lru_cache
from pathlib import Path

from tornado.web import StaticFileHandler

from nhdash.server import bokeh_internals

_TEXT = (".js", ".css")
# Higher levels save little more, and this runs on the event loop. Each socket keeps about 0.2 MB.
_WEBSOCKET = {"compression_level": 3, "mem_level": 6}


@cache
def turn_on() -> None:
    """For the whole process."""
    bokeh_internals.before_static_files(_send_compressed)
    bokeh_internals.compress_websockets(_WEBSOCKET)


def accepts_gzip(accept_encoding: str) -> bool:
    codings = accept_encoding.lower().replace(" ", "").split(",")
    return any(re.fullmatch(r"gzip(;q=[\d.]*[1-9][\d.]*)?", coding) for coding in codings)


def _send_compressed(handler: StaticFileHandler) -> None:
    """Tornado's own compression would run again for every request, and a class arrives at once."""
    path, asked = handler.absolute_path, handler.request.headers
    if not path or not path.endswith(_TEXT):
        return
    if not handler.settings.get("compress_response"):  # with which Tornado says this itself
        handler.set_header("Vary", "Accept-Encoding")
    if "Range" in asked or not accepts_gzip(asked.get("Accept-Encoding", "")):
        return
    content = _compressed(path, handler.modified)
    handler.set_header("Content-Encoding", "gzip")
    handler.clear_header("Accept-Ranges")
    if etag := handler.compute_etag():
        handler.set_header("Etag", f"W/{etag}")  # the same file, but not the same bytes
    # Tornado asks these two hooks next.
    vars(handler).update(get_content_size=lambda: len(content), get_content=lambda *_: content)


@lru_cache(maxsize=64)
def _compressed(path: str, _modified: object) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)
