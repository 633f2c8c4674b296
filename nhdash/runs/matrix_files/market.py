"""Matrix Market files.

SciPy's reader takes 1,5 and 1D-3 for 1, and some malformed files crash the whole process. So every
line is checked here first, and SciPy is given only a clean copy.
"""

from __future__ import annotations

import inspect
import io
import itertools
import re
from collections.abc import Iterator, Sequence

import scipy

from nhdash.inputs import InputError, quote
from nhdash.runs.matrix_files.cells import Numbers
from nhdash.runs.matrix_files.limits import MAX_TITLE_ROWS, check_full_sites, check_sites

_BANNER = re.compile(r"%\s*matrixmarket\s+(?=matrix|vector)|%%matrixmarket", re.IGNORECASE)

Line = tuple[int, list[str]]

_WIDTHS = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "hermitian", "skew-symmetric")
# For each site: three entries, and room for zeros that are written out.
_MAX_ENTRIES = 10
_FEW_ENTRIES = 250_000  # so many are quick to read, whatever the size
_NUMBERS = Numbers()


def find_banner(lines: Sequence[str]) -> str | None:
    """The words after %%MatrixMarket. One that is out of place must not pass for a comment."""
    for line in lines[:MAX_TITLE_ROWS]:
        if found := _BANNER.search(line):
            return line[found.end() :].strip()
    return None


def read_market(banner: str, lines: Sequence[str], max_size: int) -> scipy.sparse.coo_array:
    """A matrix in the coordinate or the array layout."""
    layout, field, symmetry = _kind(banner)
    rows = (
        (number, words)
        for number, words in enumerate(map(str.split, lines), 1)
        if words and not words[0].startswith("%")
    )
    sparse = layout == "coordinate"
    size, count = _sizes(next(rows, None), sparse, symmetry, max_size)
    entries = _entries(_counted(rows, count, 2 * sparse + _WIDTHS[field]), sparse, size, symmetry)
    if not entries:
        return scipy.sparse.coo_array((size, size), dtype=complex)
    clean = [
        f"%%MatrixMarket matrix coordinate complex {symmetry}\n{size} {size} {len(entries)}\n",
        *(f"{i} {j} {value.real!r} {value.imag!r}\n" for (i, j), value in entries.items()),
    ]
    return _by_scipy("".join(clean))


def _by_scipy(text: str) -> scipy.sparse.coo_array:
    # Later releases warn unless they are told which kind to return, and early ones cannot be.
    told = "spmatrix" in inspect.signature(scipy.io.mmread).parameters
    return scipy.sparse.coo_array(
        scipy.io.mmread(io.BytesIO(text.encode()), **({"spmatrix": False} if told else {}))
    )


def _kind(banner: str) -> tuple[str, str, str]:
    match banner.lower().split():
        case ["matrix", "coordinate" | "array" as layout, field, symmetry] if (
            field in _WIDTHS and symmetry in _SYMMETRIES
        ):
            return layout, field, symmetry
        case [_, _, "pattern", _]:
            raise InputError("a Matrix Market pattern holds no values. Save it as real or complex")
    raise InputError(
        "the first line must be like '%%MatrixMarket matrix coordinate real general', "
        f"but goes on with {quote(banner)}"
    )


def _sizes(line: Line | None, sparse: bool, symmetry: str, max_size: int) -> tuple[int, int]:
    """The number of sites, and of the lines that must follow."""
    if line is None:
        raise InputError("the file ends before the line that gives its size")
    number, words = line
    if len(words) != 2 + sparse:
        wanted = "rows, columns and entries" if sparse else "rows and columns"
        raise InputError(f"row {number}: {quote(' '.join(words))} must give the number of {wanted}")
    size, columns, *count = (_whole(word, number) for word in words)
    if size != columns:
        raise InputError(f"the matrix is {size} × {columns}, but must be square")
    if not sparse:
        check_full_sites(size, max_size)
        return size, sum(size + 1 - _first_row(j, symmetry) for j in range(1, size + 1))
    check_sites(size, max_size)
    if count[0] > max(_MAX_ENTRIES * size, _FEW_ENTRIES):
        raise InputError(f"{count[0]} entries are too many for a tridiagonal matrix of {size} rows")
    return size, count[0]


def _first_row(column: int, symmetry: str) -> int:
    """Where an array's column starts. With a symmetry, only the lower triangle is stored."""
    return 1 if symmetry == "general" else column + (symmetry == "skew-symmetric")


def _whole(word: str, number: int) -> int:
    if not (word.isdecimal() and len(word) < 20):
        raise InputError(f"row {number}: {quote(word)} is not a size or an index")
    return int(word)


def _counted(rows: Iterator[Line], count: int, width: int) -> Iterator[Line]:
    found = 0
    for number, words in itertools.islice(rows, count):
        if len(words) != width:
            raise InputError(f"row {number} has {len(words)} cells, but needs {width}")
        found += 1
        yield number, words
    if found < count:
        raise InputError(f"the file ends after {found} of its {count} entries")
    if extra := next(rows, None):
        raise InputError(f"row {extra[0]}: the file has more than its stated {count} entries")


def _entries(
    rows: Iterator[Line], sparse: bool, size: int, symmetry: str
) -> dict[tuple[int, int], complex]:
    """The non-zero values by their places, which count from 1."""
    in_order = (
        (i, j) for j in range(1, size + 1) for i in range(_first_row(j, symmetry), size + 1)
    )
    entries: dict[tuple[int, int], complex] = {}
    zeros: list[str] = []
    for number, words in rows:
        i, j = (_whole(word, number) for word in words[:2]) if sparse else next(in_order)
        if not (1 <= i <= size and 1 <= j <= size):
            raise InputError(f"row {number}: the indices {i}, {j} must lie from 1 to {size}")
        if (parts := words[2 * sparse :]) == zeros:
            continue
        if not (value := _value(parts, number, 2 * sparse + 1)):
            zeros = parts
            continue
        if (i, j) in entries or (symmetry != "general" and (j, i) in entries):
            # Some programs add such entries, and others keep the last.
            raise InputError(f"row {number}: the entry {i}, {j} is already given. Give it once")
        if i == j and (symmetry == "skew-symmetric" or (symmetry == "hermitian" and value.imag)):
            raise InputError(f"row {number}: a {symmetry} matrix cannot have this on its diagonal")
        entries[i, j] = value
        if len(entries) > 3 * size:  # then some lie off the three diagonals, and will be refused
            break
    return entries


def _value(parts: list[str], number: int, column: int) -> complex:
    real, *imaginary = (_NUMBERS.read(part, number, at) for at, part in enumerate(parts, column))
    return complex(real) + 1j * sum(imaginary)
