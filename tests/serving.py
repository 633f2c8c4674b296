"""A real server on loopback, for the browser tests and the benchmarks."""

import contextlib
import http.client
import os
import resource
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from functools import partial
from pathlib import Path

import psutil

from nhdash.server.addresses import in_url
from tests.support import NHDASH, ROOT

# Only a failing test waits this long. Tests share slow cores, and none of them times anything.
PATIENCE_SECONDS = 240


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=PATIENCE_SECONDS, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def listening(port, host="127.0.0.1"):
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        return probe.connect_ex((host, port)) == 0


def open_files(soft, hard=None):
    """A function that sets the limits on open files of the process that calls it."""
    hard = hard or resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    return partial(resource.setrlimit, resource.RLIMIT_NOFILE, (min(soft, hard), hard))


def fetch(url, headers=None):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        urllib.request.Request(url, headers=headers or {}), timeout=PATIENCE_SECONDS
    ) as reply:
        return reply.read().decode()


def websocket_status(port, origin, headers=None, path="/ws"):
    """The status with which a server on loopback answers a page that asks for a websocket."""
    asking = {
        "Origin": origin, "Connection": "Upgrade", "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": "A" * 22 + "==",
    }  # fmt: skip
    with contextlib.closing(
        http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    ) as connection:
        connection.request("GET", path, headers=asking | (headers or {}))
        return connection.getresponse().status


class Server:
    """`nhdash serve` with extra flags, for the length of a with block.

    With `panel`, it is `panel serve` of that script, or of app.py, with its own origin `listed`.
    """

    def __init__(
        self,
        *flags,
        panel=False,
        command=NHDASH,
        environment=None,
        port=None,
        listed=True,
        **options,
    ):
        self.port, self._host = port or free_port(), "::1" if "::1" in flags else "127.0.0.1"
        script = Path("app.py" if isinstance(panel, bool) else panel)
        self.url = f"http://{in_url(self._host)}:{self.port}/{script.stem if panel else ''}"
        origin = ["--address", "127.0.0.1"]
        origin += ["--allow-websocket-origin", f"127.0.0.1:{self.port}"] if listed else []
        start = (
            [sys.executable, "-m", "panel", "serve", script, *origin]
            if panel
            else [*command, "serve"]
        )
        self._command = [*start, "--port", str(self.port), *flags]
        self._options = {"cwd": ROOT, "env": {**os.environ, **(environment or {})}, **options}

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            self._log = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "log"
            with self._log.open("wb") as log:
                self.process = subprocess.Popen(
                    self._command, stdout=log, stderr=log, **self._options
                )
            stack.callback(self.process.wait)
            stack.callback(self._kill)
            wait_for(
                lambda: listening(self.port, self._host) or self.process.poll() is not None,
                what="the server",
            )
            assert self.process.poll() is None, self.log
            self._stop = stack.pop_all()
        return self

    def _kill(self):
        """With its children, which --num-procs starts."""
        children = (
            psutil.Process(self.process.pid).children() if self.process.poll() is None else []
        )
        self.process.kill()
        for child in children:
            with contextlib.suppress(psutil.NoSuchProcess):
                child.kill()

    def __exit__(self, _kind, error, _traceback):
        with self._stop:
            if error:
                error.add_note(f"The server's log ends:\n{self.log[-4000:]}")

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")


def launch_chromium(playwright, light=False):
    """The Chromium on PATH, or else Playwright's own. Without either this fails: it never skips.

    `light` saves processor time, for tests. A benchmark needs the browser that a user has.
    """
    names, flags = ["chromium", "chromium-browser", "google-chrome"], []
    if light:
        names.insert(0, "chromium-headless-shell")
        flags.append("--js-flags=--single-threaded-gc --min-semi-space-size=64")
    return playwright.chromium.launch(
        executable_path=next(filter(None, map(shutil.which, names)), None), args=flags
    )
