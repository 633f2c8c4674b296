"""Mistakes in asking for long work, which would otherwise leave a page computing for ever."""

from collections.abc import Collection, Hashable

from nhdash.inputs import quote

_MOST_RESTARTS = 10


def check_call(label: str, work: object, arguments: tuple[object, ...]) -> None:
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


class RestartCheck:
    """Notices work that starts again at every update, though all else stays the same."""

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
