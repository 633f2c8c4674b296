"""Progress and remarks, which go to standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")


def say(message: str) -> None:
    """Tell the user something that is not a result."""
    print(f"nhdash: {message}", file=sys.stderr)


@contextlib.contextmanager
def progress(description: str, total: float | None) -> Iterator[Callable[[float], None]]:
    """A progress bar on a terminal. Call what it yields with the amount done so far."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(description, total=total)
        yield lambda done: bar.update(task, completed=done)


def follow(
    description: str,
    stages: Iterable[T | None],
    total: float | None = None,
    done: Callable[[T], float] = lambda _: 0,
) -> T:
    """Finish long work behind a progress bar. `done` measures a stage against `total`."""
    with progress(description, total) as advance:
        for stage in stages:
            if stage is not None:
                result = stage
                advance(done(result))
    return result
