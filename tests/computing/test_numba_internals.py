"""nhdash under a numba whose private names have changed."""

import subprocess
import sys

import pytest

from tests.support import change_the_sine, copy_package

pytestmark = pytest.mark.slow

# Renames a word throughout numba's source as it is imported, so numba itself still works.
RENAME = """
import importlib.machinery, re
loader = importlib.machinery.SourceFileLoader
unchanged = loader.get_code

def get_code(self, module):
    if module.startswith("numba.") and {word!r} in (source := self.get_source(module)):
        source, count = re.subn(r"\\b{word}\\b", "{word}_renamed", source)
        if count:
            return compile(source, self.path, "exec")
    return unchanged(self, module)

loader.get_code = get_code
"""
# numba needs the module itself, so it is hidden only while nhdash sets up the kernel.
NO_MODULE = """
import sys, numba.core.caching
module, sys.modules["numba.core.caching"] = numba.core.caching, None
import nhdash.chains.models.chain
sys.modules["numba.core.caching"] = module
"""
NEW_CONSTRUCTOR = """
from numba.core.caching import FunctionCache
FunctionCache.__init__ = lambda self, function, new_argument: None
"""
# Prints sin(π/6) from a kernel, its loads from disk, and whether a busy compiler is noticed.
PROBE = """
from concurrent.futures import ThreadPoolExecutor
import numba, numpy
from numba.extending import overload
from nhdash.core.chains.phasors import phasors
from nhdash.core.jit import is_compiling

sine, noticed = phasors(numpy.array([1 / 12]))[0].imag, []
assert not is_compiling()

def marker(): ...

@overload(marker)
def while_compiling():
    noticed.append(ThreadPoolExecutor(1).submit(is_compiling).result())
    return lambda: None

numba.njit(lambda: marker())()
print(sine, len(phasors.stats.cache_hits), int(all(noticed)))
"""
# A class, an attribute, a method and an argument.
CACHE_NAMES = ["IndexDataCacheFile", "_cache_file", "load_overload", "source_stamp"]


def probe(change, options):
    command = [sys.executable, "-W", "error", "-c", change + PROBE]
    return list(map(float, subprocess.check_output(command, **options).split()))


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(NO_MODULE, id="no module"),
        pytest.param(NEW_CONSTRUCTOR, id="new constructor"),
        *(pytest.param(RENAME.format(word=word), id=word) for word in CACHE_NAMES),
    ],
)
def test_a_changed_cache_is_not_used_and_so_is_never_stale(change, tmp_path):
    options = copy_package(tmp_path)
    assert probe(change, options) == pytest.approx([0.5, 0, 1])
    assert not list(tmp_path.rglob("*.nb?"))
    change_the_sine(tmp_path)
    assert probe(change, options) == pytest.approx([0.5 + 0.1 / 6, 0, 1])


@pytest.mark.parametrize("word", ["global_compiler_lock", "_lock"])
def test_a_changed_lock_costs_only_the_status(word, tmp_path):
    options, change = copy_package(tmp_path), RENAME.format(word=word)
    assert probe("", options) == pytest.approx([0.5, 0, 1])
    assert probe(change, options) == pytest.approx([0.5, 1, 0])
