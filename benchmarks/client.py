"""A light stand-in for a browser: it loads the page, and speaks Bokeh's protocol on a websocket."""

import asyncio
import json
import re
import time
import uuid
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from urllib.parse import urlsplit

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.serving import PATIENCE_SECONDS

_BROWSER_SOCKETS = 6


def _request(url: str) -> HTTPRequest:
    """A slow machine should report a slow figure, not a time-out."""
    return HTTPRequest(url, connect_timeout=PATIENCE_SECONDS, request_timeout=PATIENCE_SECONDS)


async def _hold_socket(url: str) -> asyncio.StreamWriter:
    """A connection that has asked after a script, and is then left open, as a browser leaves it."""
    parts = urlsplit(url)
    reader, writer = await asyncio.open_connection(parts.hostname, parts.port)
    writer.write(b"HEAD /static/js/bokeh.min.js HTTP/1.1\r\nHost: localhost\r\n\r\n")
    if not (answer := await reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 200"):
        raise ConnectionError(answer.decode())
    return writer


def _advances_run(content: str) -> bool:
    """Whether a message has new heights for the histogram of P, or a new count of its steps.

    A long run's histogram is not sent while it moves by less than a pixel.
    """
    density = content.partition(r"\"density\": ")[2].partition(r"\"gamma\": ")[0]
    counts = r"\"steps\": ", r"\"report\": {\"readouts\""  # to one page, and to a room
    return r"[0, \"y\", " in density or any(count in content for count in counts)


@lru_cache(maxsize=8)
def _density_changes(content: str) -> list[dict[str, Any]]:
    """Remembered, since the followers of a room all get the same message."""
    texts = (text for event in json.loads(content).get("events", []) for text in _strings(event))
    frames = [json.loads(text) for text in texts if text.startswith('{"charts"')]
    return [frame["charts"].get("density", {}) for frame in frames]


class _DensityChart:
    """What a browser would be showing in the chart of P, as far as the messages read say."""

    def __init__(self) -> None:
        self._title = ""
        self._names: list[str] = []
        self._drawn: set[int] = set()  # the renderers that have had data under this title

    def read(self, content: str) -> None:
        for changes in _density_changes(content):
            self._apply(changes)

    def _apply(self, changes: dict[str, Any]) -> None:
        if (title := changes.get("text", {}).get("title", self._title)) != self._title:
            self._title, self._drawn = title, set()
        plot = changes.get("plot", {})
        self._names = plot.get("names", self._names)
        self._drawn |= {n for n, name, data in plot.get("columns", []) if name == "y" and data}

    def shows(self, energy: float) -> bool:
        """Whether it has both the histogram and the solver's curve of this energy."""
        drawn = {self._names[index] for index in self._drawn}
        return self._title.endswith(f"at E = {energy:g}") and {"Monte Carlo", "solver"} <= drawn


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _strings(item)
    elif isinstance(value, str):
        yield value


class Client:
    """`frames` holds the time of each message that showed more of the Monte Carlo run."""

    def __init__(self, url: str) -> None:
        self._url = url
        self.frames: list[float] = []
        self._chart = _DensityChart()
        self._awaited: tuple[float, asyncio.Future[float]] | None = None
        self.controls_at = 0.0  # the time at which the slider of E was last told anything

    async def join(self, read: bool = True) -> "Client":
        page = (await AsyncHTTPClient(max_clients=200).fetch(_request(self._url))).body.decode()
        self._idle = await asyncio.gather(*map(_hold_socket, [self._url] * _BROWSER_SOCKETS))
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = self._url.split("?")[0].rstrip("/").replace("http", "ws", 1) + "/ws"
        self._socket: Any = await websocket_connect(
            _request(address),
            subprotocols=["bokeh", token],
            max_message_size=2**26,
            # As a browser does. A client that is to stall should fill the buffers soon.
            compression_options={} if read else None,
        )
        await self._receive()
        await self._send("PULL-DOC-REQ", {})
        while (reply := await self._receive())[0] != "PULL-DOC-REPLY":
            pass
        self._shell = json.loads(reply[1])["doc"]["roots"][0]["id"]
        await self._event("document_ready", [])
        await self._act(action="hello")
        self._reader: asyncio.Task[None] | None = None
        if read:
            self.start_reading()
        return self

    def start_reading(self) -> None:
        self._reader = asyncio.create_task(self._read())

    async def choose_energy(self, energy: float) -> float:
        """The seconds until both the histogram and the solver's curve of a new E have arrived."""
        began, arrival = time.time(), self.arrival_of(energy)
        await self._act(action="choose", key="E", value=energy)
        return await asyncio.wait_for(arrival, PATIENCE_SECONDS) - began

    def arrival_of(self, energy: float) -> asyncio.Future[float]:
        """The time at which the histogram and the curve of this energy will have come."""
        self._awaited = energy, asyncio.get_running_loop().create_future()
        return self._awaited[1]

    async def next_frame(self) -> None:
        seen = len(self.frames)
        async with asyncio.timeout(PATIENCE_SECONDS):
            while len(self.frames) == seen:
                await asyncio.sleep(0.01)

    def leave(self) -> None:
        if self._reader:
            self._reader.cancel()
        for connection in self._idle:
            connection.close()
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
            if _advances_run(content):
                self.frames.append(time.monotonic())
            elif "Energy slider" in content:
                self.controls_at = time.time()
            # Parsing every frame of a class would take processor time from the server.
            if self._awaited or r"\"names\"" in content:
                self._chart.read(content)
            if self._awaited and self._chart.shows(self._awaited[0]):
                self._awaited[1].set_result(time.time())
                self._awaited = None
