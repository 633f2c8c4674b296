"""The kernels' cache where it cannot be written or is shared, and noticing a busy compiler."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest
from numba.extending import overload

from nhdash.computing.numba_internals import is_compiling
from tests.support import copy_package

# Prints a value from a kernel, and how often the kernel was loaded from disk.
PROBE = """
import numpy
from nhdash.core.solvers import pieces
line = pieces.Pieces(numpy.array([0.0, 1.0]), numpy.eye(1, pieces.TERMS, 1))
print(line(numpy.array(0.75)), len(pieces._evaluate.stats.cache_hits))
"""
# Permissions would not stop a test that runs as root.
READ_ONLY = """
import os, tempfile
def refuse(*_, **__): raise PermissionError
tempfile.TemporaryFile = os.makedirs = refuse
"""


@pytest.fixture
def probe(tmp_path):
    """Starts a process with a copy of nhdash, whose kernels are cached in a new folder."""
    options = copy_package(tmp_path)
    options["env"]["NUMBA_CACHE_DIR"] = str(tmp_path / "kernels")

    def start(first=""):
        command = [sys.executable, "-W", "error", "-c", first + PROBE]
        return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)

    return start


def printed(process):
    return list(map(float, process.communicate()[0].split()))


@pytest.mark.slow
def test_a_read_only_install_compiles_or_reads_what_was_prepared(probe, tmp_path):
    assert printed(probe(READ_ONLY)) == [0.5, 0]
    assert not list(tmp_path.rglob("*.nb?"))
    assert printed(probe()) == [0.5, 0]
    assert printed(probe(READ_ONLY)) == [0.5, 1]


@pytest.mark.slow
def test_two_processes_can_fill_the_cache_at_once(probe):
    assert [printed(process)[0] for process in [probe(), probe()]] == [0.5, 0.5]
    assert printed(probe()) == [0.5, 1]


def test_a_compilation_is_noticed_from_another_thread():
    noticed = []

    def marker(): ...

    @overload(marker)
    def while_compiling():
        with ThreadPoolExecutor(1) as other:
            noticed.append(other.submit(is_compiling).result())
        return lambda: None

    numba.njit(lambda: marker())()
    assert noticed and all(noticed)
    assert not is_compiling()
