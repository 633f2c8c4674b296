"""The bytes that Chromium takes from a server, counted on the wire by a proxy on loopback."""

import contextlib
import socket
import threading
from collections.abc import Iterator

from playwright.sync_api import Browser, sync_playwright

from benchmarks.report import show
from tests.serving import Server, free_port, launch_chromium
from tests.visitor import Visitor

SECONDS = 25
_OTHER_TABS = ("Microscope", "Atlas", "Spectrum", "Series", "Methods", "Peak & edge")


class CountingProxy:
    """Passes connections on to a port of loopback, and counts the bytes that come back."""

    def __init__(self) -> None:
        self.port = free_port()
        self.files = self.frames = 0  # over HTTP, and over websockets

    @contextlib.contextmanager
    def leading_to(self, port: int) -> Iterator[None]:
        with socket.create_server(("127.0.0.1", self.port)) as listener:
            threading.Thread(target=self._accept, args=(listener, port), daemon=True).start()
            yield

    def _accept(self, listener: socket.socket, port: int) -> None:
        with contextlib.suppress(OSError):
            while True:
                browser, server = (
                    listener.accept()[0],
                    socket.create_connection(("127.0.0.1", port)),
                )
                for ends in (browser, server, False), (server, browser, True):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source: socket.socket, sink: socket.socket, counted: bool) -> None:
        is_websocket = False
        with contextlib.suppress(OSError), source:
            while data := source.recv(2**16):
                is_websocket |= data.startswith(b"HTTP/1.1 101")
                if counted and is_websocket:
                    self.frames += len(data)
                elif counted:
                    self.files += len(data)
                sink.sendall(data)
            sink.shutdown(socket.SHUT_WR)

    def take(self) -> tuple[float, float]:
        """The kB of files and of frames since the last time."""
        counts, self.files, self.frames = (self.files / 1000, self.frames / 1000), 0, 0
        return counts


@contextlib.contextmanager
def counted_server(panel: bool) -> Iterator[tuple[CountingProxy, str, Server]]:
    """A proxy, the address of the page through it, and a new server with no flag to save bytes."""
    proxy = CountingProxy()
    origin = "--allow-websocket-origin" if panel else "--origin", f"127.0.0.1:{proxy.port}"
    with Server(*origin, panel=panel) as server, proxy.leading_to(server.port):
        yield proxy, server.url.replace(f":{server.port}", f":{proxy.port}"), server


def set_hidden(visitor: Visitor, hidden: bool) -> None:
    """Chromium without a window never hides a tab, so this tells the page that it has."""
    visitor.page.evaluate(
        """(value) => {
            Object.defineProperty(document, "hidden", { value, configurable: true })
            document.dispatchEvent(new Event("visibilitychange"))
        }""",
        hidden,
    )


def _visit(browser: Browser, panel: bool) -> None:
    with counted_server(panel) as (proxy, url, _):
        visitor = Visitor(browser, f"{url}?steps=1e11")

        def watch(seconds: float) -> tuple[float, float]:
            visitor.page.wait_for_timeout(1000 * seconds)
            return proxy.take()

        files, frames = watch(SECONDS)
        command = "panel serve" if panel else "nhdash serve"
        show(f"{command}: the page, scripts and styles", [files], "kB", most=900)
        show(f"  the websocket, until {SECONDS} s after the first plot", [frames], "kB", most=400)
        show(f"  the next {SECONDS} s", [watch(SECONDS)[1]], "kB")
        set_hidden(visitor, True)
        watch(2)
        show("  5 s in a hidden tab", [watch(5)[1]], "kB", most=0.1)  # Bokeh's keep-alive
        visitor.page.reload()
        visitor.wait_until_loaded()
        show("  the page, scripts and styles of a second visit", [watch(2)[0]], "kB")
        for tab in () if panel else _OTHER_TABS:
            visitor.press(tab)
            show(f"  {tab}, for {SECONDS} s", [sum(watch(SECONDS)) / 1000], "MB")
        visitor.context.close()


def run() -> None:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        for panel in False, True:
            _visit(browser, panel)
