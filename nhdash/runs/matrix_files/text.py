"""Text with commas, semicolons, tabs or spaces between its cells."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

import scipy

from nhdash.inputs import InputError
from nhdash.runs.matrix_files.cells import Cell, looks_numeric
from nhdash.runs.matrix_files.limits import MAX_TITLE_ROWS
from nhdash.runs.matrix_files.rows import (
    COLUMNS,
    COMMENT,
    Row,
    Table,
    filled,
    is_data,
    is_header,
    names,
    read_full,
    read_table,
)

Line = tuple[int, str]

_SEPARATORS = ";\t,| "
_DECLARED = re.compile(r'"?sep=(.)"?', re.IGNORECASE)


def read_text(lines: Sequence[str], max_size: int) -> Table | scipy.sparse.coo_array:
    """The table below a header, or else a full matrix."""
    declared = _DECLARED.fullmatch(lines[0])
    separators = _SEPARATORS + (declared[1] if declared and declared[1] != '"' else "")
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip(_SEPARATORS))
    start = list(itertools.islice(numbered, MAX_TITLE_ROWS))
    if found := _find_header(start, separators):
        header, separator = found
        rows = _rows(lines, header.number + 1, separator)
        return read_table(header, _matching(rows, header, separator), max_size)
    titles: list[Row] = []
    for number, line in start[bool(declared) :]:
        if COMMENT.match(line):
            continue
        likely = _separator_of_numbers(line)
        for separator in (likely, ",") if "," in line else (likely,):
            if is_data(_split(line, separator)):
                return read_full(titles, _rows(lines, number, separator), max_size)
        titles = list(filled([(number, _split(line, likely))]))
    return read_full(titles, iter(()), max_size)


def _find_header(start: Iterable[Line], separators: str) -> tuple[Row, str] | None:
    """The last header above the data, since a title may name the columns too."""
    header, separator, commented = None, "", False
    for number, line in start:
        comment = COMMENT.match(line)
        if header and not comment:
            # A header in a comment was typed apart, and need not have the data's separator.
            below = _separator_of_numbers(line) if commented else separator
            if any(map(looks_numeric, _split(line, below))):
                return header, below
        if COLUMNS[0] not in line.lower() or (comment and header and not commented):
            continue
        for candidate in separators:
            # NumPy writes its header as a comment.
            if is_header(cells := _split(line[comment.end() if comment else 0 :], candidate)):
                (header,), separator, commented = (
                    filled([(number, cells)]),
                    candidate,
                    bool(comment),
                )
                break
    return (header, separator) if header else None


def _separator_of_numbers(line: str) -> str:
    for separator in ";\t":
        if separator in line:
            return separator
    # In "1,5 2,5" the commas are decimal marks, and in "1, 5" and "1 + 2i,5" they are not.
    spaced = " " in re.sub(" [+-] ", "", line.strip())
    return "," if "," in line and (not spaced or ", " in line or " ," in line) else " "


def _prepared(line: str, separator: str) -> str:
    if " # " in line and '"' not in line:
        line = line.partition(" # ")[0]
    return " ".join(line.split()) if separator == " " else line


def _split(line: str, separator: str) -> list[Cell]:
    """One line of a title, whose quotes need not be closed."""
    try:
        (cells,) = csv.reader(
            [_prepared(line, separator)], delimiter=separator, skipinitialspace=True
        )
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _rows(lines: Sequence[str], first: int, separator: str) -> Iterator[Row]:
    """The rows from line `first` on. A cell in quotes may span lines."""
    source = (
        "" if not line or COMMENT.match(line) else _prepared(line, separator) + "\n"
        for line in itertools.islice(lines, first - 1, None)
    )
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    number = first
    try:
        for cells in reader:
            if any(cells):
                yield from filled([(number, list(map(str.strip, cells)))])
            number = first + reader.line_num
    except csv.Error:
        raise InputError(f"row {number}: a quotation mark is unclosed or out of place") from None


def _matching(rows: Iterable[Row], header: Row, separator: str) -> Iterator[Row]:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    columns = names(header.cells)
    for row in rows:
        count = len(row.cells)
        # Spaces leave no trace of an empty cell, so only a last bond may be missing.
        short = separator == " " and not set(columns[count:]) <= set(COLUMNS[1:])
        if count > len(columns) or short:
            advice = {
                ",": "If its numbers have decimal commas, separate the cells by semicolons",
                " ": "Name and fill every column, and write numbers without spaces",
            }.get(separator, "Name every column")
            raise InputError(
                f"row {row.number} has {count} cells, but the header has {len(columns)}. {advice}"
            )
        yield row
