"""Spreading work over Dask distributed, which only this module needs."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from nhdash.core.parallel import Spread, Work, in_order
from nhdash.core.results import T, finish
from nhdash.inputs import InputError, quote

_CONNECT_SECONDS = 10


def _finish_task(work: Work[T], task: tuple[Any, ...]) -> T:
    return finish(work(*task))


@dataclass(frozen=True)
class _Cluster:
    """A `Spread`. Tasks depend on their arguments alone, so Dask can redo lost ones."""

    client: Any

    def __call__(self, work: Work[T], tasks: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        futures = (self.client.submit(_finish_task, work, task, pure=False) for task in tasks)
        return in_order(futures, self._ahead)

    def _ahead(self) -> int:
        return 4 * max(self.client.scheduler_info().get("total_threads", 0), 2)


@contextlib.contextmanager
def connect(address: str, say: Callable[[str], None]) -> Iterator[Spread]:
    """A spread over the workers of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a scheduler needs Dask: install nhdash with its extra, pip install ".[cluster]"'
        ) from None
    if not address.strip():
        raise InputError("scheduler: the address is empty. It looks like tcp://host:8786")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {quote(address)}: {error}") from None
    with client:
        if not client.nthreads():
            say("the scheduler has no workers yet: waiting for one")
        try:
            yield _Cluster(client)
        except Exception as error:
            if client.status == "running" and not type(error).__module__.startswith("distributed"):
                raise
            raise InputError(f"scheduler: lost the cluster at {quote(address)}") from None
