"""The only module that uses private names of Bokeh's server, or changes its classes.

pyproject.toml allows only the versions of Bokeh that these names have been tested with.
"""

import json
import math
from collections.abc import Awaitable, Callable, Mapping
from functools import cache
from weakref import WeakSet

from bokeh.core.has_props import HasProps
from bokeh.server.contexts import ApplicationContext
from bokeh.server.session import ServerSession
from bokeh.server.views.multi_root_static_handler import MultiRootStaticHandler
from bokeh.server.views.static_handler import StaticHandler
from bokeh.server.views.ws import WSHandler
from tornado.web import HTTPError, RequestHandler, StaticFileHandler
from tornado.websocket import WebSocketHandler

from nhdash.server.tornado_internals import SharedTexts


def look_up_defaults_quickly() -> None:
    """Saves a tenth of the time to open a page, in which Bokeh looks up thousands of defaults."""
    defaults: Callable[[type], object] = cache(vars(HasProps)["_overridden_defaults"].__func__)
    HasProps._overridden_defaults = classmethod(defaults)  # type: ignore[method-assign, assignment]
    HasProps.themed_values = _themed_values  # type: ignore[method-assign, assignment]


def _themed_values(model: HasProps) -> object:
    return vars(model).get("__themed_values__")


def send_without_delay() -> None:
    """Saves 40 ms of each answer, for which TCP would hold back the later parts of a message."""
    opened = WSHandler.open

    def open_without_delay(handler: WebSocketHandler) -> object:
        handler.set_nodelay(True)
        return opened(handler)

    WSHandler.open = open_without_delay


def is_behind(session: ServerSession) -> bool:
    """Whether a client has yet to take what was last sent."""
    sockets = [each._socket.ws_connection for each in list(session._subscribed_connections)]
    return any(socket is not None and socket.stream.writing() for socket in sockets)


class SharedMessage:
    """Text for many browsers, which their documents' `on_message(kind, …)` receives.

    Through Bokeh, it would be encoded and compressed again for each of them.
    """

    def __init__(self, kind: str, text: str) -> None:
        header = {"msgid": kind, "msgtype": "PATCH-DOC"}
        content = {"events": [{"kind": "MessageSent", "msg_type": kind, "msg_data": text}]}
        self._texts = SharedTexts([json.dumps(part) for part in (header, {}, content)])

    def send_unless_behind(self, session: ServerSession | None) -> bool:
        """Call this on the event loop. It says whether the message was sent."""
        if not session or is_behind(session):
            return False
        handlers = [each._socket for each in list(session._subscribed_connections)]
        # Bokeh holds this lock between the parts of a message of its own.
        if any(handler.write_lock._block._value == 0 for handler in handlers):
            return False
        for handler in handlers:
            self._texts.write_to(handler)
        return True


async def discard_expired_sessions(application: ApplicationContext) -> None:
    """Now, and not in Bokeh's own round, every few seconds."""
    await application._cleanup_sessions(math.inf)


def replace_origin_check(admits: Callable[[RequestHandler], bool]) -> None:
    """For the whole process, ask `admits` about every websocket, instead of Bokeh's own check."""
    shake_hands: Callable[..., Awaitable[None]] = WSHandler.get
    receive: Callable[..., Awaitable[None]] = WSHandler.on_message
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


def before_static_files(prepare: Callable[[StaticFileHandler], None]) -> None:
    """Have `prepare` see each file of Bokeh's and Panel's once its headers are set."""
    for handler_class in StaticHandler, MultiRootStaticHandler:
        handler_class.set_extra_headers = lambda handler, _path: prepare(handler)


def compress_websockets(options: Mapping[str, int]) -> None:
    """These are Tornado's options, for a server that was started without any."""
    chosen = WSHandler.get_compression_options
    WSHandler.get_compression_options = lambda handler: chosen(handler) or dict(options)
