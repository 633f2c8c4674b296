"""The only module that uses private names of Tornado, or changes its classes.

`panel serve` has no flags for any of this. Where a name is missing, only what the function's
docstring says is lost, but a room needs those of `SharedTexts`.
"""

import contextlib
import copy
import struct
import zlib
from collections.abc import Callable, Sequence
from functools import cache

from tornado.http1connection import HTTP1Connection
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPMessageDelegate
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream, StreamClosedError
from tornado.websocket import WebSocketHandler, WebSocketProtocol13

_CHECK_SECONDS = 0.02


def watch_connections(
    on_connection: Callable[[HTTPServer, IOStream], None],
    seconds_to_wait: Callable[[IOStream], float],
) -> None:
    """Saves sockets: without it, every server waits an hour for a connection's next request."""
    handle_stream, start_request = HTTPServer.handle_stream, HTTPServer.start_request

    def handle_and_report(server: HTTPServer, stream: IOStream, address: tuple) -> None:
        handle_stream(server, stream, address)
        on_connection(server, stream)

    def start_with_a_limit(
        server: HTTPServer, connection: object, exchange: HTTP1Connection
    ) -> HTTPMessageDelegate:
        with contextlib.suppress(AttributeError):
            exchange.params = copy.copy(exchange.params)
            exchange.params.header_timeout = seconds_to_wait(exchange.stream)
        return start_request(server, connection, exchange)

    HTTPServer.handle_stream = handle_and_report  # type: ignore[method-assign, assignment]
    HTTPServer.start_request = start_with_a_limit  # type: ignore[method-assign, assignment]


def stop_accepting(server: HTTPServer, until: Callable[[], bool]) -> None:
    """Leave new connections in the system's queue for now. Without it, a crowd may get errors."""
    try:
        stoppers, listeners = server._handlers, server._sockets
    except AttributeError:
        return
    for stop in stoppers.values():
        stop()

    def check() -> None:
        if until():
            server.add_sockets(list(listeners.values()))
        else:
            IOLoop.current().call_later(_CHECK_SECONDS, check)

    check()


class SharedTexts:
    """Messages for many websockets, which are framed and compressed once (RFC 6455 and 7692)."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._frames = cache(lambda bits: b"".join(_frame(text.encode(), bits) for text in texts))

    def write_to(self, handler: WebSocketHandler) -> None:
        connection = handler.ws_connection
        if not isinstance(connection, WebSocketProtocol13) or connection.is_closing():
            return
        compressor = connection._compressor
        if compressor and compressor._compressor:
            # The browser's window will hold our bytes too, so Tornado must forget its own.
            compressor._compressor.flush(zlib.Z_FULL_FLUSH)
        with contextlib.suppress(StreamClosedError):
            connection.stream.write(self._frames(compressor._max_wbits if compressor else 0))


def _frame(content: bytes, window_bits: int) -> bytes:
    """One whole text message. With no window, it is not compressed."""
    flags = 0x81
    if window_bits:
        packer, flags = zlib.compressobj(wbits=-window_bits), 0xC1
        content = (packer.compress(content) + packer.flush(zlib.Z_SYNC_FLUSH))[:-4]
    if (size := len(content)) < 126:
        return bytes([flags, size]) + content
    layout, sign = ("!BBH", 126) if size < 2**16 else ("!BBQ", 127)
    return struct.pack(layout, flags, sign, size) + content
