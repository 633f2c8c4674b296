"""Helpers that tests of every layer share."""

import asyncio
import csv
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parent.parent
NHDASH = [sys.executable, "-m", "nhdash"]


def reference(name):
    """A table of tests/data, with its columns by name."""
    return np.genfromtxt(ROOT / "tests" / "data" / f"{name}.csv", delimiter=",", names=True)


def nhdash(*arguments, **options):
    """Run the real command, and return the finished process."""
    command = [*NHDASH, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)


def table(*arguments):
    """The rows that a command prints, as dicts of text."""
    done = nhdash(*arguments)
    assert done.returncode == 0, done.stderr
    return list(csv.DictReader(io.StringIO(done.stdout)))


def refusal(*arguments):
    """The message with which a command refuses its input."""
    done = nhdash(*arguments)
    assert done.returncode == 2, done.stderr
    assert done.stdout == ""
    assert "Traceback" not in done.stderr
    return done.stderr


def run_beside_playwright(coroutine):
    """Playwright's event loop may have this thread."""
    with ThreadPoolExecutor(1) as other:
        return other.submit(asyncio.run, asyncio.wait_for(coroutine, 120)).result()
