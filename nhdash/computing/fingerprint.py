"""Hashes of nhdash's own source, which tell one copy of the code from another.

The version number cannot do that: it stays the same from one commit to the next.
"""

import ast
import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from nhdash.version import __version__

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^(?:from nhdash\S* import (?:\([^)]*\)|.*)|import nhdash.*)", re.MULTILINE)


def _read(files: Iterable[Path]) -> dict[Path, str]:
    # As text, so that the line endings of a Windows checkout make no difference.
    return {file: file.read_text(encoding="utf-8") for file in files}


def _digest(sources: dict[Path, str]) -> str:
    return hashlib.sha256("\0".join(sorted(sources.values())).encode()).hexdigest()[:12]


# Read now, because the files may be upgraded under a process that keeps the old code.
_AT_START = _read(
    file
    for folder in ("inputs", "computing", "core", "chains")
    for file in (_PACKAGE / folder).rglob("*.py")
)
_MATHEMATICS = _digest(_AT_START)


def code_version() -> str:
    """The version, and a hash of all the source that decides a result."""
    return f"{__version__} ({_MATHEMATICS})"


class Sources:
    """Remembers the text of some source files, so that a later change to them is noticed."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._at_start = self._read_if_there(files)

    def digest(self) -> str | None:
        """Their hash. None if they cannot be read, or if one has changed under this process."""
        now = self._read_if_there(self._at_start)
        return _digest(now) if now and now == self._at_start else None

    @staticmethod
    def _read_if_there(files: Iterable[Path]) -> dict[Path, str]:
        try:
            return _read(files)
        except OSError:
            return {}


@cache
def _imported_files(file: Path) -> set[Path]:
    """The files of nhdash that a file imports."""
    names = []
    # Parsing whole files would add a tenth of a second to every start.
    statements = _IMPORT.findall(file.read_text(encoding="utf-8"))
    for node in ast.parse("\n".join(statements)).body:
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    stems = [_PACKAGE.parent.joinpath(*n.split(".")) for n in names if n.startswith("nhdash.")]
    paths = [path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py")]
    return {path for path in paths if path.is_file()}


def digest_with_imports(file: Path) -> str | None:
    """A hash of a file and of every file of nhdash that it imports, however indirectly.

    None if one has changed under this process, which may then hold both old code and new.
    """
    found, unread = {file}, [file]
    while unread:
        new = _imported_files(unread.pop()) - found
        found |= new
        unread += new
    sources = _read(found)
    unchanged = all(_AT_START.get(path, text) == text for path, text in sources.items())
    return _digest(sources) if unchanged else None
