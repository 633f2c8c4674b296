"""Firefox, driven by WebDriver BiDi, which it speaks without the geckodriver that Debian lacks."""

import contextlib
import json
import socket

import websocket

from tests.browsers.programs import dead_end, find, running
from tests.serving import PATIENCE_SECONDS, free_port


def _preferences(proxy):
    return {
        "network.proxy.type": 1,
        "network.proxy.http": "127.0.0.1",
        "network.proxy.http_port": proxy,
        "network.proxy.ssl": "127.0.0.1",
        "network.proxy.ssl_port": proxy,
        "network.proxy.allow_bypass": False,
        "network.proxy.failover_direct": False,
        "network.dns.disabled": True,
        "network.trr.mode": 5,
        # Spare processes only cost time.
        "dom.ipc.processPrelaunch.enabled": False,
        "browser.newtabpage.enabled": False,
    }


@contextlib.contextmanager
def firefox(home):
    port, profile = free_port(), home / "profile"
    command = [find("firefox-esr", "firefox"), "--headless", "--no-remote", "--profile", profile]
    with contextlib.ExitStack() as stack:
        preferences = _preferences(stack.enter_context(dead_end()))
        profile.mkdir()
        (profile / "user.js").write_text(
            "".join(f"user_pref({json.dumps(pair)[1:-1]});\n" for pair in preferences.items())
        )
        command += ["--remote-debugging-port", str(port), "about:blank"]
        log = home / "firefox.log"
        stack.enter_context(running(command, home, log, lambda: b"listening" in log.read_bytes()))
        # A socket of our own, or the library would obey http_proxy.
        line = stack.enter_context(socket.create_connection(("127.0.0.1", port), PATIENCE_SECONDS))
        yield Firefox(
            websocket.create_connection(
                f"ws://127.0.0.1:{port}/session", socket=line, suppress_origin=True
            )
        )


class Firefox:
    def __init__(self, connection):
        self._connection = connection
        self._ask("session.new", capabilities={})
        # The first tab may still be loading its start page.
        self._tab = self._ask("browsingContext.create", type="tab")["context"]

    def _ask(self, method, **params):
        """No event is subscribed to, so the next message is the answer."""
        self._connection.send(json.dumps({"id": 0, "method": method, "params": params}))
        reply = json.loads(self._connection.recv())
        if reply["type"] == "error":
            raise RuntimeError(reply["message"])
        return reply["result"]

    def resize(self, width, height):
        size = {"width": width, "height": height}
        self._ask("browsingContext.setViewport", context=self._tab, viewport=size)

    def open(self, url):
        self._ask("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def back(self):
        self._ask("browsingContext.traverseHistory", context=self._tab, delta=-1)

    def evaluate(self, expression):
        """Its value. RuntimeError means that it threw, or that the page went away."""
        reply = self._ask(
            "script.evaluate",
            expression=f"JSON.stringify(({expression}) ?? null)",
            target={"context": self._tab},
            awaitPromise=False,
        )
        if reply["type"] == "exception":
            raise RuntimeError(reply["exceptionDetails"]["text"])
        return json.loads(reply["result"]["value"])

    def click(self, x, y):
        moves = [{"type": "pointerMove", "x": x, "y": y}]
        moves += [{"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp")]
        mouse = {"type": "pointer", "id": "mouse", "actions": moves}
        self._ask("input.performActions", context=self._tab, actions=[mouse])
