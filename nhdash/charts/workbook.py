"""A table and its settings as an XLSX workbook."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

import xlsxwriter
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
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        about = {"format": XLSX_VERSION, "nhdash": __version__, **settings}
        for name, titles, table in (
            ("data", header, rows),
            ("settings", ("setting", "value"), ((k, _typed(v)) for k, v in about.items())),
        ):
            sheet = book.add_worksheet(name)
            sheet.set_row(0, None, bold)
            sheet.set_column(0, len(titles) - 1, 24)
            sheet.freeze_panes(1, 0)
            for number, row in enumerate([titles, *table]):
                for column, cell in enumerate(row):
                    _write(sheet, number, column, cell)
    return file.getvalue()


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
