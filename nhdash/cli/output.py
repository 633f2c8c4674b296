"""Results go to standard output or a file; progress and messages go to standard error."""

import contextlib
import csv
import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

from nhdash.inputs import InputError
from nhdash.runs.files import write_atomically

T = TypeVar("T")


class TableFormat(StrEnum):
    CSV = "csv"
    JSON = "json"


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


def check_output(path: Path | None) -> None:
    """Refuse an output that cannot be written, before any work is spent on it."""
    if path is None:
        return
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_table(columns: Mapping[str, Iterable[Any]], form: TableFormat, path: Path | None) -> None:
    """Write CSV with a header row, or a JSON list with one object a row, at full precision."""
    rows = zip(*map(_plain, columns.values()), strict=True)
    if form is TableFormat.JSON:
        write_json([dict(zip(columns, row, strict=True)) for row in rows], path)
        return
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *rows])
    _write(text.getvalue(), path)


def write_json(value: Any, path: Path | None) -> None:
    """Write strict JSON, in which a number that is not finite is null."""
    _write(json.dumps(_strict(value), ensure_ascii=False) + "\n", path)


def _plain(values: Any) -> Any:
    return values.tolist() if hasattr(values, "tolist") else values


def _strict(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write(text: str, path: Path | None) -> None:
    if path is not None:
        write_atomically(path, text.encode())
        return
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        sys.stdout = io.StringIO()  # or Python tries again on exit, and prints a traceback
        raise InputError(f"cannot write to standard output: {error.strerror}") from None
