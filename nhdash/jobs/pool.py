"""One pool of threads for every browser: shared fairly, and computing equal requests once."""

import atexit
import contextlib
import heapq
import itertools
import logging
import math
import os
import sys
import threading
import time
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Generic

from threadpoolctl import threadpool_limits

from nhdash.computing.cores import usable_cores
from nhdash.computing.parallel import Work
from nhdash.computing.results import LongWork, T
from nhdash.inputs import InputError
from nhdash.jobs.pacing import Priority

_log = logging.getLogger(__name__)
_TURN_SECONDS = 0.001
# The longest that Python's exit waits for a turn, which may be compiling or stuck.
_EXIT_SECONDS = 3
# Its attribute `job` is the job that this thread is running.
_this_thread = threading.local()


@dataclass(eq=False)
class Job(Generic[T]):
    """Long work under way. Read `done` before `latest`: once it is set, nothing changes."""

    key: Hashable
    priority: Priority
    results: LongWork[T] = field(repr=False)
    latest: T | None = None
    error: Exception | None = None
    done: bool = False
    count: int = 0  # of its results so far
    holders: list[float] = field(default_factory=list)  # the count of results that each wants
    turns: int = 0
    help: Callable[[], bool] | None = field(default=None, repr=False)

    @property
    def wanted(self) -> bool:
        return self.count < max(tuple(self.holders), default=0)


def ask_for_help(do_a_little: Callable[[], bool]) -> None:
    """From long work: have idle threads call a function while this job runs.

    It does a few milliseconds of work, or returns False if there is none just now.
    """
    if job := getattr(_this_thread, "job", None):
        job.help = do_a_little


class Pool:
    """Runs whichever job has had the least of its share, a few milliseconds at a time."""

    def __init__(self, threads: int, keeps_results: bool = True) -> None:
        self._threads, self._keeps_results = threads, keeps_results
        self._queue: list[tuple[float, int, Job]] = []
        self._arrivals = itertools.count()
        self._clock = 0.0
        # A solver under way holds a large matrix, so only a few of each priority begin at a time.
        self._solving: set[Job] = set()
        self._most_solving = 3 * threads
        self._unstarted: dict[Priority, deque[Job]] = {priority: deque() for priority in Priority}
        self._running: dict[Hashable, Job] = {}
        self._counts: Counter[Priority] = Counter()  # of the running jobs
        self._finished: dict[Priority, OrderedDict[Hashable, Job]] = {
            priority: OrderedDict() for priority in Priority
        }
        self._start_workers()
        # BLAS frees its buffers at exit, which crashes a thread that is still using them.
        atexit.register(self._halt, _EXIT_SECONDS)
        if hasattr(os, "register_at_fork"):  # as `panel serve --num-procs` does
            os.register_at_fork(
                before=self._halt, after_in_parent=self._resume, after_in_child=self._start_workers
            )

    def _start_workers(self) -> None:
        """Also after a fork, which copies the jobs but none of the threads."""
        self._wake = threading.Condition()
        self._halted = False
        self._at_work: set[int] = set()
        for _ in range(self._threads):
            threading.Thread(target=self._serve, name="nhdash-worker", daemon=True).start()

    def _halt(self, seconds: float = math.inf) -> None:
        """Let the turns under way end. A forked child could never finish one, or free its locks."""
        self._wake.acquire()
        self._halted, deadline = True, time.monotonic() + seconds
        while self._at_work - {threading.get_ident()} and time.monotonic() < deadline:
            self._wake.wait(_TURN_SECONDS)

    def _resume(self) -> None:
        self._halted = False
        self._wake.notify_all()
        self._wake.release()

    def request(
        self, priority: Priority, work: Work[T], *arguments: object, key: Hashable = None
    ) -> Job[T]:
        """The job for `work(*arguments)`, new unless one with an equal key is known.

        The key is the function and its arguments, unless another is given. Release the job later.
        """
        return self.hold(new_job(priority, work, arguments, key))

    def hold(self, wanted: Job[T], results: float = math.inf) -> Job[T]:
        """Start a job, or go on with a released one, unless an equal one is known.

        It stops once it has yielded so many `results`, unless another holder wants more.
        """
        with self._wake:
            kept = self._finished[wanted.priority]
            if job := kept.get(wanted.key):
                kept.move_to_end(job.key)
            elif wanted.done:
                job = wanted
            elif not (job := self._running.get(wanted.key)):
                job = self._running[wanted.key] = wanted
                self._counts[job.priority] += 1
                self._enqueue(job, self._clock)
            job.holders.append(results)
            return job

    def release(self, job: Job, results: float = math.inf) -> None:
        """Undo a `hold`. The job stops at its next turn, unless somebody else holds it."""
        with self._wake:
            job.holders.remove(results)

    def _enqueue(self, job: Job, clock: float) -> None:
        heapq.heappush(self._queue, (clock, next(self._arrivals), job))
        self._wake.notify()

    def _serve(self) -> None:
        if sys.platform == "linux":  # only there is the priority a thread's own
            with contextlib.suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 5)
        while True:
            if not (self._take_turn() or self._help()):
                with self._wake:
                    # A turn that ends wakes a thread, so a job's new need for help is seen too.
                    if self._halted or not self._queue:
                        self._wake.wait()

    def _help(self) -> bool:
        """With no job waiting for a turn, do a little for one that has asked for help."""
        with self._wake:
            if self._halted or self._queue:
                return False
            asking = [(job, job.help) for job in self._running.values() if job.help]
            self._at_work.add(threading.get_ident())
        try:
            return any(_try_to_help(job, do_a_little) for job, do_a_little in asking)
        finally:
            with self._wake:
                self._at_work.discard(threading.get_ident())

    def _take_turn(self) -> bool:
        """Give the next job its turn, and say whether there was one."""
        with self._wake:
            if self._halted or not self._queue:
                return False
            due, _, job = heapq.heappop(self._queue)
            # New jobs are queued at the clock. If it ran backwards, older jobs would pass them.
            self._clock = max(self._clock, due)
            if not job.wanted:
                self._drop(job)
                return True
            if job.priority.is_short_solve and job not in self._solving:
                if sum(job.priority is its.priority for its in self._solving) >= self._most_solving:
                    self._unstarted[job.priority].append(job)
                    return True
                self._solving.add(job)
            self._at_work.add(threading.get_ident())
        began = time.thread_time()
        ended = _advance(job)
        # A first turn may load or compile a kernel, which must not put its job at the back.
        most = 0.1 if job.turns else _TURN_SECONDS
        spent, job.turns = min(max(time.thread_time() - began, _TURN_SECONDS), most), job.turns + 1
        with self._wake:
            self._at_work.discard(threading.get_ident())
            if ended:
                self._retire(job)
            else:
                share = job.priority.share_among(self._counts[job.priority])
                self._enqueue(job, self._clock + spent / share)
        return True

    def _drop(self, job: Job) -> None:
        del self._running[job.key]
        self._counts[job.priority] -= 1
        self._solving.discard(job)
        if unstarted := self._unstarted[job.priority]:
            self._enqueue(unstarted.popleft(), self._clock)

    def _retire(self, job: Job) -> None:
        self._drop(job)
        job.done, job.help = True, None
        if job.error is None and self._keeps_results:
            kept = self._finished[job.priority]
            kept[job.key] = job
            if len(kept) > job.priority.kept:
                kept.popitem(last=False)


def new_job(
    priority: Priority, work: Work[T], arguments: tuple[object, ...], key: Hashable
) -> Job[T]:
    """A job that no pool has begun."""
    return Job(key or (work, arguments), priority, _call_later(work, arguments))


def _call_later(work: Work[T], arguments: tuple[object, ...]) -> LongWork[T]:
    """Even the call is put off, so that it too happens on a worker."""
    yield from start_work(work, arguments)


def start_work(work: Work[T], arguments: tuple[object, ...]) -> LongWork[T]:
    """Call long work. Refuse a plain function: each item of its array would count as a result."""
    if not isinstance(results := work(*arguments), Iterator):
        raise TypeError(f"{getattr(work, '__name__', work)} must yield its result, not return it")
    return results


def _try_to_help(job: Job, do_a_little: Callable[[], bool]) -> bool:
    try:
        return do_a_little()
    except Exception:  # the job itself will meet the same fault, and report it
        job.help = None
        return False


def _advance(job: Job) -> bool:
    """Give a job one turn, and say whether it ended."""
    deadline, _this_thread.job = time.perf_counter() + _TURN_SECONDS, job
    try:
        for result in job.results:
            if result is not None:
                job.latest, job.count = result, job.count + 1
            if time.perf_counter() > deadline or not job.wanted:
                return False
        if not job.count:
            raise TypeError("the work ended with no result: it must yield one, not return it")
    except Exception as error:
        if not isinstance(error, InputError):
            _log.exception("A computation failed")
        job.error = error
    finally:
        _this_thread.job = None
    return True


@cache
def shared_pool() -> Pool:
    """The process's one pool."""
    threadpool_limits(1)  # BLAS's own threads would only fight with the pool's
    return Pool(max(usable_cores(), 2))


@cache
def io_pool() -> Pool:
    """A thread apart, for libraries that allow only one and cannot take turns."""
    return Pool(1, keeps_results=False)  # nobody asks twice for a file or a template
