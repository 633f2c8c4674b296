import os
import subprocess
import sys

import pytest

from tests.support import change_the_sine, copy_package, nhdash

pytestmark = pytest.mark.slow

# The kernel is in chains/models/table.py, and its sine in computing/lanes.py.
SINE_OF_A_TWELFTH_TURN = """
import numpy
from nhdash.chains.models.table import phasors
print(phasors(numpy.array([1 / 12]))[0].imag, len(phasors.stats.cache_hits))
"""


def test_a_cached_kernel_follows_a_constant_in_another_file(tmp_path):
    options = copy_package(tmp_path)

    def run():
        printed = subprocess.check_output([sys.executable, "-c", SINE_OF_A_TWELFTH_TURN], **options)
        return list(map(float, printed.split()))

    assert run() == pytest.approx([0.5, 0])
    assert run() == pytest.approx([0.5, 1]), "the second run is served from the cache"
    change_the_sine(tmp_path)
    assert run() == pytest.approx([0.5 + 0.1 / 6, 0])


def test_an_upgrade_under_a_running_process_leaves_no_old_code_in_the_cache(tmp_path):
    options = copy_package(tmp_path) | {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    pausing = f"import nhdash.computing.lanes; print(flush=True); input(){SINE_OF_A_TWELFTH_TURN}"
    with subprocess.Popen([sys.executable, "-c", pausing], **options) as old:
        old.stdout.readline()
        change_the_sine(tmp_path)
        assert float(old.communicate(b"\n")[0].split()[0]) == pytest.approx(0.5)
    new = subprocess.run([sys.executable, "-c", SINE_OF_A_TWELFTH_TURN], **options)
    assert float(new.stdout.split()[0]) == pytest.approx(0.5 + 0.1 / 6)


def test_a_damaged_kernel_cache_costs_only_time(tmp_path):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    command = "density", "-e", 1, "--r", 1
    expected = nhdash(*command, env=environment).stdout
    for pattern in ("*.nbc", "*.nbi"):
        files = list(tmp_path.rglob(pattern))
        assert files
        for file in files:
            file.write_bytes(file.read_bytes()[:40] + b"damaged")
        assert nhdash(*command, env=environment).stdout == expected != ""
