"""Helpers that tests of every layer share."""

import asyncio
import csv
import io
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl

from tests import forked

ROOT = Path(__file__).parent.parent
MATRICES = ROOT / "tests" / "data" / "matrices"
LESSONS = ROOT / "tests" / "data" / "lessons-1"
NHDASH = [sys.executable, "-m", "nhdash"]


def reference(name):
    """A table of tests/data, with its columns by name."""
    return np.genfromtxt(ROOT / "tests" / "data" / f"{name}.csv", delimiter=",", names=True)


def nhdash(*arguments, **options):
    """Run the real command, and return the finished process."""
    if forked.AVAILABLE and not options:
        return forked.run([*map(str, arguments)], timeout=600)
    command = [*NHDASH, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600, **options)


@cache
def steps_lasting(seconds):
    """The Monte Carlo steps that keep one core of this machine busy for so long."""
    from nhdash import sample

    sample(1.7, 1)  # loads the kernel
    began = time.process_time()
    sample(1.7, 2**25, threads=1)
    return round(2**25 * seconds / (time.process_time() - began))


def poll_for(board, seconds):
    """Let a dashboard compute for a while, finished or not."""
    deadline = time.monotonic() + seconds
    while board.poll().busy and time.monotonic() < deadline:
        time.sleep(0.005)
    return board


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


def sheets(content):
    """A workbook's rows of data, with their header, and its settings by name."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert book.sheetnames == ["data", "settings"]
    return list(book["data"].values), dict(list(book["settings"].values)[1:])


def svg_texts(content):
    """The strings that a drawing program could edit."""
    elements = ElementTree.fromstring(content).iter("{http://www.w3.org/2000/svg}text")
    return ["".join(element.itertext()).strip() for element in elements]


def copy_package(folder):
    """Copy nhdash into a folder, and return the options that make a process import the copy."""
    shutil.copytree(ROOT / "nhdash", folder / "nhdash", ignore=shutil.ignore_patterns("*.nb?"))
    return {"cwd": folder, "env": {**os.environ, "PYTHONPATH": str(folder)}}


def change_the_sine(folder):
    """Edit a constant that kernels in other files contain: sin(πx) becomes 0.1·x larger."""
    file = folder / "nhdash/computing/lanes.py"
    source = file.read_text(encoding="utf-8")
    assert "3.141592653589635," in source
    file.write_text(source.replace("3.141592653589635,", "3.141592653589635 + 0.1,"), "utf-8")


def run_beside_playwright(coroutine):
    """Playwright's event loop may have this thread."""
    with ThreadPoolExecutor(1) as other:
        return other.submit(asyncio.run, asyncio.wait_for(coroutine, 600)).result()
