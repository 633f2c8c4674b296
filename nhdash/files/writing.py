"""Writing a file so that no crash, full disk or second process can spoil it."""

import contextlib
import glob
import os
import re
import shutil
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import psutil

from nhdash.inputs import InputError, quote

# On Windows a virus scanner or an indexer holds a file for a moment, and nothing can replace it.
_RETRY_SECONDS = (0.02, 0.1, 0.3, 0.6, 1, 2, 3, 3)


def check_path(path: object) -> Path:
    """The file that a user's argument names."""
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"path: {quote(path)} is not a file name")
    return Path(path)


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Replace `path` by `content` in one step, or leave it as it was and say why.

    The content may come in pieces. A device, a pipe or an open stream such as /dev/stdout is
    written to, and never replaced.
    """
    pieces = [content] if isinstance(content, bytes) else content
    with _writing(path):
        if (descriptor := _descriptor(path)) is not None:
            with open(descriptor, "wb", closefd=False) as stream:
                stream.writelines(pieces)
        elif _is_device(path):
            with path.open("wb") as stream:
                stream.writelines(pieces)
        else:
            with _draft_of(target := path.resolve()) as draft:
                draft.writelines(pieces)
                draft.flush()
                os.fsync(draft.fileno())
                draft.close()  # or Windows cannot rename it
                _rename(Path(draft.name), target)


def check_writable(path: Path) -> None:
    """Refuse a file that cannot be written, before any work is spent on it."""
    with _writing(path):
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if _descriptor(path) is not None:
            return
        if _is_device(path):
            _check_permission(path)
        else:
            with _draft_of(path.resolve()):
                pass


@contextlib.contextmanager
def locked(path: Path) -> Iterator[None]:
    """Keep a file for one writer, and refuse any other. The lock ends with its process."""
    import filelock  # slow to import, and few commands need it

    with _writing(path):
        target = path.resolve()
        marker = target.with_name(f".{target.name}.lock")
        lock = filelock.FileLock(marker, blocking=False)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(
                f"{path} is in use by another run: wait for that to end, or name another file"
            ) from None
    try:
        yield
    finally:
        # While it is still held, so that this cannot remove the next writer's lock.
        with contextlib.suppress(OSError):
            marker.unlink()
        lock.release()


def make_folder(path: Path) -> None:
    """Make a folder if it is not there, or say why that cannot be done."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _descriptor(path: Path) -> int | None:
    """The open stream that `path` leads to, if any. The shell may have opened it to append."""
    if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
        os.fstat(int(path.name))  # it must be open
        return int(path.name)
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            if os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None


def _check_permission(path: Path) -> None:
    if not os.access(path, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


@contextlib.contextmanager
def _draft_of(path: Path) -> Iterator[BinaryIO]:
    """A new file beside `path`, with its permissions and owner. It goes unless it is renamed."""
    if replaces := path.exists():
        _check_permission(path)
    _remove_abandoned_drafts(path)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    mode = 0o600 if replaces else 0o666  # a private file's draft is never open to others
    try:
        with _create(draft, mode) as file:
            if replaces:
                _copy_access(path, draft)
            yield file
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _create(draft: Path, mode: int) -> BinaryIO:
    try:
        return open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode))
    except PermissionError:
        raise InputError(f"cannot write in the folder {draft.parent}: permission denied") from None


def _copy_access(path: Path, draft: Path) -> None:
    status = path.stat()
    if hasattr(os, "chown"):
        # Anyone may pass a file to one of their own groups, but only root to another owner.
        for owner, group in (-1, status.st_gid), (status.st_uid, -1):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
    with contextlib.suppress(OSError):  # some file systems have no permissions
        shutil.copystat(path, draft)
        os.utime(draft)


def _remove_abandoned_drafts(path: Path) -> None:
    """Those of killed processes. In a container, such a process may have had our own number."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.*.tmp"):
        found = re.fullmatch(rf"\.{re.escape(path.name)}\.(\d{{1,9}})\.tmp", draft.name)
        if found and (int(found[1]) == os.getpid() or not psutil.pid_exists(int(found[1]))):
            with contextlib.suppress(OSError):
                draft.unlink()


def _rename(draft: Path, path: Path) -> None:
    for seconds in _RETRY_SECONDS:
        with contextlib.suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(seconds)
    draft.replace(path)
