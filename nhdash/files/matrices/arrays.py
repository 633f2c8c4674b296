"""Arrays that libraries have saved: NumPy's .npy and .npz, and Matrix Market."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from nhdash.files.matrices import tables
from nhdash.files.matrices.cells import Numbers, check_sites
from nhdash.files.matrices.tables import Diagonals, Remark
from nhdash.inputs import InputError, quote

Array = NDArray[np.number]

BANNER = re.compile(r"%\s*matrixmarket\s+(?=matrix|vector)|%%matrixmarket", re.IGNORECASE)
_KIND = re.compile(
    r"matrix (coordinate|array) (real|double|(?:unsigned-)?integer|complex) "
    r"(general|symmetric|hermitian|skew-symmetric)"
)


def read_numpy(content: bytes, remark: Remark) -> Diagonals | Array | scipy.sparse.coo_array:
    """A square matrix, dense or sparse; N rows of three columns; or arrays with the three names."""
    file = io.BytesIO(content)
    try:
        with warnings.catch_warnings(action="ignore"):  # of headers that Python 2 wrote
            array = np.load(file, allow_pickle=False)
        if isinstance(array, np.ndarray):
            if file.read(1):
                raise ValueError("it holds more than one array")
        elif {"format", "data", "shape"} <= set(array):
            sparse = scipy.sparse.load_npz(io.BytesIO(content))
            if hasattr(sparse, "check_format"):
                sparse.check_format()  # or a bad index could end the process
            return sparse
        elif len(array) == 1:
            (array,) = array.values()
        else:
            return _named(dict(array), remark)
    except InputError:
        raise
    except Exception as error:  # ZIP, zlib and the parser of the header raise many kinds
        unsafe = "it holds Python objects, which are unsafe to load. Save an array of numbers"
        cause = unsafe if "allow_pickle" in str(error) else f"it is damaged: {error}"[:200]
        raise InputError(f"NumPy cannot read the file, since {cause}") from None
    if array.dtype.names:
        return _named({name: array[name] for name in array.dtype.names}, remark)
    if array.shape[1:] == (3,) and len(array) != 3:
        return _named(dict(zip(tables.COLUMNS, array.T, strict=True)), remark)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise InputError(
            f"the array has the shape {array.shape}. Save a square matrix, "
            "or N rows with the three columns diagonal, upper, lower"
        )
    return array


def _named(arrays: Mapping[str, Array], remark: Remark) -> Diagonals:
    places, values = tables.find_columns(list(arrays), remark), list(arrays.values())
    size, columns = values[places["diagonal", 1]].size, {}
    for meaning, place in places.items():
        array = values[place]
        if array.dtype.kind not in "iufc" or array.shape not in [(size,), (size - 1,)]:
            raise InputError(f"{meaning[0]} is not a column of {size} or {size - 1} numbers")
        with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is refused later
            columns[meaning] = np.append(array.astype(complex), np.nan)[:size]
    return tables.join_columns(columns, remark)


def read_market(banner: str, lines: Sequence[str], max_size: int) -> scipy.sparse.coo_array:
    """The matrix, where `banner` is what follows %%MatrixMarket.

    SciPy takes 1,5 and 1D-3 for 1, skips a surplus cell, and can end the process at a malformed
    line. So it is given a clean copy.
    """
    if not (kind := _KIND.fullmatch(" ".join(banner.lower().split()))):
        raise InputError(
            "the first line must be like '%%MatrixMarket matrix coordinate real general', but goes "
            f"on with {quote(banner)}" + ", and a pattern holds no values" * ("pattern" in banner)
        )
    layout, field, symmetry = kind[1], "complex" if kind[2] == "complex" else "real", kind[3]
    indices, numbers = 2 * (layout == "coordinate"), Numbers()
    rows = [number for number, line in enumerate(lines, 1) if line.lstrip()[:1] not in "%"]
    sizes = lines[rows.pop(0) - 1].split() if rows else []
    if len(sizes) != 2 + bool(indices) or not all(re.fullmatch("[0-9]{1,18}", n) for n in sizes):
        wanted = "rows, columns and entries" if indices else "rows and columns"
        raise InputError(f"the sizes {quote(' '.join(sizes))} must be the numbers of {wanted}")
    size, columns, *stated = map(int, sizes)
    if size != columns:
        raise InputError(f"the matrix is {size} × {columns}, but must be square")
    check_sites(size, max_size, written_in_full=not indices)
    triangle = size * (size + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    count = stated[0] if indices else size**2 if symmetry == "general" else triangle
    if indices and count > max(10 * size, 250_000):  # which leaves room for zeros
        raise InputError(f"{count} entries are too many for a tridiagonal matrix of {size} rows")
    if len(rows) != count:
        raise InputError(f"the file has {len(rows)} entries, but its sizes call for {count}")

    def cleaned(number: int) -> str:
        if len(words := lines[number - 1].split()) != (width := indices + 1 + (field == "complex")):
            raise InputError(f"row {number} has {len(words)} cells, but needs {width}")
        values = [numbers.read(word, number, column) for column, word in enumerate(words, 1)]
        if any(value.imag for value in values):
            raise InputError(f"row {number}: each part of an entry must be real")
        if not all(index in range(1, size + 1) for index in values[:indices]):
            raise InputError(f"row {number}: the indices must lie from 1 to {size}")
        return " ".join(f"{value.real:.17g}" for value in values)

    clean = [f"%%MatrixMarket matrix {layout} {field} {symmetry}", " ".join(sizes)]
    known: dict[str, str] = {}  # an array repeats its zeros
    for number in rows:
        line = lines[number - 1]
        clean.append(known.get(line) or known.setdefault(line, cleaned(number)))
        if not indices and len(known) > 4 * size:
            raise InputError("it is not tridiagonal, since too many entries are not 0")
    with warnings.catch_warnings(action="ignore"):  # of the kind of sparse matrix that it returns
        matrix = scipy.sparse.coo_array(
            scipy.io.mmread(io.BytesIO("\n".join([*clean, ""]).encode()))
        )
    matrix.eliminate_zeros()
    if matrix.nnz != matrix.tocsr().nnz:  # some programs add such entries, and others keep the last
        raise InputError("an entry is given twice, or along with its mirror image. Give it once")
    barred = {"hermitian": matrix.diagonal().imag, "skew-symmetric": matrix.diagonal()}
    if np.any(barred.get(symmetry, 0)):
        raise InputError(f"a {symmetry} matrix cannot have this diagonal")
    return matrix
