import contextlib
import os
import pickle
import subprocess
import sys
import threading

import psutil
import pytest
from distributed import Client

import nhdash
from nhdash.jobs import cluster
from tests import support
from tests.serving import free_port, listening, wait_for
from tests.support import NHDASH, ROOT, change_the_sine, copy_package, refusal

pytestmark = pytest.mark.slow

ENDLESS = ["sample", "--energy", "1.7", "--steps", "1e13", "--bins", "4"]


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **{"cwd": ROOT, **options}) as process:
        try:
            yield process
        finally:
            process.kill()


def dask(*arguments, **options):
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return running(sys.executable, "-m", "dask", *arguments, *local, **quiet, **options)


def worker(address, **options):
    return dask("worker", address, "--nthreads", 1, "--no-nanny", **options)


@contextlib.contextmanager
def bare_scheduler(**options):
    port = free_port()
    with dask("scheduler", "--port", port, **options) as process:
        wait_for(lambda: listening(port))
        yield f"tcp://127.0.0.1:{port}", process


@pytest.fixture(scope="module")
def scheduler():
    with bare_scheduler() as (address, _), worker(address):
        yield address


def without_nhdash(folder):
    """The options of a process in which nhdash cannot be imported."""
    (folder / "nhdash.py").write_text("raise ModuleNotFoundError('No module named nhdash')")
    return {"cwd": folder, "env": {**os.environ, "PYTHONPATH": str(folder)}}


def with_another_sine(folder):
    """The options of a process with an nhdash that differs, though its version number does not."""
    options = copy_package(folder)
    change_the_sine(folder)
    return options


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
    command = [
        "sample",
        "--energy",
        "1.7",
        "--steps",
        str(support.steps_lasting(6)),
        "--bins",
        "20",
    ]
    with worker(scheduler) as doomed, Client(scheduler, set_as_default=False) as onlooker:
        onlooker.wait_for_workers(2, timeout=60)
        addresses = {pid: address for address, pid in onlooker.run(os.getpid).items()}
        doomed_address = addresses[doomed.pid]
        with subprocess.Popen(
            [*NHDASH, *command, "--scheduler", scheduler], stdout=subprocess.PIPE, text=True
        ) as run:
            wait_for(
                lambda: onlooker.has_what()[doomed_address] and all(onlooker.processing().values()),
                what="the doomed worker to hold a result, and both to be at work on more",
            )
            doomed.kill()
            assert run.poll() is None, "the run was over before the worker died"
            assert run.communicate(timeout=300)[0] == support.nhdash(*command).stdout


@pytest.mark.parametrize(
    ("other", "cause"), [(with_another_sine, "has nhdash 0."), (without_nhdash, "or none")]
)
def test_a_worker_with_other_code_is_refused_whenever_it_joins(tmp_path, other, cause):
    with bare_scheduler() as (address, _):
        command = [*ENDLESS, "--scheduler", address]
        with running(*NHDASH, *command, stderr=subprocess.PIPE, text=True) as early:
            assert "no workers yet" in early.stderr.readline()
            with worker(address, **other(tmp_path)):
                assert early.wait(120) == 2
                for message in early.stderr.read(), refusal(*command):
                    assert cause in message
                    assert message.count("\n") == 1


def test_a_task_checks_the_code_of_the_worker_that_runs_it(monkeypatch):
    sent = pickle.dumps(cluster._Sealed(range, (3,)))
    assert pickle.loads(sent) == 2
    monkeypatch.setattr(cluster, "code_version", lambda: "0.0.9")
    with pytest.raises(nhdash.InputError, match=r"a worker has nhdash 0\.0\.9"):
        pickle.loads(sent)


def test_a_scheduler_without_nhdash_is_named(tmp_path):
    with bare_scheduler(**without_nhdash(tmp_path)) as (address, _):
        assert "the scheduler itself has" in refusal(*ENDLESS, "--scheduler", address)


def test_losing_the_last_worker_and_then_the_scheduler_is_said_and_loses_no_steps(tmp_path):
    file = tmp_path / "run.json"
    with bare_scheduler() as (address, doomed_scheduler), worker(address) as doomed_worker:
        command = [*NHDASH, *ENDLESS, "--scheduler", address, "--checkpoint", file]
        with running(*command, stderr=subprocess.PIPE, text=True) as run:
            wait_for(file.exists)
            doomed_worker.kill()
            assert "the last worker is lost" in next(s for s in run.stderr if "yet" not in s)
            doomed_scheduler.kill()
            assert run.wait(120) == 2
            assert run.stderr.read() == f"nhdash: scheduler: lost the connection to '{address}'\n"
    assert nhdash.load_run(file).steps > 0


def test_losing_the_last_worker_while_a_result_is_fetched_is_said():
    said, found = [], []
    with bare_scheduler() as (address, _), Client(address) as client:
        spread = cluster._Cluster(client, said.append)
        with worker(address) as doomed:
            wait_for(spread.check_workers)
            future = client.submit(abs, -7)
            wait_for(future.done)
            psutil.Process(doomed.pid).suspend()
            fetching = threading.Thread(
                target=lambda: found.append(spread._wait(future)), daemon=True
            )
            fetching.start()
            fetching.join(0.5)
        wait_for(lambda: said)
        assert "the last worker is lost" in said[0]
        with worker(address):
            assert wait_for(lambda: found) == [7]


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
