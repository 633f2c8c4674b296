"""Which pages may open the websocket, under `nhdash serve` and under `panel serve`."""

import logging
import re
import socket
import sys
import threading
from collections.abc import Callable, Iterable
from typing import cast

from bokeh.server.tornado import BokehTornado
from bokeh.server.util import match_host
from bokeh.settings import settings
from tornado.web import RequestHandler

from nhdash.inputs import quote
from nhdash.server.addresses import own_hosts
from nhdash.server.bokeh_internals import replace_origin_check

# Gives the hosts whose pages are let in, from those on the server's own list.
Hosts = Callable[[Iterable[str]], Iterable[str]]

_log = logging.getLogger(__name__)
_is_checked = threading.Event()


def is_allowed(origin: str, hosts: Iterable[str]) -> bool:
    """Whether an Origin header names one of `hosts`, which are HOST or HOST:PORT.

    Browsers leave out the ports 80 and 443. A host without a port stands for both.
    """
    scheme, _, host = origin.lower().partition("://")
    names = [_with_port(host, 80), _with_port(host, 443 if scheme == "https" else 80)]
    patterns = [each if each == "*" else _with_port(each, 80) for each in hosts]
    return any(match_host(name, pattern) for name in names for pattern in patterns)


def _with_port(host: str, port: int) -> str:
    return host if re.search(r":(\d+|\*)$", host) else f"{host}:{port}"


def accept_only(hosts: Hosts, flag: str) -> None:
    """Replace Bokeh's check of the origin. `flag` is what names another.

    Tornado 6.6 skips that check when Origin equals Host, which any site can arrange by pointing
    its own name at this computer. And Bokeh's list can hold no IPv6 address.
    """

    def admits(handler: RequestHandler) -> bool:
        origin = handler.request.headers.get("Origin")  # only browsers send one
        listed = cast(BokehTornado, handler.application).websocket_origins
        if origin is None or is_allowed(origin, hosts(listed)):
            return True
        _log.warning("Refused a page at %s. To accept it, name it with %s", quote(origin), flag)
        return False

    _is_checked.set()
    replace_origin_check(admits)


def guard_panel_serve() -> None:
    """Make that command's own list hold, unless the process has a rule already."""
    if not _is_checked.is_set():
        accept_only(_hosts_of_panel_serve, "--allow-websocket-origin")


def _hosts_of_panel_serve(listed: Iterable[str]) -> list[str]:
    """Just those that the user has named, or else every name of this computer."""
    if named := settings.allowed_ws_origin():
        return list(named)
    hosts = list(listed)
    # Bokeh's default list is this one entry, which the user may also have typed.
    default = len(hosts) == 1 and re.fullmatch(r"localhost:(\d+)", hosts[0])
    if not default or any(argument.startswith("--allow-w") for argument in sys.orig_argv):
        return hosts
    return own_hosts(int(default[1]), socket.AF_INET, socket.AF_INET6)
