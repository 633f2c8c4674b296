"""Where a command's result goes, and in which format."""

import csv
import io
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nhdash.inputs import InputError
from nhdash.runs.files import write_atomically

if TYPE_CHECKING:
    from nhdash.charts.chart import Chart
    from nhdash.charts.workbook import Cell


class Format(StrEnum):
    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


_TEXT = (Format.CSV, Format.JSON)
PLOTS = (Format.PNG, Format.SVG, Format.PDF)


@dataclass(frozen=True)
class Output:
    """A format, and a file or else standard output. `choose_output` makes one."""

    form: Format
    path: Path | None

    def write(
        self,
        columns: Mapping[str, Iterable[Any]],
        settings: Mapping[str, "Cell"],
        plot: Callable[[], Sequence["Chart"]] = list,
    ) -> None:
        """Write a table, or its `plot`. Only workbooks and plots have room for the `settings`."""
        rows = zip(*map(_plain, columns.values()), strict=True)
        if self.form is Format.JSON:
            self.write_json([dict(zip(columns, row, strict=True)) for row in rows])
        elif self.form is Format.CSV:
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows([columns, *rows])
            self._send(text.getvalue().encode())
        elif self.form is Format.XLSX:
            from nhdash.charts.workbook import to_workbook

            self._send(to_workbook(list(columns), rows, settings))
        else:
            from nhdash.charts.images import to_image

            self._send(to_image(plot(), self.form, settings))

    def write_json(self, value: object) -> None:
        """Write strict JSON, in which a number that is not finite is null."""
        self._send((json.dumps(_strict(value), ensure_ascii=False) + "\n").encode())

    def _send(self, content: bytes) -> None:
        if self.path is not None:
            write_atomically(self.path, content)
            return
        try:
            print(content.decode(), end="", flush=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            sys.stdout = io.StringIO()  # or Python tries again on exit, and prints a traceback
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def choose_output(
    form: Format | None, path: Path | None, rows: int = 0, usual: Format = Format.CSV
) -> Output:
    """`--format`, or else the file's ending, or else the `usual`. Call it before any long work."""
    check_writable(path)
    if form is None:
        ending = path.suffix[1:].lower() if path else ""
        form = Format(ending) if ending in list(Format) else usual
    if path is None and form not in _TEXT:
        raise InputError(f"format: {form} needs a file. Add --output FILE")
    if form is Format.XLSX:
        from nhdash.charts.workbook import check_rows

        check_rows(rows)
    return Output(form, path)


def check_writable(path: Path | None) -> None:
    """Refuse a file that cannot be written, before any work is spent on it."""
    if path is None:
        return
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"cannot write {path}: permission denied")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _plain(values: Any) -> Any:
    return values.tolist() if hasattr(values, "tolist") else values


def _strict(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
