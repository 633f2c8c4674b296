"""Who gets in: within the system's sockets, from which origins, and with what in the page."""

import asyncio
import base64
import contextlib
import json
import re
import time

import psutil
import pytest
from bokeh.util.token import generate_jwt_token, get_token_payload
from tornado.httpclient import HTTPRequest
from tornado.websocket import websocket_connect

from benchmarks.client import Client
from tests.serving import Server, fetch, open_files, wait_for, websocket_status
from tests.support import run_beside_playwright

pytestmark = pytest.mark.slow
either_server = pytest.mark.parametrize("panel", [False, True], ids=["nhdash", "panel"])


def sockets_of(server):
    connections = psutil.Process(server.process.pid).net_connections()
    return sum(each.status == "ESTABLISHED" for each in connections)


@either_server
def test_a_macs_limit_is_raised_and_idle_connections_are_closed(panel):
    async def scene(server):
        clients = [await Client(f"{server.url}?paused=1").join() for _ in range(3)]
        assert sockets_of(server) > 6
        await asyncio.to_thread(wait_for, lambda: sockets_of(server) == 3, 30, "idle ones to close")
        assert await clients[0].choose_energy(0.7), "the websockets were as idle, but stay"
        for client in clients:
            client.leave()

    with Server(panel=panel, preexec_fn=open_files(256, 4096)) as server:
        run_beside_playwright(scene(server))
        assert psutil.Process(server.process.pid).rlimit(psutil.RLIMIT_NOFILE) == (4096, 4096)


@either_server
def test_a_crowd_waits_for_sockets_and_the_rest_are_told_that_the_room_is_full(panel):
    async def scene(server):
        """26 browsers would hold 182 sockets."""
        first = await Client(url := f"{server.url}?paused=1").join()
        clients = [first, *await asyncio.gather(*(Client(url).join() for _ in range(25)))]
        refusal = await asyncio.to_thread(fetch, url)
        for client in clients:
            client.leave()
        return refusal

    with Server(panel=panel, preexec_fn=open_files(90, 90)) as server:
        refusal = run_beside_playwright(scene(server))
        assert "take 26 browsers" in refusal
        assert "<script" not in refusal, "or each who was refused would hold a socket"
        assert "Traceback" not in server.log


def token_in(page):
    return re.findall(r'"token":\s*"([^"]+)"', page)[0]


@pytest.mark.parametrize(
    ("panel", "flags"),
    [(False, []), (True, []), (True, ["--reuse-sessions"]), (True, ["--session-ids", "signed"])],
)
def test_no_cookie_or_header_is_in_the_page(panel, flags):
    async def join(url):
        client = await Client(url).join()
        await client.next_frame()
        client.leave()

    secret = {"Cookie": "sso=secret", "Authorization": "Bearer secret"}
    key = {"BOKEH_SECRET_KEY": base64.b64encode(bytes(32)).decode()}
    with Server(*flags, panel=panel, environment=key) as server:
        for _ in range(2):  # the first is asked for before any of our code has run
            payload = get_token_payload(token_in(fetch(f"{server.url}?E=1", secret)))
            assert "secret" not in repr(payload)
            assert payload["arguments"] == {"E": [b"1"]}
            assert 200 < payload["session_expiry"] - time.time() < 302
        run_beside_playwright(join(server.url))


def status_from(server, host):
    """As a site would ask that has pointed its own name at this computer."""
    host = f"{host}:{server.port}"
    return websocket_status(server.port, f"http://{host}", {"Host": host}, "/app/ws")


def test_panel_serve_holds_to_its_list_from_the_very_first_websocket():
    async def answer(server):
        host = f"unlisted.test:{server.port}"
        headers = {"Origin": f"http://{host}", "Host": host}
        socket = await websocket_connect(
            HTTPRequest(f"ws://127.0.0.1:{server.port}/app/ws", headers=headers),
            subprotocols=["bokeh", generate_jwt_token("own")],
        )
        with contextlib.closing(socket):
            for _ in range(3):  # the parts of Bokeh's greeting
                await socket.read_message()
            for part in {"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}:
                socket.write_message(json.dumps(part))
            return await socket.read_message()

    with Server(panel=True) as server:
        assert run_beside_playwright(answer(server)) is None
        fetch(server.url)
        statuses = [status_from(server, host) for host in ("127.0.0.1", "localhost", "other.test")]
        assert statuses == [101, 403, 403]
        assert "name it with --allow-websocket-origin" in server.log


def test_panel_serve_without_a_list_accepts_this_computers_own_names():
    with Server(panel=True, listed=False) as server:
        fetch(server.url)
        statuses = [status_from(server, host) for host in ("127.0.0.1", "localhost", "other.test")]
        assert statuses == [101, 101, 403]
