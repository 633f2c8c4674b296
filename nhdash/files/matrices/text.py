"""Text with commas, semicolons, tabs or spaces between its cells."""

from __future__ import annotations

import csv
import itertools
import re
import sys
from collections.abc import Iterable, Iterator, Sequence

import scipy

from nhdash.files.matrices import tables
from nhdash.files.matrices.cells import (
    COMMENT,
    MAX_TITLE_ROWS,
    Cell,
    Record,
    filled,
    is_comment,
    is_data,
    looks_numeric,
)
from nhdash.files.matrices.full_matrix import read_full_matrix
from nhdash.files.matrices.tables import Diagonals, Remark
from nhdash.inputs import InputError

_SEPARATORS = ";\t,| "
_DECLARED = re.compile(r'"?sep=([^"])"?', re.IGNORECASE)
_PAIR = re.compile(r"(?<![\w√])\([^(),;\t]*,[^(),;\t]*\)")
_SPACED_SIGN = re.compile(r"(?<=[\d.]) +([+-]) +(?=[\d.])")


def read_text(
    lines: Sequence[str], max_size: int, ring: bool, remark: Remark
) -> Diagonals | scipy.sparse.coo_array:
    """The table below a header, or else a whole matrix."""
    declared = _DECLARED.findall(lines[0])
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip(_SEPARATORS))
    start = list(itertools.islice(numbered, MAX_TITLE_ROWS))
    if found := _find_header(start, [*declared, *_SEPARATORS]):
        header, separator = found
        records = _matching(_records(lines, header.number + 1, separator), header, separator)
        return tables.read_table(header, records, max_size, remark)
    start = [
        (number, line)
        for number, line in start[len(declared) :]
        if not is_comment(_split(line, _separator_of_numbers(line)) or [""])
    ]
    beginnings = (
        (number, separator)
        for number, line in start
        for separator in (*declared, _separator_of_numbers(line), *([","] if "," in line else []))
        if is_data(_split(line, separator))
    )
    first, separator = next(beginnings, (len(lines) + 1, ","))
    titles = ((number, _split(line, separator)) for number, line in start if number < first)
    body = ((number, _uncommented(cells)) for number, cells in _records(lines, first, separator))
    return read_full_matrix(filled(itertools.chain(titles, body)), max_size, ring)


def _find_header(
    start: Iterable[tuple[int, str]], separators: list[str]
) -> tuple[Record, str] | None:
    """The last header above the data, since a title may name the columns too."""
    header, separator, commented = None, "", False
    for number, line in start:
        comment = COMMENT.match(line)
        if header and not comment:
            # NumPy writes its header as a comment, which need not have the data's separator.
            below = _separator_of_numbers(line) if commented else separator
            if any(map(looks_numeric, _split(line, below))):
                return header, below
        if "diagonal" in line.lower() and not (comment and header and not commented):
            for candidate in separators:
                if tables.is_header(
                    cells := _split(line[comment.end() if comment else 0 :], candidate)
                ):
                    (header,) = filled([(number, cells)])
                    separator, commented = candidate, bool(comment)
                    break
    return (header, separator) if header else None


def _separator_of_numbers(line: str) -> str:
    line = _SPACED_SIGN.sub(r"\1", _PAIR.sub("0", line.partition(" # ")[0]))
    line = re.sub(r"\[\d*,\d*\]", "0", line).strip(" ")  # R's labels
    # In "1,5 2,5" the commas are decimal marks, and in "1, 5" they are not.
    commas = "," in line and (" " not in line or ", " in line or " ," in line)
    return next((each for each in ";\t" if each in line), "," if commas else " ")


def _prepared(line: str, separator: str) -> str:
    if COMMENT.match(line):
        line = line.replace('"', "")  # which need not be closed there
    elif separator in ", " and '"' not in line and "(" in line:
        line = _PAIR.sub(r'"\g<0>"', line)  # so that (1, 2) stays one cell
        line = re.sub('" +', '"', line) if separator == "," else line
    return " ".join(_SPACED_SIGN.sub(r"\1", line).split()) if separator == " " else line


def _split(line: str, separator: str) -> list[Cell]:
    """One line of a title, whose quotes need not be closed."""
    try:
        (cells,) = csv.reader(
            [_prepared(line, separator)], delimiter=separator, skipinitialspace=True
        )
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _records(lines: Sequence[str], first: int, separator: str) -> Iterator[Record]:
    """The records from line `first` on. A cell in quotes may span lines."""
    source = (
        _prepared(line, separator) + "\n" for line in itertools.islice(lines, first - 1, None)
    )
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    number = first
    try:
        for cells in reader:
            # Interned, because a whole matrix holds millions of equal zeros.
            yield from filled([(number, [sys.intern(cell.strip()) for cell in cells])])
            number = first + reader.line_num
    except csv.Error:
        raise InputError(f"row {number}: a quotation mark is unclosed or out of place") from None


def _uncommented(cells: list[Cell], labels: Iterable[int] = ()) -> list[Cell]:
    """Without a comment at the end. A # in a column of `labels` starts none."""
    for place, cell in enumerate(map(str, cells)):
        if "#" in cell and place not in labels and (mark := re.search(r"(^|\s)#(\s|$)", cell)):
            return [*cells[:place], cell[: mark.start()].strip()]
    return cells


def _matching(records: Iterable[Record], header: Record, separator: str) -> Iterator[Record]:
    """Refuse a row whose cells may have slipped into the wrong columns."""
    width, places = len(header.cells), tables.find_columns(header.cells, lambda _: None)
    labels = set(range(max(places.values()))) - set(places.values())
    hoppings = {place for (name, _), place in places.items() if name != "diagonal"}
    for record in filled((number, _uncommented(cells, labels)) for number, cells in records):
        count = len(record.cells)
        # Spaces leave no trace of an empty cell, so only a last bond may be missing.
        short = separator == " " and not set(range(count, width)) <= hoppings
        if count > width or short:
            if is_comment(record.cells):
                continue
            advice = {
                ",": "If its numbers have decimal commas, separate the cells by semicolons",
                " ": "Name and fill every column, and write numbers without spaces",
            }.get(separator, "Name every column")
            raise InputError(
                f"row {record.number} has {count} cells, but the header has {width}. {advice}"
            )
        yield record
