"""A whole matrix written in full, zeros included, in the records of a text file or a sheet."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import scipy

from nhdash.files.matrices.cells import (
    MAX_TITLE_ROWS,
    Cell,
    Numbers,
    Record,
    check_sites,
    is_comment,
    is_data,
    looks_numeric,
)
from nhdash.files.matrices.tables import HEADER, missing_columns
from nhdash.inputs import InputError, quote

_COMMON_FACTOR = re.compile(r"[\d.,]+([eE][+-]?\d+)?\s*[*×]")


def read_full_matrix(
    records: Iterable[Record], max_size: int, ring: bool
) -> scipy.sparse.coo_array:
    """A square of numbers below any titles, perhaps with labels for its rows and columns."""
    records = (record for record in records if not is_comment(record.cells))
    above, first = _skip_titles(records)
    body = [first]
    for record in itertools.islice(records, len(first.cells) + 1):
        check_sites(max(len(record.cells) - _margin(record) - 1, 1), max_size, written_in_full=True)
        body.append(record)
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


def _skip_titles(records: Iterator[Record]) -> tuple[Record, Record]:
    """The last title, which may label the columns, and the first record of numbers."""
    above = Record(0, [])
    for record in itertools.islice(records, MAX_TITLE_ROWS):
        if _COMMON_FACTOR.fullmatch(text := " ".join(map(str, record.cells)).strip()):
            raise InputError(
                f"row {record.number}: {quote(text)} is a factor that MATLAB displays above "
                "rounded entries. Save the matrix with writematrix"
            )
        if is_data(record.cells):
            return above, record
        above = record
    _refuse_wrong_header(above, [], len(above.cells))
    raise InputError(f"found neither {HEADER}, nor a square matrix of numbers")


def _without_labels(above: Record, body: list[Record]) -> tuple[list[Record], bool]:
    """The numbers alone, and whether labels show that they are a matrix and not a table.

    The columns' labels are in the title `above`, or begin the `body` if they look like numbers. The
    rows' labels are each record's first cell.
    """
    margin = min(map(_margin, body))
    body = _without_columns(body, margin)
    width = len(body[-1].cells)

    if top := _column_labels_in(body):
        body, has_top = body[1:], True
    else:
        top = [cell for cell in above.cells[margin:] if cell != ""]
        has_top = len(top) in (len(body), len(body) + 1)  # the corner may have a label too

    side = _first_cells(body)
    # With no labels on top, a few such records could as well be a table that lacks its header.
    if width == len(body) + 1 and _are_labels(side) and (has_top or width > 4):
        body, top = _without_columns(body, 1), top[1 - width :]
        if top != side and set(top) == set(side):
            raise InputError("the labels of the rows and of the columns are in different orders")

    _refuse_wrong_header(Record(above.number, top), side, len(body[0].cells))
    return body, has_top and (top == side or _count_up(top))


def _column_labels_in(body: Sequence[Record]) -> list[Cell]:
    """The labels in the first record, or none if that is the matrix's first row."""
    first, width = body[0].cells, len(body[-1].cells)
    # If the rows have labels too, the corner is left out or holds no number.
    has_corner = len(first) == width - 1 or not looks_numeric(first[0])
    if len(body) == width > 2 and has_corner:
        labels = first[1 - width :]
        return labels if _are_labels(labels) and _are_labels(_first_cells(body[1:])) else []
    # Otherwise there is one record too many. But three columns that start with 0, 1, 2 may as well
    # be a table.
    is_spare = len(body) == width + 1 and len(first) == width > 3
    return first if is_spare and _are_labels(first) else []


def _margin(record: Record) -> int:
    """The number of empty cells with which it begins."""
    return next(at for at, cell in enumerate(record.cells) if cell != "")


def _without_columns(body: Sequence[Record], count: int) -> list[Record]:
    return [Record(number, cells[count:]) for number, cells in body]


def _first_cells(body: Sequence[Record]) -> list[Cell]:
    return [cells[0] for _, cells in body]


def _count_up(cells: Sequence[Cell]) -> bool:
    """As 0, 1, 2 or V1, V2, V3 do."""
    found = [re.fullmatch(r"\D*(\d{1,9})(\.0*)?([eE]\+?0+)?\D*", str(cell)) for cell in cells]
    counts = [int(each[1]) if each else -9 for each in found]
    return len(cells) > 1 and counts in (list(range(first, first + len(cells))) for first in (0, 1))


def _are_labels(cells: Sequence[Cell]) -> bool:
    """Whether they count up, or all differ and are either words or more than four.

    Five entries of a tridiagonal matrix's row or column would hold 0 twice.
    """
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
        cell for i, (_, cells) in enumerate(body) for cell in cells[max(i - 1, 0) : i + 3]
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
