"""Running a browser so that it leaves nothing behind, and reaches only loopback."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess

import psutil

from tests.serving import wait_for


def find(*names):
    """The first of these programs that is on PATH. Without any this fails: it never skips."""
    found = next(filter(None, map(shutil.which, names)), None)
    assert found, f"{names[0]} is missing: `make tools` gets it, or says what to install"
    return found


@contextlib.contextmanager
def dead_end():
    """A port that refuses everything. As a proxy, it keeps a browser from calling home."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@contextlib.contextmanager
def running(command, home, log, ready, **environment):
    """Start a program in `home`, wait until it is `ready`, and end it with all that it started."""
    # Little is inherited, so that it finds no desktop, session bus or proxy of the user's.
    own = {"PATH": os.environ["PATH"], "HOME": str(home), "TMPDIR": str(home), "LANG": "C.UTF-8"}
    with log.open("wb") as output:
        process = psutil.Popen(
            command,
            env=own | environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        wait_for(lambda: ready() or process.poll() is not None, what=command[0])
        assert process.poll() is None, log.read_text(errors="replace")
        yield
    finally:
        _end(process)


def _end(process):
    children = process.children(recursive=True) if process.poll() is None else []
    # Asked first, so that Xvfb removes its socket.
    with contextlib.suppress(ProcessLookupError, psutil.TimeoutExpired):
        os.killpg(process.pid, signal.SIGTERM)
        process.wait(5)
    for each in (*children, process):
        with contextlib.suppress(psutil.NoSuchProcess):
            each.kill()
    process.wait()
