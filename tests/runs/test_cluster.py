import contextlib
import subprocess
import sys

import pytest
from distributed import Client

from tests import support
from tests.serving import free_port, listening, wait_for
from tests.support import NHDASH, ROOT, refusal


@contextlib.contextmanager
def dask(*arguments):
    command = [
        sys.executable,
        "-m",
        "dask",
        *map(str, arguments),
        "--host",
        "127.0.0.1",
        "--no-dashboard",
    ]
    with subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address):
    return dask(
        "worker", address, "--nthreads", 1, "--no-nanny", "--dashboard-address", "127.0.0.1:0"
    )


@pytest.fixture(scope="module")
def scheduler():
    port = free_port()
    with dask("scheduler", "--port", port, "--dashboard-address", "127.0.0.1:0"):
        wait_for(lambda: listening(port))
        with worker(address := f"tcp://127.0.0.1:{port}"):
            yield address


@pytest.mark.parametrize(
    "command",
    [
        "curves --range 0.5 1.5 4 --method monte-carlo --steps 1e6",
        "spectrum --size 100 --chains 5 --model sign",
    ],
)
def test_a_cluster_gives_the_local_result(scheduler, command):
    remote = support.nhdash(*command.split(), "--scheduler", scheduler)
    assert remote.returncode == 0, remote.stderr
    assert remote.stdout == support.nhdash(*command.split()).stdout


def test_sampling_survives_a_killed_worker(scheduler):
    command = ["sample", "--energy", "1.7", "--steps", "12000000007", "--bins", "20"]
    with worker(scheduler) as doomed, Client(scheduler, set_as_default=False) as onlooker:
        onlooker.wait_for_workers(2, timeout=60)
        with subprocess.Popen(
            [*NHDASH, *command, "--scheduler", scheduler], stdout=subprocess.PIPE, text=True
        ) as run:
            wait_for(
                lambda: all(onlooker.has_what().values()) and all(onlooker.processing().values()),
                what="both workers to hold results and to be at work on more",
            )
            doomed.kill()
            assert run.poll() is None, "the run was over before the worker died"
            assert run.communicate(timeout=300)[0] == support.nhdash(*command).stdout


def test_a_missing_scheduler_is_named():
    address = f"tcp://127.0.0.1:{free_port()}"
    assert address in refusal("sample", "--energy", 1, "--steps", 10, "--scheduler", address)


def test_nothing_else_needs_dask():
    without = "import sys; sys.modules.update(dask=None, distributed=None); "
    without += "from nhdash.cli import main; main()"
    command = [sys.executable, "-c", without, "sample", "--energy", "1", "--steps", "1e8"]
    assert subprocess.run(command, capture_output=True).returncode == 0
    refused = subprocess.run(
        [*command, "--scheduler", "tcp://127.0.0.1:1"], capture_output=True, text=True
    )
    assert (refused.returncode, "[cluster]" in refused.stderr) == (2, True)
