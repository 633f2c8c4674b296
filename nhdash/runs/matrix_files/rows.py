"""Rows of cells, from text or a sheet: a table under its header, or a full matrix."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from nhdash.core.results import Complexes
from nhdash.inputs import InputError
from nhdash.runs.matrix_files.cells import Cell, Numbers, looks_numeric
from nhdash.runs.matrix_files.limits import check_full_sites

COLUMNS = ("diagonal", "upper", "lower")
HEADER = "a header with the columns diagonal, upper, lower"

# A row that starts with a spreadsheet's error, such as #N/A or #WERT!, is not a comment.
COMMENT = re.compile(r"\s*(#(?![^\sa-z\d(.+-][^\sa-z,;]*(?:[,;\t]| +[\d(.+-]|$))|%|//|```)")
_ALONE = Numbers()

_Entry = tuple[int, int, int, Cell]  # the row in the file, the place in the matrix, and the cell


class Row(NamedTuple):
    """A row's number in its file, from 1, and its cells up to the last that is not empty."""

    number: int
    cells: Sequence[Cell]


class Table(NamedTuple):
    diagonal: Complexes
    upper: Complexes
    lower: Complexes


def filled(rows: Iterable[tuple[int, list[Cell]]]) -> Iterator[Row]:
    """Without empty rows, and without empty cells at the end of a row."""
    for number, cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Row(number, cells)


def names(cells: Sequence[Cell]) -> list[str]:
    return [cell.lower().lstrip("#% ") if isinstance(cell, str) else "" for cell in cells]


def is_header(cells: Sequence[Cell]) -> bool:
    return set(COLUMNS) <= set(names(cells))


def is_data(cells: Sequence[Cell]) -> bool:
    """Whether most cells look like numbers. One bad cell must not turn a row into a title."""
    return 2 * sum(map(looks_numeric, cells)) > sum(cell != "" for cell in cells)


def read_table(header: Row, rows: Iterable[Row], max_size: int) -> Table:
    """The three named columns. The last row may leave `upper` and `lower` empty."""
    found = names(header.cells)
    for name in COLUMNS:
        if found.count(name) > 1:
            raise InputError(f"row {header.number}: the header has the column {name} twice")
    places = [found.index(name) for name in COLUMNS]
    body = [
        Row(number, [cells[place] if place < len(cells) else "" for place in places])
        for number, cells in itertools.islice(rows, max_size + 1)
    ]
    if not body:
        raise InputError(f"there are no rows below the header in row {header.number}")
    if len(body) > max_size:
        raise InputError(f"the table has more rows than the limit of {max_size}")
    last, (diagonal, *bond) = body[-1]
    body[-1] = Row(last, [diagonal, *(0.0 if cell == "" else cell for cell in bond)])
    numbers = Numbers(cell for row in body for cell in row.cells)
    values = [
        [numbers.read(cell, number, name) for cell, name in zip(cells, COLUMNS, strict=True)]
        for number, cells in body
    ]
    return Table(*np.array(values, complex).T)


def read_full(titles: Sequence[Row], rows: Iterator[Row], max_size: int) -> scipy.sparse.coo_array:
    """A square of numbers. `titles` are the rows above it, none of which is a whole header."""
    first = next(rows, None)
    size = len(first.cells) if first else 0
    _refuse_wrong_header(titles, size)
    if first is None:
        raise InputError(f"found neither {HEADER}, nor a square matrix of numbers")
    check_full_sites(size, max_size)
    entries, zeros = _entries(_square(first, rows), size)
    numbers = Numbers([*zeros, *(cell for *_, cell in entries)])
    values = [numbers.read(cell, number, j + 1) for number, _, j, cell in entries]
    places = np.array([(i, j) for _, i, j, _ in entries], int).reshape(-1, 2)
    return scipy.sparse.coo_array((np.array(values, complex), tuple(places.T)), shape=(size, size))


def _refuse_wrong_header(titles: Sequence[Row], size: int) -> None:
    """A table with a misspelt header must not pass for a small matrix under a title."""
    for number, cells in titles[-1:]:
        missing = [name for name in COLUMNS if name not in names(cells)]
        fits = size in (0, len(cells)) and len(cells) > 1
        if fits and (len(missing) < len(COLUMNS) or size in (3, 4)):
            raise InputError(
                f"row {number} looks like a header, but has no column {' or '.join(missing)}. "
                f"A table needs {HEADER}. Above a full matrix, remove that row"
            )


def _square(first: Row, rest: Iterator[Row]) -> Iterator[Row]:
    size, count = len(first.cells), 0
    advice = f"A full matrix is square, with its zeros written out. A table needs {HEADER}"
    for count, row in enumerate(itertools.chain([first], rest), 1):
        if count > size:
            raise InputError(f"there are {size} columns, more rows, and no header. {advice}")
        if len(row.cells) != size:
            raise InputError(
                f"row {row.number} has {len(row.cells)} cells, "
                f"and row {first.number} has {size}. {advice}"
            )
        yield row
    if count < size:
        raise InputError(f"there are {size} columns, only {count} rows, and no header. {advice}")


def _entries(rows: Iterable[Row], size: int) -> tuple[list[_Entry], set[Cell]]:
    """The cells that may be non-zero, and the ways in which the file writes zero."""
    entries: list[_Entry] = []
    zeros: set[Cell] = {0.0}
    for i, (number, cells) in enumerate(rows):
        # With more than this, some already lie off the three diagonals, and will be refused.
        if len(entries) > 3 * size:
            continue
        for j, cell in enumerate(cells):
            if cell in zeros:
                continue
            if _is_zero(cell):
                zeros.add(cell)
            else:
                entries.append((number, i, j, cell))
    return entries, zeros


def _is_zero(cell: Cell) -> bool:
    """A zero is one whatever the decimal mark. A cell that is unreadable alone is read later."""
    try:
        return not _ALONE.read(cell, 0, 0)
    except InputError:
        return False
