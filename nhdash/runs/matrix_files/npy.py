"""NumPy's .npy files."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from nhdash.inputs import InputError, quote
from nhdash.runs.matrix_files.limits import check_sites
from nhdash.runs.matrix_files.rows import COLUMNS, Table

Array = NDArray[np.number]


def read_npy(content: bytes, max_size: int) -> Table | Array:
    """A square matrix, N rows of three columns, or records with the three names."""
    file = io.BytesIO(content)
    shape, by_columns, dtype = _header(file)
    fields = _fields(dtype)
    square = len(shape) == 2 and shape[0] == shape[1]
    if not (len(shape) == 1 if fields else square or shape[1:] == (3,)):
        raise InputError(
            f"the array has the shape {quote(shape)}. Save a square matrix, "
            "or N rows with the three columns diagonal, upper, lower"
        )
    check_sites(shape[0], max_size)
    if len(content) - file.tell() != math.prod(shape) * dtype.itemsize:
        raise InputError("the .npy file is cut short, or holds more than one array")
    array = np.frombuffer(content, dtype, offset=file.tell())
    array = array.reshape(shape, order="F" if by_columns else "C")
    if square:
        return array
    columns = [array[field] for field in fields] if fields else array.T
    with np.errstate(over="ignore", invalid="ignore"):  # what is not finite is refused later
        return Table(*(column.astype(complex) for column in columns))


def _header(file: io.BytesIO) -> tuple[tuple[int, ...], bool, np.dtype[np.generic]]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of headers that Python 2 wrote
            if npy_format.read_magic(file) == (1, 0):
                return npy_format.read_array_header_1_0(file)
            # Version 3 differs from 2 only in allowing any letters in the names of fields.
            return npy_format.read_array_header_2_0(file)
    except Exception:  # the header is Python source, whose parser raises many kinds
        raise InputError("the header of the .npy file is damaged") from None


def _fields(dtype: np.dtype[np.generic]) -> list[str]:
    """The names of the three columns in records, or none for a plain array of numbers."""
    if dtype.hasobject:
        raise InputError(
            "the array holds Python objects, which are unsafe to load. Save an array of numbers, "
            "or a sparse matrix with scipy.io.mmwrite"
        )
    fields = []
    for column in COLUMNS if dtype.names else ():
        matches = [name for name in dtype.names or () if name.strip().lower() == column]
        if len(matches) != 1:
            raise InputError(f"the records need one field named {column}, and have {len(matches)}")
        fields += matches
    for kind in [dtype.fields[field][0] for field in fields] if dtype.fields else [dtype]:
        if kind.kind not in "iufc":
            raise InputError(f"the array holds {quote(kind)}, not numbers")
    return fields
