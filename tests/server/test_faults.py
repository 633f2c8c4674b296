import asyncio
import base64
import contextlib
import random
import re
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.client import Client
from tests.serving import Server, fetch, free_port, listening, wait_for
from tests.support import ROOT, run_beside_playwright

pytestmark = pytest.mark.slow

FAILING_SOLVER = """
from nhdash.cli import main
from nhdash.core import cached
solve = cached.kept_density
cached.kept_density = lambda energy: 1 / 0 if energy == 0.7 else solve(energy)
main()
"""
SLOW_SOLVER = FAILING_SOLVER.replace(
    "1 / 0 if energy == 0.7 else", "time.sleep(4 * (energy == 0.7)) or"
)
SLOW_SOLVER = "import time" + SLOW_SOLVER
# The system's buffers would otherwise take megabytes before the server noticed a stall.
SMALL_BUFFERS = """
import socket
from tornado.tcpserver import TCPServer
from nhdash.cli import main
handle = TCPServer._handle_connection
def handle_with_small_buffer(self, connection, address):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    handle(self, connection, address)
TCPServer._handle_connection = handle_with_small_buffer
main()
"""

# 7 kB that cannot be compressed, as a university's sign-on leaves them.
COOKIE = base64.urlsafe_b64encode(random.Random(0).randbytes(2625)).decode()
SIGNED_ON = {
    "cookies": [
        {"name": name, "value": value, "domain": "127.0.0.1", "path": "/", "httpOnly": True}
        for name, value in {"sso": COOKIE, "session": COOKIE[::-1]}.items()
    ]
}


@contextlib.contextmanager
def nginx(folder, port, upstream):
    """A real reverse proxy, with the configuration that the docs give."""
    (location,) = re.findall(
        r"```nginx\n(.*?)```", (ROOT / "docs/serving.md").read_text(encoding="utf-8"), re.S
    )
    temporary = "".join(
        f"{kind}_temp_path {folder};"
        for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {temporary}"
        f"server {{ listen 127.0.0.1:{port}; {location.replace('5006', str(upstream))} }} }}"
    )
    program = shutil.which("nginx") or "/usr/sbin/nginx"
    with subprocess.Popen([program, "-e", folder / "log", "-c", folder / "nginx.conf"]) as proxy:
        try:
            wait_for(lambda: listening(port))
            yield proxy
        finally:
            proxy.kill()


def forgive_the_outage(visitor):
    visitor.complaints[:] = [
        said for said in visitor.complaints if not re.search("onnect|[Ww]eb[Ss]ocket|ERR_", said)
    ]


def test_a_prefix_behind_nginx_and_a_dropped_connection(visit, tmp_path):
    port = free_port()
    with Server("--prefix", "/chain", "--origin", f"127.0.0.1:{port}") as server:
        with nginx(tmp_path, port, server.port):
            visitor = visit(
                "steps=1e6", url=f"http://127.0.0.1:{port}/chain/", storage_state=SIGNED_ON
            )
            visitor.press("1.2")
            expect(visitor.card("density")).to_contain_text("E = 1.2")
            visitor.until(
                lambda: visitor.query["E"] == "1.2" and visitor.readout("steps") == "1.00×10⁶"
            )
            visitor.page.keyboard.press("p")
            visitor.status_is("Paused")
            gamma = visitor.readout("γ ≈")
            assert visitor.complaints == []
        expect(visitor.notice).to_contain_text("Reconnecting")
        with nginx(tmp_path, port, server.port):
            expect(visitor.notice).to_be_hidden()
            expect(visitor.field("Energy E")).to_have_value("1.2")
            visitor.status_is("Paused")
            assert visitor.readout("γ ≈") == gamma, "the run is where it was"
            visitor.press("0.7")
            expect(visitor.card("density")).to_contain_text("E = 0.7")
            visitor.page.close()
    forgive_the_outage(visitor)


def test_a_socket_that_died_silently_in_sleep(visit, server, tmp_path):
    port = free_port()
    with (
        Server("--prefix", "/chain", "--origin", f"127.0.0.1:{port}") as own,
        nginx(tmp_path, port, own.port) as proxy,
    ):
        visitor = visit("E=1.2&steps=1e3", url=f"http://127.0.0.1:{port}/chain/").status_is(
            "Finished"
        )
        proxy.send_signal(signal.SIGSTOP)
        visitor.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        expect(visitor.notice).to_contain_text("Reconnecting")
        proxy.send_signal(signal.SIGCONT)
        expect(visitor.notice).to_be_hidden()
        expect(visitor.card("density")).to_contain_text("E = 1.2")
        visitor.page.close()
    forgive_the_outage(visitor)


def test_an_exception_in_a_worker_stays_on_its_page(visit):
    with Server(command=[sys.executable, "-c", FAILING_SOLVER]) as server:
        unlucky, other = (
            visit("E=0.7&steps=1e3", url=server.url),
            visit("steps=1e3", url=server.url),
        )
        expect(unlucky.page.locator(".remarks")).to_contain_text(
            "Computing P failed (ZeroDivisionError"
        )
        expect(other.status_is("Finished").page.locator(".remarks")).to_be_empty()
        unlucky.press("1.2")
        unlucky.until(lambda: len(unlucky.series("density", "solver")))
        expect(unlucky.page.locator(".remarks")).to_be_empty()
        unlucky.page.close()
        other.page.close()


def test_a_full_server_refuses_politely_and_work_stops_with_the_tab(visit):
    kept = "--unused-session-lifetime", "3600000"  # or Bokeh itself would soon stop the work
    with Server(*kept, panel=True, environment={"NHDASH_MAX_BROWSERS": "1"}) as server:
        visitor = visit("steps=1e11&animate=1", url=server.url)
        process = psutil.Process(server.process.pid)
        visitor.until(lambda: "×" in visitor.readout("steps"))
        assert "The server is full" in fetch(server.url)
        visitor.page.close()
        wait_for(lambda: process.cpu_percent(0.5) < 10, what="the endless work to stop")
        assert "The server is full" not in fetch(server.url)


def test_a_stalled_client_is_sent_nothing_more_and_holds_up_nobody():
    async def scene(server):
        process = psutil.Process(server.process.pid)
        # An animation never ends, so only holding back its frames can let the server rest.
        stalled = await Client(f"{server.url}?animate=1&steps=1e3").join(read=False)
        await asyncio.to_thread(wait_for, lambda: process.cpu_percent(2) < 5, what="rest")
        other = await Client(f"{server.url}?steps=1e11").join()
        for _ in range(10):
            await other.next_frame()
        other.leave()
        stalled.start_reading()
        for _ in range(40):  # more than the buffers can have held
            await stalled.next_frame()
        stalled.leave()

    with Server(command=[sys.executable, "-c", SMALL_BUFFERS]) as server:
        run_beside_playwright(scene(server))


def test_the_benchmarks_change_of_e_waits_for_the_solver():
    async def scene(url):
        client = await Client(f"{url}?steps=1e3").join()
        await client.next_frame()
        seconds = await client.choose_energy(0.7)
        client.leave()
        return seconds

    with Server(command=[sys.executable, "-c", SLOW_SOLVER]) as server:
        assert run_beside_playwright(scene(server.url)) > 4


def test_browsers_that_arrive_together_take_no_more_than_the_seats():
    with Server(environment={"NHDASH_MAX_BROWSERS": "2"}) as server, ThreadPoolExecutor(8) as crowd:
        pages = list(crowd.map(fetch, [server.url] * 8))
    assert sum("The server is full" in page for page in pages) == 6


def test_closed_pages_do_not_pile_up(visit):
    async def come_and_go(url):
        for _ in range(30):
            client = await Client(f"{url}?steps=1e3").join()
            await client.next_frame()  # or the server may never see that it was there
            client.leave()

    bokeh_never_clears = "--check-unused-sessions", "10000000"
    with Server(*bokeh_never_clears, "--log-level", "debug", panel=True) as server:
        stayer = visit("steps=1e3", url=server.url).status_is("Finished")
        run_beside_playwright(come_and_go(server.url))
        wait_for(lambda: server.log.count("Discarding session") >= 20)
        stayer.press("0.7")
        expect(stayer.card("density")).to_contain_text("E = 0.7")
        stayer.page.close()
        assert "Traceback" not in server.log
