"""The only module that uses private names of Tornado, or changes its classes.

`panel serve` has no flags for any of this. Where a name is missing, only what the function's
docstring says is lost.
"""

import contextlib
import copy
from collections.abc import Callable

from tornado.http1connection import HTTP1Connection
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPMessageDelegate
from tornado.ioloop import IOLoop
from tornado.iostream import IOStream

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
