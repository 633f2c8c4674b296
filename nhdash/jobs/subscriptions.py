"""The computations that one view model needs from the pool.

At each update, the view model lists the computations that the present choices need. Any others
are cancelled. A result is handed over only for the arguments just given, so one for an earlier
choice cannot reach the page.
"""

import contextlib
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVarTuple

from nhdash.computing.results import LongWork, T
from nhdash.inputs import quote
from nhdash.jobs.pool import Pool, Priority
from nhdash.jobs.stream import G, Grow, Schedule, Stream, identity
from nhdash.jobs.subscription import PausableSubscription, Playback, Subscription, numbered

_MOST_RESTARTS = 10
Arguments = TypeVarTuple("Arguments")


def _check_call(label: str, work: object, arguments: tuple[object, ...]) -> None:
    """Refuse work that the pool could not call, or could not tell from other work."""
    if not callable(work):
        raise TypeError(
            f"For {label}, pass the function and then its arguments, without calling it"
        )
    for number, argument in enumerate(arguments, 1):
        try:
            hash(argument)
        except TypeError:
            raise TypeError(
                f"Argument {number} for {label} is a {type(argument).__name__}, which is not "
                "hashable: pass a tuple, or the numbers that it is made from"
            ) from None


class _RestartCheck:
    """Notices work that starts again at every update, and so would never end."""

    def __init__(self) -> None:
        self._revision, self._chosen_anew = 0, False
        self._waiting: Collection[Hashable] = ()
        # For each piece of work, its last call, and how many in a row have differed.
        self._calls: dict[Hashable, tuple[tuple[object, ...], int]] = {}

    def begin_update(self, revision: int, waiting: Collection[Hashable]) -> None:
        """`waiting` is the work whose results may have changed since the last update."""
        self._chosen_anew, self._revision = revision != self._revision, revision
        self._waiting = waiting

    def note(self, name: Hashable, label: str, call: tuple[object, ...]) -> None:
        """`call` is the function, followed by its arguments."""
        last, restarts = self._calls.get(name, (call, 0))
        explained = self._chosen_anew or any(other is not name for other in self._waiting)
        restarts = 0 if explained or call == last else restarts + 1
        self._calls[name] = call, restarts
        if restarts > _MOST_RESTARTS:
            place = next((n for n, (a, b) in enumerate(zip(call, last, strict=False)) if a != b), 0)
            culprit = f"argument {place}" if place else "its function"
            raise TypeError(
                f"Computing {label} can never end, because {culprit} "
                f"({quote(call[place])}) is a new object at every update. Define the function at "
                "the top of a module, and pass it plain values, such as a seed."
            )


@dataclass(frozen=True, eq=False)
class Computation:
    """One piece of long work that a tab needs.

    Attributes
    ----------
    key : str
        Its name in a link's key `reached`. A tab's main Monte Carlo run is "run".
    label : str
        Its name in messages, such as "Computing the histogram…".
    priority : Priority
        Its share of the threads. `help(Priority)` says which to choose.
    pausable_up_to : int
        For work that obeys Pause and Step, the most steps, or results, that it can reach.

    Examples
    --------
    >>> from nhdash.viewmodels import Computation
    >>> Computation("orbit", "the orbit").priority.name
    'INTERACTIVE'
    """

    key: str
    label: str
    priority: Priority = Priority.INTERACTIVE
    pausable_up_to: int = 0


class Subscriptions:
    """Within `updating`, call `latest` or `stream` for each computation that is needed now."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._jobs: dict[Computation, Subscription] = {}
        self.streams: dict[Computation, Stream] = {}
        self._needed: dict[Computation, Subscription | Stream] = {}
        self._missing: list[Callable[[], bool]] = []
        self._playing = True
        self._to_step: set[Computation] = set()
        self._goals: dict[Computation, int] = {}
        self._paused_by_link: set[Computation] = set()
        self._resets = 0
        self._restarts = _RestartCheck()

    @contextlib.contextmanager
    def updating(self, playing: bool, revision: int = 0) -> Iterator[None]:
        """One update. At its end, whatever was not asked for stops, and keeps its progress.

        `revision` changes whenever the choices do.
        """
        self._restarts.begin_update(revision, self.waiting_for)
        before, self._needed, self._playing = self._needed, {}, playing
        self._missing = []
        if playing:
            self._goals.clear()
        try:
            yield
        finally:
            self._release(before.keys() - self._needed.keys())

    def latest(
        self,
        computation: Computation,
        work: Callable[[*Arguments], LongWork[T]],
        *arguments: *Arguments,
    ) -> T | None:
        """The newest result that `work(*arguments)` has yielded, or None if there is none yet.

        It starts again whenever the function or an argument changes. Arguments must be hashable.
        """
        result = self._follow(computation, work, arguments)
        if result is None and not self.is_done(computation):
            self._missing.append(self._jobs[computation].is_ready)
        return result

    def _follow(
        self,
        computation: Computation,
        work: Callable[..., LongWork[T]],
        arguments: tuple[object, ...],
    ) -> T | None:
        self._check_first_use(computation)
        _check_call(computation.label, work, arguments)
        self._restarts.note(computation, computation.label, (work, *arguments))
        if not computation.pausable_up_to:
            return self._subscribe(computation, Subscription, work, arguments).poll()
        # Other pages may run a shared job past the result that a link names. So work that was
        # opened from a link keeps all its results, and other work keeps only the newest.
        numbering = work, arguments, computation in self._paused_by_link
        subscription = self._subscribe(computation, PausableSubscription, numbered, numbering)
        assert isinstance(subscription, PausableSubscription)
        return subscription.follow(self._playback(computation))

    def stream(
        self,
        computation: Computation,
        start: partial[G],
        grow: Grow[G],
        budget: int,
        schedule: Schedule,
    ) -> G | None:
        """The run that `start()` begins, as far as `grow(run, total)` has taken it to `budget`.

        Parameters
        ----------
        computation : Computation
            With `pausable_up_to` the most steps that the run may have.
        start : functools.partial
            Gives the run of no steps: any hashable object with the attribute `steps`. The stream
            begins again whenever this function or one of its arguments changes.
        grow : callable
            Long work that yields a longer run, and last the one of `total` steps. It leaves the
            given run unchanged, and its result must not depend on where that had stopped.
        budget : int
            The steps at which the run ends.
        schedule : Schedule
            The lengths at which the run is shown.

        Returns
        -------
        object or None
            The run so far, or None until there is one.
        """
        self._check_first_use(computation)
        self._restarts.note(computation, computation.label, (start.func, *start.args))
        stream = self.streams.get(computation)
        if stream is None or stream.identity != identity(start):
            stream = self.replace_stream(computation, start, grow)
        self._needed[computation] = stream
        run = stream.follow(self._playback(computation), budget, schedule)
        if run is None and not stream.error:
            self._missing.append(stream.is_ready)
        return run

    def replace_stream(
        self, computation: Computation, start: partial[G], grow: Grow[G], opened: G | None = None
    ) -> Stream[G]:
        """Begin a stream afresh, or from a run that was `opened` from a file."""
        stream = Stream(self._pool, start, grow, opened)
        self._release([computation])
        self.streams[computation] = stream
        return stream

    def resume(self, streams: Mapping[Computation, Stream]) -> None:
        """Take up earlier runs, such as those of a page that lost its connection."""
        self._release(streams)
        self.streams.update({each: old.resumed(self._pool) for each, old in streams.items()})

    @property
    def needed(self) -> list[Computation]:
        """The computations that the last update asked for."""
        return list(self._needed)

    @property
    def waiting_for(self) -> list[Computation]:
        """The needed computations that are under way."""
        return [computation for computation, each in self._needed.items() if each.waiting]

    def arrivals(self) -> list[bool]:
        """For each result that the last update found missing, whether it has arrived since.

        This is far quicker than an update, and safe on any thread.
        """
        return [is_ready() for is_ready in self._missing]

    @property
    def looks_still(self) -> bool:
        """Whether all work under way is runs that no longer move, or solves that show no stages."""
        return all(
            each.looks_still if isinstance(each, Stream) else computation.priority.is_short_solve
            for computation, each in self._needed.items()
            if each.waiting
        )

    @property
    def errors(self) -> dict[Computation, Exception]:
        """The needed computations that failed."""
        return {computation: each.error for computation, each in self._needed.items() if each.error}

    def is_done(self, computation: Computation) -> bool:
        """Whether `latest` gave the final result."""
        return computation in self._needed and self._jobs[computation].done

    def reached(self, computation: Computation, caught_up: bool = False) -> int:
        """How far pausable work has got, or will have when `caught_up` with Step or a link."""
        if caught_up and computation in self._goals:
            return self._goals[computation]
        work = self.streams.get(computation) or self._needed.get(computation)
        if not isinstance(work, Stream | PausableSubscription):
            return 0
        return work.stopping_point if caught_up else work.reached

    def go_to(self, goals: Mapping[Computation, int]) -> None:
        """Bring paused work to the counts that it once `reached`."""
        self._goals = dict(goals)
        self._paused_by_link |= goals.keys()

    def step(self) -> None:
        """Move all pausable work on by one step, at the next update."""
        self._to_step = {*self._jobs, *self.streams}

    def reset(self) -> None:
        """Forget all pausable work, and whatever failed, so that it starts afresh."""
        pausable = (computation for computation in self._jobs if computation.pausable_up_to)
        forgotten = {*pausable, *self.streams, *self.errors}
        self._release(forgotten)
        for computation in forgotten:
            self._jobs.pop(computation, None)
        self.streams.clear()
        self._goals.clear()
        self._resets += 1

    def release_all(self) -> None:
        """Stop all work, until the next update."""
        self._release(list(self._needed))

    def _check_first_use(self, computation: Computation) -> None:
        if not isinstance(computation, Computation):
            raise TypeError(f"{computation!r} is not a Computation")
        if computation in self._needed:
            raise ValueError(
                f"Two pieces of work use the Computation {computation.key!r}: give each its own"
            )

    def _playback(self, computation: Computation) -> Playback:
        step = computation in self._to_step
        self._to_step.discard(computation)
        return Playback(self._playing, step, self._goals.pop(computation, None))

    def _subscribe(
        self,
        computation: Computation,
        subscription_class: type[Subscription],
        work: Callable[..., LongWork[object]],
        arguments: tuple[object, ...],
    ) -> Subscription:
        """The subscription to this computation, begun afresh if it was for other arguments."""
        # Without the count of resets, the pool would hand the old job back after Reset.
        key = (work, arguments, self._resets) if computation.pausable_up_to else (work, arguments)
        subscription = self._jobs.get(computation)
        if subscription is None or subscription.key != key:
            self._release([computation])
            subscription = self._jobs[computation] = subscription_class(
                self._pool, computation.priority, work, arguments, key
            )
        self._needed[computation] = subscription
        return subscription

    def _release(self, computations: Iterable[Computation]) -> None:
        for computation in computations:
            self._needed.pop(computation, None)
            if stream := self.streams.get(computation):
                stream.release()
            if subscription := self._jobs.get(computation):
                subscription.release()
                if computation.priority.is_short_solve and not subscription.done:
                    del self._jobs[computation]  # it is soon redone, and its matrix is large
