"""XLSX workbooks."""

from __future__ import annotations

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import scipy

from nhdash.inputs import InputError, quote
from nhdash.runs.matrix_files.cells import BadCell, Cell
from nhdash.runs.matrix_files.limits import MAX_CELLS, MAX_TITLE_ROWS, too_large
from nhdash.runs.matrix_files.rows import (
    COMMENT,
    HEADER,
    Row,
    Table,
    filled,
    is_data,
    is_header,
    read_full,
    read_table,
)

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell.read_only import ReadOnlyCell

_NOT_A_WORKBOOK = "the file is a ZIP archive, but no XLSX workbook. Save it as XLSX, CSV or .npy"


def read_workbook(
    content: bytes, max_size: int, max_unzipped: int
) -> Table | scipy.sparse.coo_array:
    """The first sheet that has the header, or else the only sheet with numbers."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it lacks
            return _read(_Book(content, max_unzipped), max_size)
    except InputError:
        raise
    except Exception:  # ZIP, XML and openpyxl raise a dozen kinds between them
        raise InputError("the workbook is damaged. Save it again as XLSX or CSV") from None


def _read(book: _Book, max_size: int) -> Table | scipy.sparse.coo_array:
    numeric = []
    for sheet in book.sheets:
        rows = book.rows(sheet)
        has_numbers = False
        for row in itertools.islice(rows, MAX_TITLE_ROWS):
            if is_header(row.cells):
                try:
                    return read_table(row, _uncommented(rows), max_size)
                except InputError as error:
                    raise InputError(f"sheet {quote(sheet)}: {error}") from None
            has_numbers = has_numbers or is_data(row.cells)
        if has_numbers:
            numeric.append(sheet)
    if len(numeric) > 1:
        raise InputError(
            f"no sheet has {HEADER}, and both {quote(numeric[0])} and {quote(numeric[1])} "
            "hold numbers. Add the header, or keep a full matrix in a workbook of its own"
        )
    return _read_full(_uncommented(book.rows((numeric or book.sheets)[0])), max_size)


def _read_full(rows: Iterator[Row], max_size: int) -> scipy.sparse.coo_array:
    """A full matrix, which need not start in the first column."""
    titles: list[Row] = []
    for row in rows:
        margin = next(place for place, cell in enumerate(row.cells) if cell != "")
        if is_data(row.cells):
            return read_full(titles, _shifted(itertools.chain([row], rows), margin), max_size)
        titles = [Row(row.number, row.cells[margin:])]
    return read_full(titles, iter(()), max_size)


def _shifted(rows: Iterator[Row], margin: int) -> Iterator[Row]:
    for number, cells in rows:
        if any(cell != "" for cell in cells[:margin]):
            raise InputError(
                f"row {number} starts to the left of the first row of numbers. Write out every "
                "zero, and remove the labels of rows and columns"
            )
        yield Row(number, cells[margin:])


def _uncommented(rows: Iterator[Row]) -> Iterator[Row]:
    return (
        row for row in rows if not (isinstance(row.cells[0], str) and COMMENT.match(row.cells[0]))
    )


class _Book:
    """openpyxl gives either formulas or their values, so a book with formulas is opened twice."""

    def __init__(self, content: bytes, max_unzipped: int) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > max_unzipped:
                raise too_large(max_unzipped, unzipped=True)
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(_NOT_A_WORKBOOK)
            with archive.open("xl/workbook.xml") as part:
                settings = part.read(max_unzipped)
        # Libraries that compute no formulas store 0 for each, and ask for this.
        self._uncomputed = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
        self._content, self._cells_read = content, 0
        self._formulas = self._open(data_only=False)
        self.sheets: list[str] = [sheet.title for sheet in self._formulas.worksheets]

    def _open(self, data_only: bool) -> Workbook:
        import openpyxl  # slow to import, and most files do not need it

        file = io.BytesIO(self._content)
        book = openpyxl.load_workbook(file, read_only=True, data_only=data_only, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        return book

    @cached_property
    def _values(self) -> Workbook:
        return self._open(data_only=True)

    def rows(self, sheet: str) -> Iterator[Row]:
        self._cells_read = 0
        return filled(self._all_rows(sheet))

    def _all_rows(self, sheet: str) -> Iterator[tuple[int, list[Cell]]]:
        values = None
        for number, row in enumerate(self._formulas[sheet].iter_rows(), 1):
            self._cells_read += len(row) + 1
            if self._cells_read > MAX_CELLS:
                raise InputError(f"the sheet spans more cells than the limit of {MAX_CELLS}")
            if values is None and any(cell.data_type == "f" for cell in row):
                values = self._values[sheet].iter_rows(min_row=number)
            computed = row if values is None else next(values)
            yield number, [self._cell(*pair) for pair in zip(row, computed, strict=True)]

    def _cell(self, written: ReadOnlyCell, computed: ReadOnlyCell) -> Cell:
        value = computed.value
        if written.data_type == "f":
            missing = value is None and computed.data_type != "str"
            if missing or (value == 0 and self._uncomputed):
                formula = quote(getattr(written.value, "text", written.value))
                return BadCell(
                    f"the formula {formula} has no stored value. "
                    "Open the file in a spreadsheet program, recalculate, and save it"
                )
        if value is None:
            return ""
        if computed.data_type == "e":
            return BadCell(f"{quote(value)} is a spreadsheet's error, not a number")
        if isinstance(value, bool):
            return BadCell(f"{str(value).upper()} is not a number")
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            return BadCell(f"{value} is a date or a time, not a number")
        return value.strip() if isinstance(value, str) else float(value)
