"""A table of the three diagonals, under a header that names them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from nhdash.computing.results import Complexes
from nhdash.files.matrices.cells import (
    COMMENT,
    Cell,
    Numbers,
    Record,
    check_sites,
    is_comment,
    is_data,
    is_missing,
    looks_numeric,
)
from nhdash.inputs import InputError, quote

COLUMNS = ("diagonal", "upper", "lower")
HEADER = "a header with the columns diagonal, upper, lower"

_IMAGINARY = {"im", "imag", "imaginary"}
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|sums?|summe|gesamt|mean|average|[Σ∑])\W*", re.IGNORECASE
)

# Takes what the user should be told about a file that is read all the same.
Remark = Callable[[str], None]


class Diagonals(NamedTuple):
    """H[n,n], H[n,n+1] and H[n+1,n], as they were read and before they are checked."""

    diagonal: Complexes
    upper: Complexes
    lower: Complexes


def missing_columns(headings: Sequence[Cell]) -> list[str]:
    found = {_meaning(heading) for heading in headings if isinstance(heading, str)}
    return [name for name in COLUMNS if (name, 1) not in found]


def is_header(cells: Sequence[Cell]) -> bool:
    return not missing_columns(cells)


def _words(cell: Cell) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(cell)).lower())


def _meaning(cell: Cell) -> tuple[str, complex] | None:
    """The diagonal that a heading names, with i if it is that one's imaginary part, or else 1."""
    words = set(_words(cell))
    names = words - _IMAGINARY - {"re", "real", "part"}
    is_named = len(names) == 1 and names <= set(COLUMNS)
    return (names.pop(), 1j if words & _IMAGINARY else 1) if is_named else None


def find_columns(headings: Sequence[Cell], remark: Remark) -> dict[tuple[str, complex], int]:
    """The place of each column that is read, by its meaning, from left to right."""
    places: dict[tuple[str, complex], int] = {}
    for place, heading in enumerate(headings):
        words = set(_words(heading))
        if meaning := _meaning(heading):
            if places.setdefault(meaning, place) != place:
                raise InputError(f"the header has the column {heading} twice")
        elif words & _IMAGINARY or (words & set(COLUMNS) and words & {"i", "j", "phase", "arg"}):
            raise InputError(
                f"the column {quote(heading)} seems to hold part of an entry. "
                "Name imaginary parts as in upper_imag, or write numbers such as 1+2i"
            )
    if missing := missing_columns(headings):
        raise InputError(f"there is no column named {' or '.join(missing)}")
    if ignored := [quote(each) for each in headings if _words(each) and not _meaning(each)]:
        more = f" and {len(ignored) - 8} more" if len(ignored) > 8 else ""
        remark(f"ignored columns: {', '.join(ignored[:8])}{more}")
    return places


def join_columns(columns: dict[tuple[str, complex], Complexes], remark: Remark) -> Diagonals:
    """The diagonals in the columns of `find_columns`. A hopping that is left out is NaN."""
    diagonal, upper, lower = (
        columns[name, 1] + 1j * columns.get((name, 1j), 0) for name in COLUMNS
    )
    order = [name for name, unit in columns if unit == 1]
    thomas_order, thomas = order == ["lower", "diagonal", "upper"], False
    if len(diagonal) > 1 and abs(lower[-1]) > 0:
        ends_open = not abs(upper[-1]) > 0
        thomas = np.isnan(lower[0]) or (lower[0] == 0 and ends_open and thomas_order)
        if not thomas and lower[0] == 0 and (ends_open or thomas_order):
            raise InputError(
                "lower starts with 0 and fills the last row, so row n may hold H[n,n−1], as in the "
                "Thomas algorithm. If so, empty its first cell, and otherwise its last"
            )
        if thomas or (thomas_order and np.ptp(lower)):
            remark(f"lower in row n is read as {'H[n,n−1]' if thomas else 'H[n+1,n]'}")
    elif len(diagonal) > 1 and upper[0] == 0 and abs(upper[-1]) > 0:
        raise InputError(
            "upper starts with 0 and fills the last row, as in a banded layout. "
            "Row n must hold H[n,n+1]: move upper up by one row, or empty its last cell"
        )
    lower = np.roll(lower, -1) if thomas else lower
    for hoppings in upper, lower:
        hoppings[-1:][np.isnan(hoppings[-1:])] = 0
    return Diagonals(diagonal, upper, lower)


def read_table(
    header: Record, records: Iterable[Record], max_size: int, remark: Remark
) -> Diagonals:
    """The diagonals in the records below a header."""
    places = find_columns(header.cells, remark)
    body = list(itertools.islice(_sites(records, list(places.values())), max_size + 1))
    if not body:
        raise InputError(f"there are no rows below the header in row {header.number}")
    check_sites(len(body), max_size)
    _refuse_stray_rows(body, has_labels=0 not in places.values())
    numbers = Numbers(record.cells[place] for record in body for place in places.values())
    last_lower = body[-1].cells[places["lower", 1]]
    may_be_shifted = not (is_missing(last_lower) or numbers.is_zero(last_lower))

    def value(record: Record, name: str, unit: complex) -> complex:
        place = places[name, unit]
        is_last_bond = record is body[-1] and name != "diagonal"
        is_spare = is_last_bond or (record is body[0] and name == "lower" and may_be_shifted)
        if is_spare and is_missing(record.cells[place]):
            return np.nan if unit == 1 else 0
        return numbers.read(
            record.cells[place], record.number, "_".join(_words(header.cells[place]))
        )

    values = [[value(record, *meaning) for meaning in places] for record in body]
    return join_columns(dict(zip(places, np.array(values, complex).T, strict=True)), remark)


def _sites(records: Iterable[Record], places: list[int]) -> Iterator[Record]:
    """Those that are not comments. One with numbers stays if its # is in an ignored column."""
    for record in records:
        cells = record.cells + [""] * (max(places) + 1 - len(record.cells))
        if not is_comment(record.cells) or (
            0 not in places and is_data([cells[at] for at in places])
        ):
            yield Record(record.number, cells)


def _refuse_stray_rows(body: Sequence[Record], has_labels: bool) -> None:
    """Refuse a row that may be a total or a comment, and not a site."""
    labels = [cells[0] if has_labels else "" for _, cells in body]
    marked = [bool(COMMENT.match(str(label))) for label in labels]
    counted = len(list(itertools.takewhile(looks_numeric, labels)))
    is_counted = counted > 1 and not any(map(looks_numeric, labels[counted:]))
    for (number, cells), label, is_marked in zip(body, labels, marked, strict=True):
        if is_marked and not all(marked):
            raise InputError(
                f"row {number} starts with {quote(label)}, so it may be a site or a comment. "
                "Remove the mark, or the row"
            )
        words = [cell for cell in cells if isinstance(cell, str) and _TOTAL.fullmatch(cell)]
        if words or (is_counted and not (is_missing(label) or looks_numeric(label))):
            raise InputError(
                f"row {number} is labelled {quote([*words, label][0])}, so it seems to be a total. "
                "Remove the row, or change its label if it is a site"
            )
