"""From a path, a pipe or bytes to a checked matrix. The content tells the format.

To add a format, write a reader that takes the file's bytes and returns what it `Found`, as
`arrays.read_numpy` does, and call it from `_read_any_format`. It should raise InputError rather
than guess. Python, the commands and the page then all read the format. Name it in the docstring of
`load_matrix`, in the refusals below, in the help of --matrix (cli/any_chain.py), and in the manual.
"""

from __future__ import annotations

import contextlib
import gzip
import io
import os
import sys
import warnings
import zipfile
import zlib
from pathlib import Path
from typing import TypeAlias

import scipy
import webencodings

from nhdash.chains.models.matrix import MAX_SIZE, Tridiagonal, from_diagonals, from_matrix
from nhdash.files.matrices.arrays import BANNER, Array, read_market, read_numpy
from nhdash.files.matrices.cells import MAX_CELLS, MAX_TITLE_ROWS
from nhdash.files.matrices.sheets import read_workbook
from nhdash.files.matrices.tables import Diagonals, Remark
from nhdash.files.matrices.text import read_text
from nhdash.files.writing import check_path
from nhdash.inputs import InputError, check_flag

# For the page. In base 64 this still fits one message of its socket.
MAX_BYTES = 8 * 2**20
# For a path or a pipe. This holds a whole complex matrix of 4000 sites as .npy.
MAX_LOCAL_BYTES = 256 * 2**20
MAX_LINE = 2**18

# Three diagonals, or a whole matrix that is sparse or dense. `read_matrix` checks either.
Found: TypeAlias = "Diagonals | scipy.sparse.coo_array | Array"

# Formats that are recognised only to say what to do instead.
_REFUSED_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as XLSX or CSV, with no password",
    b"MATLAB 5.0 MAT": "a MAT-file. Save the matrix with writematrix",
    b"MATLAB 7.3 MAT": "a MAT-file. Save the matrix with writematrix",
}


def load_matrix(path: str | os.PathLike[str], *, ring: bool = False) -> Tridiagonal:
    """Read a tridiagonal matrix from text, XLSX, .npy, .npz or Matrix Market.

    A table has the columns `diagonal`, `upper` and `lower`, in any order. Its row n holds H[n,n],
    H[n,n+1] and H[n+1,n]. A square of numbers with no header is the whole of H. An .npy file holds
    the whole of H, N rows of the three columns, or fields with their names; 3 × 3 is the whole.
    A warning names any columns that were ignored.

    Parameters
    ----------
    path : str or path-like
        A file of up to 256 MiB and 20,000 sites. Its content tells the format, and not its ending.
        Reading it runs no code.
    ring : bool, default False
        Whether a bond joins the two ends. Only then do `upper` and `lower` in a table's last row
        count, and only then may a whole matrix have corners that are not 0.

    Returns
    -------
    Tridiagonal
        The checked matrix, for `spectrum`.

    Raises
    ------
    InputError
        If the file is unreadable, too large or ambiguous, or the matrix is not tridiagonal. A bad
        cell is named by its row and column.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import nhdash
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "chain.csv")
    ...     _ = path.write_text("diagonal;upper;lower\\n0;1,75;1\\n1+2i;;\\n")
    ...     matrix = nhdash.load_matrix(path)
    >>> matrix.diagonal, matrix.upper
    (array([0.+0.j, 1.+2.j]), array([1.75+0.j, 0.  +0.j]))
    """
    matrix, remarks = read_file(check_path(path), check_flag("ring", ring))
    for remark in remarks:
        warnings.warn(f"{path}: {remark}", stacklevel=2)
    return matrix


def read_file(path: Path | None, ring: bool) -> tuple[Tridiagonal, list[str]]:
    """`read_matrix` for a file, or else for standard input. Either may be endless."""
    name = str(path or "standard input")
    if path is None and sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    try:
        _check_bytes(path.stat().st_size if path else 0, MAX_LOCAL_BYTES, f"{name}: the file")
        with path.open("rb") if path else contextlib.nullcontext(sys.stdin.buffer) as file:
            content = file.read(MAX_LOCAL_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    return read_matrix(name, content, ring, max_bytes=MAX_LOCAL_BYTES)


def read_matrix(
    name: str,
    content: bytes,
    ring: bool | None,
    max_size: int = MAX_SIZE,
    max_bytes: int = MAX_BYTES,
) -> tuple[Tridiagonal, list[str]]:
    """The matrix in a file's bytes, and remarks on how it was read. A refusal begins with `name`.

    With `ring=None` a table is an open chain, and a whole matrix is a ring if a corner is not 0.
    A table keeps the bond in its last row either way.
    """
    remarks: list[str] = []
    try:
        content, members = _unpacked(content, max_bytes)
        found = _read_any_format(content, members, max_size, bool(ring), remarks.append)
        if isinstance(found, Diagonals):
            return from_diagonals(*found, bool(ring), max_size), remarks
        matrix = from_matrix(found, ring or None, max_size)
        if matrix.ring and ring is False:
            raise InputError(
                "the corners of the matrix are not 0, so it is a ring. "
                "Add --ring, or ring=True in Python"
            )
        return matrix, remarks
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix('matrix: ')}") from None


def _read_any_format(
    content: bytes, members: list[str], max_size: int, ring: bool, remark: Remark
) -> Found:
    """Choose the reader. `members` are the names in a ZIP archive, if the file is one."""
    if "xl/workbook.xml" in members:
        return read_workbook(content, max_size, ring, remark)
    if content.startswith(b"\x93NUMPY") or (members and all(m.endswith(".npy") for m in members)):
        return read_numpy(content, remark)
    if members:
        raise InputError("the file is a ZIP archive, but no XLSX or .npz file. Save it as CSV")
    for mark, kind in _REFUSED_FORMATS.items():
        if content.startswith(mark):
            raise InputError(f"this is {kind}")
    lines = _lines(content)
    for line in lines[:MAX_TITLE_ROWS]:
        if found := BANNER.search(line):  # one that is out of place must not pass for a comment
            return read_market(line[found.end() :], lines, max_size)
    return read_text(lines, max_size, ring, remark)


def _unpacked(content: bytes, max_bytes: int) -> tuple[bytes, list[str]]:
    """The content without any gzip, and its members if it is a ZIP archive. None is too large."""
    _check_bytes(len(content), max_bytes)
    unzipped = min(2 * max_bytes, 64 * 2**20)  # XML is slow to read, at a few MiB a second
    try:
        if content.startswith(b"\x1f\x8b"):  # collections of matrices publish .mtx.gz
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(unzipped + 1)
            _check_bytes(len(content), unzipped, "once unzipped, the file")
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist() if content[:4] == b"PK\3\4" else []
    except (OSError, EOFError, NotImplementedError, UnicodeError, zlib.error, zipfile.BadZipFile):
        raise InputError("the compressed file is damaged") from None
    _check_bytes(sum(part.file_size for part in parts), unzipped, "once unzipped, the file")
    return content, [part.filename for part in parts]


def _check_bytes(count: int, limit: int, file: str = "the file") -> None:
    if count > limit:
        raise InputError(f"{file} is above the limit of {limit // 2**20} MiB")


def _lines(content: bytes) -> list[str]:
    """Bytes of an old code page become �, which is harmless in a title and refused in a cell."""
    text = webencodings.decode(content, "utf-8")[0].replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError("the file is not text in UTF-8, nor XLSX, .npy or .npz. Save it as UTF-8")
    if not text.strip():
        raise InputError("the file is empty")
    lines = text.replace("\r\n", "\n").replace("\r", "\n").split("\n", MAX_CELLS + 1)
    if len(lines) > MAX_CELLS + 1:
        raise InputError(f"the file has more lines than the limit of {MAX_CELLS}")
    if len(longest := max(lines, key=len)) > MAX_LINE:
        row = lines.index(longest) + 1
        raise InputError(f"row {row} is longer than the limit of {MAX_LINE} characters")
    return lines
