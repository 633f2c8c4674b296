"""Independent pieces of long work, spread over threads, with their results in order."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import takewhile
from typing import Protocol

from nhdash.computing.cores import usable_cores
from nhdash.computing.results import LongWork, T, finish, result_of
from nhdash.inputs import check_count

MAX_THREADS = 256

Work = Callable[..., LongWork[T]]


class Spread(Protocol):
    """Finishes `work(*task)` for each task, and yields the results in the tasks' order."""

    def __call__(self, work: Work[T], tasks: Iterable[tuple[object, ...]]) -> Iterator[T]: ...


def in_order(
    futures: Iterable[Future[T]], ahead: Callable[[], int], wait: Callable[[Future[T]], T]
) -> Iterator[T]:
    """The results of lazily made futures, of which only `ahead()` exist at a time."""
    waiting: deque[Future[T]] = deque()
    for future in futures:
        waiting.append(future)
        if len(waiting) >= ahead():
            yield wait(waiting.popleft())
    while waiting:
        yield wait(waiting.popleft())


@dataclass(frozen=True)
class Threads:
    """A `Spread` over threads of this process."""

    count: int

    def __call__(self, work: Work[T], tasks: Iterable[tuple[object, ...]]) -> Iterator[T]:
        abandoned = threading.Event()

        def run(task: tuple[object, ...]) -> T:
            return finish(takewhile(lambda _: not abandoned.is_set(), work(*task)))

        with ThreadPoolExecutor(self.count) as pool:
            try:
                futures = (pool.submit(run, task) for task in tasks)
                yield from in_order(futures, lambda: 2 * self.count, Future.result)
            finally:
                abandoned.set()  # so that Ctrl-C need not wait for whole tasks


def threads(count: object = None) -> Threads:
    """A spread over `count` threads, by default one for each core."""
    return Threads(
        usable_cores() if count is None else check_count("threads", count, 1, MAX_THREADS)
    )


def each(
    work: Work[T], tasks: Iterable[tuple[object, ...]], spread: Spread | None
) -> Iterator[T | None]:
    """Each task's result in turn: through `spread`, or else on this thread, with None between."""
    if spread is not None:
        yield from spread(work, tasks)
        return
    for task in tasks:
        yield (yield from result_of(work(*task)))
