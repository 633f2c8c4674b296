"""A real server on loopback, for the browser tests and the benchmarks."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

from tests.support import NHDASH, ROOT


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=60, what="the condition"):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def fetch(url):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        url, timeout=60
    ) as reply:
        return reply.read().decode()


class Server:
    """`nhdash serve` with extra flags, or `panel serve app.py`, for the length of a with block."""

    def __init__(self, *flags, panel=False, command=NHDASH, environment=None, port=None, **options):
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}/{'app' if panel else ''}"
        origin = ["--address", "127.0.0.1", "--allow-websocket-origin", f"127.0.0.1:{self.port}"]
        start = (
            [sys.executable, "-m", "panel", "serve", "app.py", *origin]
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
            stack.callback(self.process.kill)
            wait_for(
                lambda: listening(self.port) or self.process.poll() is not None, what="the server"
            )
            assert self.process.poll() is None, self.log
            self._stop = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stop.close()

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")


def launch_chromium(playwright):
    """The Chromium on PATH, or else Playwright's own. Without either this fails: it never skips."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return playwright.chromium.launch(
        executable_path=next(filter(None, map(shutil.which, names)), None)
    )
