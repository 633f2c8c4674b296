"""Results, kept on disk. Whatever goes wrong here costs only the time to solve again.

A file is a line that names the format, a SHA-256 hash of the rest, a line of JSON that describes
the result, and its arrays in NumPy's format. Nothing is pickled, so a file cannot run code. Its
name holds a hash of the source that computed it, so other versions of the code never read it.
"""

import contextlib
import hashlib
import io
import json
import os
import secrets
from collections.abc import Callable, Collection
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Generic, SupportsInt, cast

import numpy as np
import platformdirs
from flint import fmpq, fmpq_poly

from nhdash.computing.results import LongWork, T

MAX_BYTES = 64 * 2**20
_FORMAT = b"nhdash-cache 2\n"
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
class Entry(Generic[T]):
    """One file. Without a `source_digest` the code is not known, and nothing is read or kept.

    A result may hold arrays, numbers, text, FLINT's rationals and their polynomials, in any nesting
    of lists, tuples, dicts and `classes`. Those are dataclasses or named tuples, and are the only
    ones that a file can ask for.
    """

    name: str
    source_digest: str | None
    classes: Collection[type] = ()

    @property
    def _path(self) -> Path:
        return folder() / f"{self.name}.{self.source_digest}{_ENDING}"

    def _header(self, body: bytes) -> bytes:
        # With the name, so that a file that was copied over another is refused too.
        return _FORMAT + hashlib.sha256(self._path.name.encode() + body).digest()

    def load(self) -> T | None:
        """The result, or None if it is missing or damaged."""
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
        try:
            return cast(T, _decode(body, self.classes))
        except Exception:  # some other program wrote it, so it can be wrong in any way
            return None

    def save(self, result: T) -> None:
        """Keep the result if possible, and drop the files that have gone unused for longest."""
        if not self.source_digest:
            return
        body, draft = _encode(result, self.classes), folder() / f"{secrets.token_hex(8)}{_ENDING}"
        with contextlib.suppress(OSError):
            try:
                folder().mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._header(body) + body)
                draft.replace(self._path)
            finally:
                draft.unlink(missing_ok=True)
            _trim()

    def load_or_solve(self, work: LongWork[T]) -> LongWork[T]:
        """Long work: the stages of `work`. If its result is on disk, that alone, with no work."""
        if (result := self.load()) is not None:
            yield result
            return
        for stage in work:
            result = result if stage is None else stage
            yield stage
        assert result is not None
        self.save(result)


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


def _encode(result: object, classes: Collection[type]) -> bytes:
    """What JSON cannot hold is described as a list: its kind, and then its parts."""
    arrays = io.BytesIO()

    def describe(value: object) -> object:
        match value:
            case None | int() | float() | str():
                return value
            case np.ndarray():
                np.lib.format.write_array(arrays, value, allow_pickle=False)
                return ["array"]
            case fmpq():
                return ["rational", _to_hex(value.numer(), value.denom())]
            case fmpq_poly():
                return ["polynomial", _to_hex(*value.numer().coeffs(), value.denom())]
            case dict():
                return ["dict", *map(describe, value.items())]
            case list() | tuple() if type(value) in (list, tuple, *classes):
                return [type(value).__name__, *map(describe, value)]
            case _ if type(value) in classes and is_dataclass(value):
                parts = (getattr(value, field.name) for field in fields(value) if field.init)
                return [type(value).__name__, *map(describe, parts)]
        raise TypeError(f"{type(value).__name__} is not among the classes of this entry")

    description = json.dumps(describe(result))
    return description.encode() + b"\n" + arrays.getvalue()


def _decode(body: bytes, classes: Collection[type]) -> object:
    """The arrays are met in the order in which `_encode` wrote them."""
    stream = io.BytesIO(body)
    makers: dict[str, Callable[..., object]] = {
        "array": lambda: np.lib.format.read_array(stream, allow_pickle=False),
        "rational": lambda text: fmpq(*_from_hex(text)),
        "polynomial": lambda text: fmpq_poly((numbers := _from_hex(text))[:-1], numbers[-1]),
        "dict": lambda *pairs: dict(pairs),
        "list": lambda *parts: list(parts),
        "tuple": lambda *parts: parts,
        **{each.__name__: each for each in classes},
    }

    def make(description: object) -> object:
        if not isinstance(description, list):
            return description
        kind, *parts = description
        return makers[kind](*map(make, parts))

    return make(json.loads(stream.readline()))


def _to_hex(*integers: SupportsInt) -> str:
    """Python refuses to read very long integers in decimal."""
    return " ".join(f"{int(integer):x}" for integer in integers)


def _from_hex(text: str) -> list[int]:
    return [int(word, 16) for word in text.split()]
