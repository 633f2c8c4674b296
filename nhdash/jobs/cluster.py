"""Spreading work over Dask distributed, which only this module needs."""

import contextlib
import logging
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from nhdash.computing.fingerprint import code_version
from nhdash.computing.parallel import Spread, Work, in_order
from nhdash.computing.results import T, finish
from nhdash.inputs import InputError, quote

if TYPE_CHECKING:
    from distributed import Client, Future

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 1
_TASKS_PER_THREAD = 4
_ADVICE = "Install the same nhdash on every machine, and restart Dask there"


def _finish_task(wanted: str, work: Work[T], task: tuple[Any, ...]) -> T:
    """Runs on a worker, which may have joined since the workers were last checked."""
    _check_version("a worker", code_version(), wanted)
    return finish(work(*task))


@dataclass(frozen=True)
class _Sealed:
    """A task that runs as it is unpickled.

    Dask's own unpickling kills a worker that cannot import nhdash. This way only the task fails.
    """

    work: Work[object]
    task: tuple[object, ...]

    def __reduce__(self) -> tuple[object, ...]:
        return _finish_task, (code_version(), self.work, self.task)


def _check_version(who: str, found: object, wanted: str) -> None:
    if found != wanted:
        has = f"nhdash {found}" if isinstance(found, str) else "an older nhdash, or none"
        raise InputError(f"scheduler: {who} has {has}, but this is nhdash {wanted}. {_ADVICE}")


class _Cluster:
    """A `Spread`. Tasks depend on their arguments alone, so Dask can redo lost ones."""

    def __init__(self, client: "Client", say: Callable[[str], None]) -> None:
        self._client, self._say = client, say
        self._threads: dict[str, int] = {}  # by the worker's address

    def __call__(self, work: Work[T], tasks: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        futures = (
            self._client.submit(pickle.loads, pickle.dumps(_Sealed(work, task)), pure=False)
            for task in tasks
        )
        return in_order(futures, self._ahead, self._wait)

    def check_scheduler(self) -> None:
        """Dask asks for the same packages on its scheduler as on its workers."""
        try:
            found = self._client.run_on_scheduler(code_version)
        except (ImportError, AttributeError) as error:
            found = error
        _check_version("the scheduler itself", found, code_version())
        if not self.check_workers():
            self._say("the scheduler has no workers yet: waiting for one")

    def check_workers(self) -> int:
        """Refuse any new worker that runs other code, and return the number of workers."""
        before, self._threads = self._threads, self._client.nthreads()
        if new := list(self._threads.keys() - before.keys()):
            answers = self._client.run(code_version, workers=new, on_error="return")
            for address, found in answers.items():
                if not isinstance(found, OSError):  # which only means that it has gone again
                    _check_version(f"the worker at {address}", found, code_version())
        if before and not self._threads:
            self._say("the last worker is lost: waiting for another, or for Ctrl-C")
        return len(self._threads)

    def _ahead(self) -> int:
        self.check_workers()
        return _TASKS_PER_THREAD * max(sum(self._threads.values()), 2)

    def _wait(self, future: "Future") -> Any:
        from distributed import wait

        seconds = _LOOK_SECONDS
        while True:
            while not future.done():
                with contextlib.suppress(TimeoutError):
                    wait(future, timeout=_LOOK_SECONDS)
                self.check_workers()
            if future.status == "error":
                self.check_workers()  # which may know why
                return future.result()
            # A result can still be lost with its worker, and then Dask waits for it in silence.
            with contextlib.suppress(TimeoutError):
                return future.result(timeout=seconds)
            self.check_workers()
            seconds *= 2  # a large result may simply be slow to arrive


@contextlib.contextmanager
def connect(address: str, say: Callable[[str], None]) -> Iterator[Spread]:
    """A spread over the workers of the scheduler at `address`."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: install nhdash with its extra, pip install ".[cluster]"'
        ) from None
    if not address.strip():
        raise InputError("scheduler: the address is empty. It looks like tcp://host:8786")
    # Dask logs a traceback for each thing that a lost connection breaks. One message will do.
    for name in ("distributed", "distributed.client", "tornado"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    # Nor does Dask collect the exception of a fetch that it abandons, which asyncio then reports.
    logging.getLogger("asyncio").addFilter(lambda record: "AllExit" not in record.getMessage())
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {quote(address)}: {error}") from None
    try:
        cluster = _Cluster(client, say)
        cluster.check_scheduler()
        with client.as_current():
            yield cluster
    except InputError:
        raise
    except KilledWorker:
        raise InputError("scheduler: one task killed several workers. See their logs") from None
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError | CancelledError):
            raise
        raise InputError(f"scheduler: lost the connection to {quote(address)}") from None
    finally:
        with contextlib.suppress(OSError):  # it cannot say goodbye to a lost scheduler
            client.close()
