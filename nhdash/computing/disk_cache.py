"""Solved arrays, kept on disk. Whatever goes wrong here costs only the time to solve again.

A file is a line that names the format, a SHA-256 hash of the rest, and a NumPy archive. Its name
holds a hash of the source that computed it, so other versions of the code never read it.
"""

import contextlib
import hashlib
import io
import os
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import platformdirs
from numpy.typing import NDArray

from nhdash.computing.results import LongWork, T

Arrays = Mapping[str, NDArray]

MAX_BYTES = 64 * 2**20
_FORMAT = b"nhdash-cache 1\n"
_ENDING = ".nhdash-cache"


def folder() -> Path:
    """NHDASH_CACHE_DIR, or else the system's place for a user's caches."""
    chosen = os.environ.get("NHDASH_CACHE_DIR")
    return Path(chosen or platformdirs.user_cache_dir("nhdash", appauthor=False))


def is_writable() -> bool:
    """Whether a file can be kept."""
    probe = folder() / f"{secrets.token_hex(8)}{_ENDING}"
    try:
        folder().mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@dataclass(frozen=True)
class Entry:
    """One file. Without a `source_digest` the code is not known, and nothing is read or kept."""

    name: str
    source_digest: str | None

    @property
    def _path(self) -> Path:
        return folder() / f"{self.name}.{self.source_digest}{_ENDING}"

    def _header(self, body: bytes) -> bytes:
        # With the name, so that a file that was copied over another is refused too.
        return _FORMAT + hashlib.sha256(self._path.name.encode() + body).digest()

    def load(self) -> dict[str, NDArray] | None:
        """The arrays, or None if they are missing or damaged."""
        try:
            if not (self.source_digest and 0 < self._path.stat().st_size <= MAX_BYTES):
                return None
            content = self._path.read_bytes()
        except OSError:
            return None
        body = content[len(self._header(b"")) :]
        if not content.startswith(self._header(body)):
            return None
        with contextlib.suppress(OSError):
            os.utime(self._path)  # files in use are the last to be dropped
        with np.load(io.BytesIO(body)) as archive:
            return dict(archive)

    def save(self, arrays: Arrays) -> None:
        """Keep the arrays if possible, and drop the files that have gone unused for longest."""
        if not self.source_digest:
            return
        archive = io.BytesIO()
        np.savez(archive, **arrays)  # type: ignore[arg-type]
        body, draft = archive.getvalue(), folder() / f"{secrets.token_hex(8)}{_ENDING}"
        with contextlib.suppress(OSError):
            try:
                folder().mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._header(body) + body)
                draft.replace(self._path)
            finally:
                draft.unlink(missing_ok=True)
            _trim()

    def load_or_solve(
        self,
        solve: Callable[[], LongWork[T]],
        to_arrays: Callable[[T], Arrays],
        from_arrays: Callable[[Arrays], T],
    ) -> LongWork[T]:
        """Long work: the stages of `solve()`, or only its result if that is on disk."""
        if kept := self.load():
            yield from_arrays(kept)
            return
        result = None
        for stage in solve():
            result = result if stage is None else stage
            yield stage
        assert result is not None
        self.save(to_arrays(result))


def _trim() -> None:
    files = []
    for path in folder().glob(f"*{_ENDING}"):
        with contextlib.suppress(OSError):  # another process may be trimming too
            status = path.stat()
            files.append((status.st_mtime, status.st_size, path))
    excess = sum(size for _, size, _ in files) - MAX_BYTES
    for _, size, path in sorted(files):
        if excess <= 0:
            return
        path.unlink(missing_ok=True)
        excess -= size
