"""The cells of a text file or a sheet: how many there may be, which hold data, and their numbers.

A file has habits that a typed number lacks, such as its decimal mark.
"""

import cmath
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from nhdash.inputs import InputError, parse_number, quote

# A whole matrix in text or in a workbook is read cell by cell, zeros included.
MAX_WHOLE_SIZE = 2000
# Lines of text, or cells of a workbook: those of the largest whole matrix, and some to spare.
MAX_CELLS = 2**22
# A title and the header must end within so many rows that are not empty.
MAX_TITLE_ROWS = 1000

COMMENT = re.compile(r"\s*(#|%|//|```)")
_SPREADSHEET_ERROR = re.compile(r"#[^\sa-z\d(.+#-][^\sa-z]*")  # such as #N/A or #WERT!
_NUMERIC = re.compile(r"[(\s+−-]*[.,]?\d[\d.,\s()+−/*^edijm-]*|[·⋅]", re.IGNORECASE)
# A mark followed by three digits may be a decimal mark, or may set off thousands.
_EITHER = {
    mark: re.compile(rf"(?<![\d.,])[1-9]\d{{0,2}}[{mark}]\d{{3}}(?![\d.,]|[edED])") for mark in ".,"
}
_ONE_MARK = {mark: re.compile(rf"(?<![\d.,])\d*[{mark}]\d+(?![\d.,])") for mark in ".,"}
_POINTS_THEN_COMMA = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(\.\d{3})+,\d+")
_PART = r"\s*([+-]?\d*\.?\d*(?:[edED][+-]?\d+)?)\s*"
_PAIR = re.compile(rf"\({_PART},{_PART}\)")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "nan+nanj", "none", "null", "missing", "-", "–", "—"}
# The parser would take these for arithmetic.
_BRACKETED = re.compile(r"\([\d.,\s+−edED-]*\)")
_DATE_OR_SUM = re.compile(r"[+−-]?[\d.,]+(\s*[+−-]\s*[\d.,]+)+|\d+/\d+/\d+")
_LONGEST = 200  # the parser refuses far shorter ones, and the patterns must stay quick


class BadCell(NamedTuple):
    """A spreadsheet's cell that is neither a number nor text."""

    cause: str


Cell = str | float | BadCell


class Record(NamedTuple):
    """One row of a file: its number, from 1, and its cells up to the last that is not empty."""

    number: int
    cells: list[Cell]


def check_sites(sites: int, max_size: int, written_in_full: bool = False) -> None:
    if not 0 < sites <= max_size:
        raise InputError(f"the matrix is empty, or has more rows than the limit of {max_size}")
    if written_in_full and sites > MAX_WHOLE_SIZE:
        raise InputError(
            f"a matrix written in full may have {MAX_WHOLE_SIZE} rows. "
            "Save it as a table with the columns diagonal, upper, lower"
        )


def filled(rows: Iterable[tuple[int, list[Cell]]]) -> Iterator[Record]:
    """The records of numbered rows, but for the empty ones."""
    for number, cells in rows:
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield Record(number, cells)


def is_data(cells: Sequence[Cell]) -> bool:
    """Whether most cells look like numbers. One bad cell must not turn a row into a title."""
    return 2 * sum(map(looks_numeric, cells)) > sum(cell != "" for cell in cells)


def is_comment(cells: Sequence[Cell]) -> bool:
    first = cells[0] if isinstance(cells[0], str) else ""
    is_error = _SPREADSHEET_ERROR.fullmatch(first) and any(map(looks_numeric, cells[1:]))
    return bool(COMMENT.match(first) and not is_error)


def looks_numeric(cell: Cell) -> bool:
    """Whether a cell belongs to the data rather than to a title."""
    if isinstance(cell, str):
        return bool(_NUMERIC.fullmatch(cell[:_LONGEST]))
    return not isinstance(cell, BadCell)


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return str(cell).strip("()<>").lower() in _MISSING or str(cell).lower() == "(nan+0j)"


class Numbers:
    """Reads the cells of one file, whose other cells may show what 1,234, 1.234 or (1,2) means."""

    def __init__(self, cells: Iterable[Cell] = ()) -> None:
        # Joined, because one search is far quicker than one for each cell.
        text = "\n".join({cell[:_LONGEST] for cell in cells if isinstance(cell, str)})
        # Brackets may also mark a negative number, but then not every cell would have them.
        pairs = [pair[0] for pair in _PAIR.finditer(text)]
        text = _PAIR.sub("", text)
        self._pairs = bool(re.search("[-.eE]", "".join(pairs))) or (
            len(pairs) > 1 and not re.search(r"\d", text)
        )
        self._points, self._commas = (
            mark in text and bool(_ONE_MARK[mark].search(_EITHER[mark].sub("", text)))
            for mark in ".,"
        )

    def read(self, cell: Cell, row: int, column: str | int) -> complex:
        """The cell's value. `row` and `column` name it if it has none."""
        try:
            return self._value(cell)
        except InputError as error:
            raise InputError(f"row {row}, column {column}: {error}") from None

    def is_zero(self, cell: Cell) -> bool:
        try:
            return not self._value(cell)
        except InputError:
            return False

    def _value(self, cell: Cell) -> complex:
        if isinstance(cell, BadCell):
            raise InputError(cell.cause)
        if not isinstance(cell, str):
            if not cmath.isfinite(cell):
                raise InputError(f"{cell} is not a finite number")
            return cell
        if not cell:
            raise InputError("the cell is empty. Write 0 for a zero")
        if len(cell) > _LONGEST:
            return parse_number(cell)
        if cell in "·⋅":  # as Julia displays a zero outside the band
            return 0
        pair = _PAIR.fullmatch(cell)  # as Fortran, C++ and Octave print a complex number
        if pair and (self._pairs or "." in cell):
            return parse_number(pair[1]) + 1j * parse_number(pair[2])
        if _BRACKETED.fullmatch(cell):
            raise InputError(
                f"{quote(cell)} is ambiguous: brackets may mark a negative or a complex number. "
                "Write it as in -1.5 or 1+2i"
            )
        if _DATE_OR_SUM.fullmatch(cell):
            raise InputError(
                f"{quote(cell)} is ambiguous: it may be a date, a sum or a power of ten. "
                "Write one number, as in 1.5e-100"
            )
        return parse_number(self._with_points(cell))

    def _with_points(self, cell: str) -> str:
        """Settle what the parser cannot know from one cell."""
        if "," in cell:
            cell = _POINTS_THEN_COMMA.sub(lambda number: number[0].replace(".", ""), cell)
        if not self._commas:
            return cell
        if doubtful := _EITHER["."].search(cell):
            raise InputError(
                f"{quote(cell)} is ambiguous: other cells have decimal commas, so the point may "
                f"mark thousands. Write {doubtful[0].replace('.', '')}, or use one decimal mark"
            )
        if self._points:
            return cell
        return _ONE_MARK[","].sub(lambda number: number[0].replace(",", "."), cell)
