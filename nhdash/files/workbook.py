"""A table and its settings as an XLSX workbook."""

import io
import itertools
import math
import re
import tempfile
from collections.abc import Iterable, Mapping, Sequence

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from nhdash.inputs import InputError
from nhdash.version import __version__

XLSX_VERSION = 1
# Excel's own limits. One of its rows is the header.
MAX_ROWS = 2**20 - 1
MAX_TEXT = 32_767
_EXACT_WHOLE = 10**15

Cell = str | float | bool | None


def check_rows(rows: int) -> None:
    """Refuse a table that a sheet cannot hold."""
    if rows > MAX_ROWS:
        raise InputError(f"XLSX holds at most {MAX_ROWS} rows, not {rows}: use CSV")


def to_workbook(
    header: Sequence[str], rows: Iterable[Sequence[Cell]], settings: Mapping[str, Cell]
) -> bytes:
    """The sheets `data` and `settings`. Text is never taken for a formula or a link."""
    file, about = io.BytesIO(), {"format": XLSX_VERSION, "nhdash": __version__, **settings}
    # A file's name stays text, even if it looks like a number.
    typed = ((key, value if key == "matrix" else _typed(value)) for key, value in about.items())
    try:
        # Each row goes to a temporary file as it is written, so that memory stays small.
        with (
            tempfile.TemporaryDirectory() as folder,
            xlsxwriter.Workbook(file, {"constant_memory": True, "tmpdir": folder}) as book,
        ):
            _add_sheet(book, "data", header, rows)
            _add_sheet(book, "settings", ("setting", "value"), typed)
    except (OSError, FileCreateError) as error:
        raise InputError(f"cannot write a workbook's temporary files: {error}") from None
    return file.getvalue()


def _add_sheet(
    book: xlsxwriter.Workbook, name: str, titles: Sequence[str], rows: Iterable[Sequence[Cell]]
) -> None:
    sheet = book.add_worksheet(name)
    sheet.set_row(0, None, book.add_format({"bold": True}))
    sheet.set_column(0, len(titles) - 1, 24)
    sheet.freeze_panes(1, 0)
    for number, row in enumerate(itertools.chain([titles], rows)):
        for column, cell in enumerate(row):
            _write(sheet, number, column, cell)


def _typed(value: Cell) -> Cell:
    """The page's settings arrive as the text of a link, in which some are plain numbers."""
    if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?(e[+-]?\d+)?", value):
        return int(value) if value.isdecimal() else float(value)
    return value


def _write(sheet: Worksheet, row: int, column: int, cell: Cell) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int) and abs(cell) > _EXACT_WHOLE:  # a seed must keep all its digits
        sheet.write_string(row, column, str(cell))
    elif isinstance(cell, int | float):
        if math.isfinite(cell):
            sheet.write_number(row, column, cell)
    elif cell:
        if len(cell) > MAX_TEXT:
            raise InputError(
                f"XLSX holds at most {MAX_TEXT} characters in a cell, "
                f"and row {row + 1} needs {len(cell)}: use CSV"
            )
        sheet.write_string(row, column, cell)
