"""Keeping the server within the sockets that the system allows, under `panel serve` too."""

import contextlib
import sys
from functools import cache
from weakref import WeakSet

from tornado.httpserver import HTTPServer
from tornado.iostream import IOStream

from nhdash.server import tornado_internals

# A Mac starts a program with room for 256 open files, and lets it ask for this many.
_WANTED_FILES = 10_240
# Python's select() fails beyond this on Windows, and Tornado needs it there.
_WINDOWS_SOCKETS = 512
# For the caches, the scripts being sent, and the event loop's own.
_OTHER_FILES = 40
# Kept free of websockets, so that pages can still load and /health can answer.
_FOR_REQUESTS = 24
# A browser opens six connections for a page, and would keep them for as long as it may.
_IDLE_SECONDS, _CROWDED_IDLE_SECONDS = 5, 0.3
# A browser does not repeat a request that was lost on a new connection, so this one is generous.
_FIRST_REQUEST_SECONDS = 60

_open: WeakSet[IOStream] = WeakSet()
_used: WeakSet[IOStream] = WeakSet()  # those that have been asked for a request before


@cache
def _most_sockets() -> int:
    """How many connections the process can hold, once it has asked the system for more."""
    if sys.platform == "win32":
        return _WINDOWS_SOCKETS - _OTHER_FILES
    import resource

    def capped(limit: int) -> int:
        return _WANTED_FILES if limit == resource.RLIM_INFINITY else min(limit, _WANTED_FILES)

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if capped(soft) < capped(hard):
        with contextlib.suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (capped(hard), hard))
    return capped(resource.getrlimit(resource.RLIMIT_NOFILE)[0]) - _OTHER_FILES


def most_websockets() -> int:
    return max(_most_sockets() - _FOR_REQUESTS, 1)


@cache
def limit_connections() -> None:
    """From now on, for the whole process, close idle connections and hold back a surplus."""
    _most_sockets()
    tornado_internals.watch_connections(_on_connection, _seconds_to_wait)


def _seconds_to_wait(stream: IOStream) -> float:
    """For the next request on a connection."""
    _open.add(stream)  # it may be older than `limit_connections`
    if stream not in _used:
        _used.add(stream)
        return _FIRST_REQUEST_SECONDS
    return _IDLE_SECONDS if _count_open() < _most_sockets() / 2 else _CROWDED_IDLE_SECONDS


def _on_connection(server: HTTPServer, stream: IOStream) -> None:
    _open.add(stream)
    if not _has_room():
        tornado_internals.stop_accepting(server, until=_has_room)


def _has_room() -> bool:
    return _count_open() < _most_sockets()


def _count_open() -> int:
    return sum(not stream.closed() for stream in _open)
