"""A whole matrix in rows of cells, with its zeros written out."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np
import scipy

from nhdash.files.matrices.cells import MAX_TITLE_ROWS, Cell, Numbers, check_sites, looks_numeric
from nhdash.files.matrices.tables import HEADER, Record, is_comment, is_data, missing_columns
from nhdash.inputs import InputError, quote

_COMMON_FACTOR = re.compile(r"[\d.,]+([eE][+-]?\d+)?\s*[*×]")


def read_whole(rows: Iterable[Record], max_size: int, ring: bool) -> scipy.sparse.coo_array:
    """A square of numbers below any titles, perhaps with labels for its rows and columns."""
    rows, above, body = (row for row in rows if not is_comment(row.cells)), Record(0, []), []
    for row in itertools.islice(rows, MAX_TITLE_ROWS):
        if _COMMON_FACTOR.fullmatch(text := " ".join(map(str, row.cells)).strip()):
            raise InputError(
                f"row {row.number}: {quote(text)} is a factor that MATLAB displays above rounded "
                "entries. Save the matrix with writematrix"
            )
        if is_data(row.cells):
            body.append(row)
            break
        above = row
    if not body:
        _refuse_wrong_header(above, [], len(above.cells))
        raise InputError(f"found neither {HEADER}, nor a square matrix of numbers")
    for row in itertools.islice(rows, len(body[0].cells) + 1):
        check_sites(max(len(row.cells) - _margin([row]) - 1, 1), max_size, written_in_full=True)
        body.append(row)
    body, is_labelled = _without_labels(above, body)
    check_sites(size := len(body[0].cells), max_size, written_in_full=True)
    advice = f"A whole matrix is square, with its zeros written out. A table needs {HEADER}"
    if body[0].cells[0] == "":
        raise InputError(
            f"row {body[0].number} starts with an empty cell. Write 0 for a zero. If the rows and "
            "columns have labels, make those count up, or make them all words"
        )
    for number, cells in body:
        if len(cells) != size:
            raise InputError(
                f"row {number} has {len(cells)} cells, and row {body[0].number} has {size}. "
                + advice
            )
    if len(body) != size:
        count = "more" if len(body) > size else f"only {len(body)}"
        raise InputError(f"there are {size} columns, {count} rows, and no header. {advice}")
    matrix = _entries(body)
    if size == 3 and not (ring or is_labelled) and np.any(np.abs(matrix.row - matrix.col) == 2):
        raise InputError(
            f"there are 3 columns and no header. A table needs {HEADER}. "
            "As a whole matrix this has corners, and is read only if a ring is asked for"
        )
    return matrix


def _margin(rows: Sequence[Record]) -> int:
    return min(next(at for at, cell in enumerate(row.cells) if cell != "") for row in rows)


def _without_labels(above: Record, body: list[Record]) -> tuple[list[Record], bool]:
    """The numbers, and whether they had labels. Those count up, or are words."""
    margin = _margin(body)
    body = [Record(number, cells[margin:]) for number, cells in body]
    width, first = len(body[-1].cells), body[0].cells
    top = [cell for cell in above.cells[margin:] if cell != ""]
    # Without a corner, three columns that start with 0, 1, 2 may as well be a table.
    if len(body) == width > 2 and (len(first) == width - 1 or not looks_numeric(first[0])):
        labels = first[1 - width :]
    else:
        labels = first if len(body) - 1 == width == len(first) > 3 else []
    if has_top := _are_labels(labels) and (len(labels) == width or _are_labels(_side(body[1:]))):
        top, body = labels, body[1:]
    has_top = has_top or len(top) in (len(body), len(body) + 1)
    side = _side(body)
    if len(body) + 1 == width and _are_labels(side) and (has_top or width > 4):
        body, top = [Record(number, cells[1:]) for number, cells in body], top[1 - width :]
        if top != side and set(top) == set(side):
            raise InputError("the labels of the rows and of the columns are in different orders")
    _refuse_wrong_header(Record(above.number, top), side, len(body[0].cells))
    return body, has_top and (top == side or _count_up(top))


def _side(rows: Sequence[Record]) -> list[Cell]:
    return [cells[0] for _, cells in rows]


def _count_up(cells: Sequence[Cell]) -> bool:
    """As 0, 1, 2 or V1, V2, V3 do."""
    found = [re.fullmatch(r"\D*(\d{1,9})(\.0*)?([eE]\+?0+)?\D*", str(cell)) for cell in cells]
    counts = [int(each[1]) if each else -9 for each in found]
    return len(cells) > 1 and counts in (list(range(first, first + len(cells))) for first in (0, 1))


def _are_labels(cells: Sequence[Cell]) -> bool:
    """Five entries of a tridiagonal matrix's row or column would hold 0 twice."""
    distinct = len(set(cells)) == len(cells) > 0
    return _count_up(cells) or (distinct and (len(cells) > 4 or not any(map(looks_numeric, cells))))


def _refuse_wrong_header(top: Record, side: Sequence[Cell], size: int) -> None:
    """A table with a misspelt header must not pass for a small matrix under a title."""
    missing = missing_columns(top.cells)
    unexplained = bool(side) and size in (3, 4) and top.cells != side and not _count_up(top.cells)
    if len(top.cells) == size > 1 and (len(missing) < 3 or unexplained):
        raise InputError(
            f"row {top.number} looks like a header, but has no column {' or '.join(missing)}. "
            f"A table needs {HEADER}. Above a whole matrix, remove that row"
        )


def _entries(body: Sequence[Record]) -> scipy.sparse.coo_array:
    size, entries = len(body), {}
    numbers = Numbers(
        cell for i, row in enumerate(body) for cell in row.cells[max(i - 1, 0) : i + 3]
    )
    zeros: set[Cell] = set()
    for i, (number, cells) in enumerate(body):
        for j, cell in enumerate(cells):
            if cell in zeros:
                continue
            if value := numbers.read(cell, number, j + 1):
                entries[i, j] = value
            else:
                zeros.add(cell)
        if len(entries) > 3 * size:  # then some lie off the three diagonals, and will be refused
            break
    places = np.array(list(entries), int).reshape(-1, 2).T
    return scipy.sparse.coo_array((np.array([*entries.values()], complex), places), (size, size))
