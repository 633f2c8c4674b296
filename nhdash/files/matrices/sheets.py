"""XLSX workbooks."""

from __future__ import annotations

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import TYPE_CHECKING

import scipy

from nhdash.files.matrices import tables
from nhdash.files.matrices.cells import (
    MAX_CELLS,
    MAX_TITLE_ROWS,
    BadCell,
    Cell,
    Record,
    filled,
    is_data,
)
from nhdash.files.matrices.full_matrix import read_full_matrix
from nhdash.files.matrices.tables import HEADER, Diagonals, Remark
from nhdash.inputs import InputError, quote

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell


def read_workbook(
    content: bytes, max_size: int, ring: bool, remark: Remark
) -> Diagonals | scipy.sparse.coo_array:
    """The first visible sheet that has the header, or else the only one with numbers."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles that it lacks
            sheets, numeric = _Sheets(content), []
            for name in sheets.visible:
                records = filled(sheets.rows(name))
                for record in itertools.islice(records, MAX_TITLE_ROWS):
                    if tables.is_header(record.cells):
                        if len(sheets.visible) > 1:
                            remark(f"read the sheet {quote(name)}")
                        return _read_table(name, record, records, max_size, remark)
                    if name not in numeric and is_data(record.cells):
                        numeric.append(name)
            if len(numeric) != 1:
                both = "both " + " and ".join(map(quote, numeric[:2])) if numeric else "none"
                raise InputError(
                    f"no visible sheet has {HEADER}, and {both} of them hold numbers. "
                    "Add the header, or keep a whole matrix in a workbook of its own"
                )
            return read_full_matrix(filled(sheets.rows(numeric[0])), max_size, ring)
    except InputError:
        raise
    except Exception:  # ZIP, XML and openpyxl raise a dozen kinds between them
        raise InputError("the workbook is damaged. Save it again as XLSX or CSV") from None


def _read_table(
    sheet: str, header: Record, records: Iterator[Record], max_size: int, remark: Remark
) -> Diagonals:
    try:
        return tables.read_table(header, records, max_size, remark)
    except InputError as error:
        raise InputError(f"sheet {quote(sheet)}: {error}") from None


class _Sheets:
    """openpyxl gives either formulas or their values, so a workbook is opened twice."""

    def __init__(self, content: bytes) -> None:
        import openpyxl  # slow to import, and most files do not need it

        self._formulas, self._values = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
            for values in (False, True)
        )
        for sheet in self._formulas.worksheets + self._values.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
        self.visible = [s.title for s in self._values.worksheets if s.sheet_state == "visible"]
        # Libraries that compute no formulas store 0 for each, and ask for this.
        settings = zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml")
        self._uncomputed = b'fullCalcOnLoad="1"' in settings or b'fullCalcOnLoad="true"' in settings

    def rows(self, name: str) -> Iterator[tuple[int, list[Cell]]]:
        values, count = None, 0
        for number, row in enumerate(self._formulas[name].iter_rows(), 1):
            if (count := count + len(row) + 1) > MAX_CELLS:
                raise InputError(f"the sheet spans more cells than the limit of {MAX_CELLS}")
            if values is None and any(cell.data_type == "f" for cell in row):
                values = self._values[name].iter_rows(min_row=number)
            computed = row if values is None else next(values)
            yield number, [self._cell(*pair) for pair in zip(row, computed, strict=True)]

    def _cell(self, written: ReadOnlyCell, computed: ReadOnlyCell) -> Cell:
        value, kind = computed.value, computed.data_type
        missing = (value is None and kind != "str") or (value == 0 and self._uncomputed)
        if written.data_type == "f" and missing:
            return BadCell(
                f"the formula {quote(getattr(written.value, 'text', written.value))} has no stored "
                "value. Open the file in a spreadsheet program, recalculate, and save it"
            )
        if value is None or isinstance(value, str):
            return (value or "").strip()
        if kind == "n":
            return float(value)
        return BadCell(f"{value} is {'a truth value' if kind == 'b' else 'a date'}, not a number")
