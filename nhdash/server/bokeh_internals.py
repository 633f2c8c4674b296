"""The only module that uses private names of Bokeh's server, or changes its classes.

Where a name is missing, only what the function's docstring says is lost.
"""

import contextlib
import importlib
import math
from collections.abc import Awaitable, Callable, Mapping
from functools import cache
from weakref import WeakSet

from bokeh.server.contexts import ApplicationContext
from bokeh.server.session import ServerSession
from tornado.web import HTTPError, RequestHandler, StaticFileHandler
from tornado.websocket import WebSocketHandler


def look_up_defaults_quickly() -> None:
    """Saves a tenth of the time to open a page, in which Bokeh looks up thousands of defaults."""
    with contextlib.suppress(ImportError, AttributeError):
        base = importlib.import_module("bokeh.core.has_props").HasProps
        defaults: Callable[[type], object] = cache(base._overridden_defaults.__func__)
        base._overridden_defaults = classmethod(defaults)
        if "__themed_values__" in base.themed_values.__code__.co_consts:
            base.themed_values = lambda model: vars(model).get("__themed_values__")


def is_behind(session: ServerSession) -> bool:
    """Whether a client has yet to take what was last sent. Saves memory when one has stalled."""
    with contextlib.suppress(AttributeError):
        sockets = [each._socket.ws_connection for each in list(session._subscribed_connections)]
        return any(socket is not None and socket.stream.writing() for socket in sockets)
    return False


async def discard_expired_sessions(application: ApplicationContext) -> None:
    """Saves memory: without it, they wait for Bokeh's own round, every few seconds."""
    with contextlib.suppress(AttributeError, TypeError):
        await application._cleanup_sessions(math.inf)


def replace_origin_check(admits: Callable[[RequestHandler], bool]) -> bool:
    """Ask `admits` about every websocket, instead of Bokeh's check of its origin.

    This holds for the whole process. If it cannot be done the result is False, and Bokeh's own
    check stays.
    """
    try:
        from bokeh.server.views.ws import WSHandler

        shake_hands: Callable[..., Awaitable[None]] = WSHandler.get
        receive: Callable[..., Awaitable[None]] = WSHandler.on_message
    except (ImportError, AttributeError):
        return False
    admitted: WeakSet[RequestHandler] = WeakSet()

    async def check_and_shake_hands(handler: RequestHandler, *args: str, **kwargs: str) -> None:
        if not admits(handler):
            raise HTTPError(403)
        admitted.add(handler)
        await shake_hands(handler, *args, **kwargs)

    async def check_and_receive(handler: WebSocketHandler, message: str | bytes) -> None:
        """`panel serve` first runs our code for a session, which a websocket may have begun."""
        if handler in admitted or admits(handler):
            admitted.add(handler)
            await receive(handler, message)
        else:
            handler.close()

    WSHandler.get, WSHandler.on_message = check_and_shake_hands, check_and_receive
    WSHandler.check_origin = lambda handler, origin: True
    return True


def before_static_files(prepare: Callable[[StaticFileHandler], None]) -> None:
    """Saves bytes: `prepare` sees each file of Bokeh's and Panel's once its headers are set."""

    def set_extra_headers(handler: StaticFileHandler, _path: str) -> None:
        prepare(handler)

    with contextlib.suppress(ImportError):
        from bokeh.server.views.static_handler import StaticHandler

        StaticHandler.set_extra_headers = set_extra_headers
    with contextlib.suppress(ImportError):
        from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler

        MultiRootStaticHandler.set_extra_headers = set_extra_headers


def compress_websockets(options: Mapping[str, int]) -> None:
    """Saves bytes. These are Tornado's options, for a server that was started without any."""
    with contextlib.suppress(ImportError, AttributeError):
        from bokeh.server.views.ws import WSHandler

        chosen = WSHandler.get_compression_options
        WSHandler.get_compression_options = lambda handler: chosen(handler) or dict(options)
