"""Writing a file so that no crash or full disk can leave half of it."""

import contextlib
import os
import time
from pathlib import Path

from nhdash.inputs import InputError

# On Windows a virus scanner or an indexer holds a file for a moment, and nothing can replace it.
_RETRY_SECONDS = (0.02, 0.1, 0.3, 0.6, 1, 2, 3, 3)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` by `content` in one step, or leave it as it was and say why."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(content)
        else:
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def make_folder(path: Path) -> None:
    """Make a folder if it is not there, or say why that cannot be done."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _rename(draft, path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _rename(draft: Path, path: Path) -> None:
    for seconds in _RETRY_SECONDS:
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)
