"""From a path, a pipe or bytes to a checked matrix. The content tells the format."""

from __future__ import annotations

import gzip
import io
import os
import zlib
from pathlib import Path
from typing import BinaryIO

import scipy

from nhdash.core.chains.matrix_input import from_diagonals, from_matrix
from nhdash.core.chains.tridiagonal import MAX_SIZE, Tridiagonal
from nhdash.inputs import InputError, check_flag, quote
from nhdash.runs.matrix_files.decoding import text_lines
from nhdash.runs.matrix_files.limits import MAX_BYTES, MAX_LOCAL_BYTES, max_unzipped, too_large
from nhdash.runs.matrix_files.market import find_banner, read_market
from nhdash.runs.matrix_files.npy import Array, read_npy
from nhdash.runs.matrix_files.rows import Table
from nhdash.runs.matrix_files.sheets import read_workbook
from nhdash.runs.matrix_files.text import read_text

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file. Save it as XLSX or CSV, with no password",
    b"MATLAB 5.0 MAT": "a MAT-file. Save the matrix with writematrix",
    b"MATLAB 7.3 MAT": "a MAT-file. Save the matrix with writematrix",
}


def load_matrix(path: str | os.PathLike[str], *, ring: bool = False) -> Tridiagonal:
    """Read a tridiagonal matrix from text, XLSX, .npy or Matrix Market.

    A table has the columns `diagonal`, `upper` and `lower`, in any order. Its row n holds H[n,n],
    H[n,n+1] and H[n+1,n]. A square of numbers with no header is the whole of H. An .npy file holds
    the whole of H, N rows of the three columns, or records with their names; 3 × 3 is the whole.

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
    if not isinstance(path, str | os.PathLike) or not str(path) or "\0" in str(path):
        raise InputError(f"path: {quote(path)} is not a file name")
    file, ring = Path(path), check_flag("ring", ring)
    try:
        if file.stat().st_size > MAX_LOCAL_BYTES:
            raise InputError(f"{file}: {too_large(MAX_LOCAL_BYTES)}")
        with file.open("rb") as stream:
            return read_stream(str(file), stream, ring)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None


def read_stream(name: str, stream: BinaryIO, ring: bool) -> Tridiagonal:
    """The matrix in an open file or a pipe, which may be endless."""
    try:
        content = stream.read(MAX_LOCAL_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    return read_matrix(name, content, ring, max_bytes=MAX_LOCAL_BYTES)


def read_matrix(
    name: str,
    content: bytes,
    ring: bool | None,
    max_size: int = MAX_SIZE,
    max_bytes: int = MAX_BYTES,
) -> Tridiagonal:
    """The matrix in a file's bytes. Every refusal begins with its `name`.

    With `ring=None` a table is an open chain, and a whole matrix is a ring if a corner is not 0.
    A table keeps the bond in its last row either way.
    """
    try:
        found = _parse(content, max_size, max_bytes)
        if isinstance(found, Table):
            return from_diagonals(*found, bool(ring), max_size)
        matrix = from_matrix(found, ring or None, max_size)
        if matrix.ring and ring is False:
            raise InputError(
                "the corners of the matrix are not 0, so it is a ring. "
                "Add --ring, or ring=True in Python"
            )
        return matrix
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix('matrix: ')}") from None


def _parse(content: bytes, max_size: int, max_bytes: int) -> Table | scipy.sparse.coo_array | Array:
    if len(content) > max_bytes:
        raise too_large(max_bytes)
    if content.startswith(b"\x1f\x8b"):  # collections of matrices publish .mtx.gz
        content = _gunzip(content, max_unzipped(max_bytes))
    if content.startswith(b"\x93NUMPY"):
        return read_npy(content, max_size)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, max_size, max_unzipped(max_bytes))
    for mark, kind in _OTHER_FORMATS.items():
        if content.startswith(mark):
            raise InputError(f"this is {kind}")
    lines = text_lines(content)
    if not any(map(str.strip, lines)):
        raise InputError("the file is empty")
    if (banner := find_banner(lines)) is not None:
        return read_market(banner, lines, max_size)
    return read_text(lines, max_size)


def _gunzip(content: bytes, limit: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            content = file.read(limit + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip file is damaged") from None
    if len(content) > limit:
        raise too_large(limit, unzipped=True)
    return content
