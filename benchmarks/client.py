"""A light stand-in for a browser: it loads the page, and speaks Bokeh's protocol on a websocket."""

import asyncio
import json
import re
import time
import uuid
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


def _redraws_histogram(content: str) -> bool:
    """Whether a message has new heights for the first renderer of the chart of P."""
    density = content.partition(r"\"density\": ")[2].partition(r"\"gamma\": ")[0]
    return r"[0, \"y\", " in density


class Client:
    """`frames` holds the time of each message that changed the first plot's histogram."""

    def __init__(self, url: str) -> None:
        self._url = url
        self.frames: list[float] = []
        self._awaited: tuple[str, asyncio.Event] | None = None

    async def join(self, read: bool = True) -> "Client":
        page = (
            await AsyncHTTPClient(max_clients=200).fetch(self._url, request_timeout=90)
        ).body.decode()
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = self._url.split("?")[0].rstrip("/").replace("http", "ws", 1) + "/ws"
        self._socket: Any = await websocket_connect(
            address, subprotocols=["bokeh", token], max_message_size=2**26
        )
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        while (reply := await self._receive())[0] != "PULL-DOC-REPLY":
            pass
        self._shell = json.loads(reply[1])["doc"]["roots"][0]["id"]
        await self._event("document_ready", [])
        await self._act(action="hello")
        self._reader = asyncio.create_task(self._read()) if read else None
        return self

    async def choose(self, key: str, value: object, shows_as: str) -> float:
        """Change a setting, and return the seconds until a message with this text arrives."""
        began, self._awaited = time.monotonic(), (shows_as, asyncio.Event())
        await self._act(action="choose", key=key, value=value)
        await asyncio.wait_for(self._awaited[1].wait(), 30)
        return time.monotonic() - began

    async def next_frame(self) -> None:
        seen, deadline = len(self.frames), time.monotonic() + 60
        while len(self.frames) == seen and time.monotonic() < deadline:
            await asyncio.sleep(0.01)

    def leave(self) -> None:
        if self._reader:
            self._reader.cancel()
        stream = self._socket.protocol.stream
        self._socket.close()
        stream.close()  # a stalled client would never finish the handshake

    async def _act(self, **message: object) -> None:
        data = {"type": "map", "entries": list(message.items())}
        await self._event("data_event", [["model", {"id": self._shell}], ["data", data]])

    async def _event(self, name: str, values: list[Any]) -> None:
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": values}}
        await self._send(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]},
        )

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _receive(self) -> tuple[str, str]:
        parts: list[Any] = [await self._socket.read_message() for _ in range(3)]
        if None in parts:
            raise ConnectionError("the server closed the websocket")
        header = json.loads(parts[0])
        for _ in range(2 * header.get("num_buffers", 0)):
            await self._socket.read_message()
        return header["msgtype"], parts[2]

    async def _read(self) -> None:
        while True:
            _, content = await self._receive()
            if _redraws_histogram(content):
                self.frames.append(time.monotonic())
            if self._awaited and self._awaited[0] in content:
                self._awaited[1].set()
