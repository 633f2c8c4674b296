"""Which pages may open the websocket of `nhdash serve`."""

import logging
import re
from collections.abc import Callable, Iterable

from bokeh.server.util import match_host
from tornado.web import HTTPError, RequestHandler

from nhdash.inputs import quote
from nhdash.server.bokeh_internals import replace_origin_check

_log = logging.getLogger(__name__)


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


def accept_only(hosts: Callable[[], Iterable[str]]) -> list[str] | None:
    """Replace Bokeh's check of the origin. Failing that, return the list for Bokeh's own.

    Tornado 6.6 skips that check when Origin equals Host, which any site can arrange by pointing
    its own name at this computer. And Bokeh's list can hold no IPv6 address.
    """

    def check(handler: RequestHandler) -> None:
        origin = handler.request.headers.get("Origin")  # only browsers send one
        if origin is not None and not is_allowed(origin, hosts()):
            _log.warning("Refused a page at %s. To accept it, name it with --origin", quote(origin))
            raise HTTPError(403)

    if replace_origin_check(check):
        return None
    _log.warning("This version of Bokeh keeps its own check of origins, which is less strict.")
    return [host for host in hosts() if not host.startswith("[")]
