"""Where a command's result goes, and in which format.

To add an output format, name it in `Format`. If it holds a table, give it a function in `_WRITERS`,
and list it in `_TEXT` if it may go to standard output. If it is a picture that Matplotlib writes,
list it in `PLOTS`. Every command then has it.
The page's downloads hold a chart's layers instead: see charts/tables.py and charts/images.py.
"""

import contextlib
import csv
import io
import itertools
import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

import webencodings

from nhdash.files.writing import check_writable, write_atomically
from nhdash.inputs import InputError

if TYPE_CHECKING:
    import numpy as np

    from nhdash.charts.chart import Chart
    from nhdash.files.workbook import Cell

Columns = Mapping[str, "Sequence[Cell] | np.ndarray"]
Settings = Mapping[str, "Cell"]


class Format(StrEnum):
    """Each is a value of --format, and the ending of a file."""

    CSV = "csv"
    JSON = "json"
    XLSX = "xlsx"
    PNG = "png"
    SVG = "svg"
    PDF = "pdf"


_TEXT = (Format.CSV, Format.JSON)  # which may go to standard output
PLOTS = (Format.PNG, Format.SVG, Format.PDF)
# Endings that are refused unless they are a Format, since CSV under such a name would mislead.
_OTHER_FORMATS = {
    "avif", "bmp", "emf", "eps", "gif", "heic", "ico", "jpeg", "jpg", "pgf", "ps", "svgz", "tif",
    "tiff", "webp", "wmf", "avi", "mkv", "mov", "mp4", "webm",
    "doc", "docx", "htm", "html", "ipynb", "md", "odp", "odt", "ppt", "pptx", "rtf", "tex",
    "numbers", "ods", "tsv", "xls", "xlsb", "xlsm",
    "jsonl", "ndjson", "toml", "xml", "yaml", "yml",
    "arrow", "db", "feather", "fits", "h5", "hdf", "hdf5", "mat", "mtx", "nc", "npy", "npz",
    "parquet", "pickle", "pkl", "rdata", "rds", "sqlite",
    "7z", "bz2", "gz", "rar", "tar", "tgz", "xz", "zip", "zst",
}  # fmt: skip
_BATCH_ROWS = 10_000


def _batches(columns: Columns) -> Iterator[list[tuple["Cell", ...]]]:
    """The rows, a few at a time: as Python objects, a whole table takes many times its size."""
    for first in range(0, max(map(len, columns.values())), _BATCH_ROWS):
        parts = (_plain(column[first : first + _BATCH_ROWS]) for column in columns.values())
        yield list(zip(*parts, strict=True))


def _write_csv(columns: Columns, _settings: Settings) -> Iterator[bytes]:
    header: list[tuple[Cell, ...]] = [tuple(columns)]
    for rows in itertools.chain([header], _batches(columns)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        yield text.getvalue().encode()


def _write_json(columns: Columns, _settings: Settings) -> Iterator[bytes]:
    """One list, with an object for each row."""
    yield b"["
    for number, rows in enumerate(_batches(columns)):
        objects = _json([dict(zip(columns, row, strict=True)) for row in rows])[1:-1]
        yield b", " + objects if number else objects
    yield b"]\n"


def _write_xlsx(columns: Columns, settings: Settings) -> list[bytes]:
    from nhdash.files.workbook import to_workbook

    return [to_workbook(list(columns), itertools.chain.from_iterable(_batches(columns)), settings)]


# Each makes the bytes of a file, in pieces, from a table and the command's settings.
_WRITERS: dict[Format, Callable[[Columns, Settings], Iterable[bytes]]] = {
    Format.CSV: _write_csv,
    Format.JSON: _write_json,
    Format.XLSX: _write_xlsx,
}


@dataclass(frozen=True)
class Output:
    """A format, and a file or else standard output. `choose_output` makes one."""

    form: Format
    path: Path | None

    def write(
        self, columns: Columns, settings: Settings, plot: Callable[[], Sequence["Chart"]] = list
    ) -> None:
        """Write a table, or its `plot`. Only workbooks and plots have room for the `settings`."""
        if self.form in PLOTS:
            from nhdash.charts.images import to_image

            self._send([to_image(plot(), self.form, settings)])
        else:
            self._send(_WRITERS[self.form](columns, settings))

    def write_json(self, value: object) -> None:
        """Write strict JSON, in which a number that is not finite is null."""
        self._send([_json(value), b"\n"])

    def _send(self, pieces: Iterable[bytes]) -> None:
        if self.path is not None:
            check_output(self.path)  # again, since a run may have been saved there meanwhile
            write_atomically(self.path, pieces)
            return
        try:
            for piece in pieces:
                print(piece.decode(), end="", flush=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            sys.stdout = io.StringIO()  # or Python tries again on exit, and prints a traceback
            raise InputError(f"cannot write to standard output: {error.strerror}") from None


def choose_output(
    form: Format | None, path: Path | None, rows: int = 0, usual: Format = Format.CSV
) -> Output:
    """`--format`, or else the file's ending, or else the `usual`. Call it before any long work."""
    if path is not None:
        check_output(path)
    if form is None:
        ending = path.suffix[1:].lower() if path else ""
        if ending in _OTHER_FORMATS - set(Format):
            raise InputError(
                f"output: nhdash does not write .{ending} files. "
                f"End {path} in one of {', '.join(f'.{each}' for each in Format)}"
            )
        form = Format(ending) if ending in list(Format) else usual
    if path is None and form not in _TEXT:
        raise InputError(f"format: {form} needs a file. Add --output FILE")
    if form is Format.XLSX:
        from nhdash.files.workbook import check_rows

        check_rows(rows)
    return Output(form, path)


def check_output(path: Path) -> None:
    """Refuse a file that cannot be written, or that holds a saved run."""
    check_writable(path)
    if _is_saved_run(path):
        raise InputError(
            f"output: {path} holds a saved run, which would be lost. "
            "Name another file, or resume the run with `nhdash sample --checkpoint`"
        )


def check_not_input(path: Path | None, source: str) -> None:
    """Refuse to write over the file that is read, under any name, or as standard input (-)."""
    with contextlib.suppress(OSError):  # one of them does not exist
        read = os.fstat(0) if source == "-" else Path(source).stat()
        if path is not None and path.is_file() and os.path.samestat(path.stat(), read):
            raise InputError(f"output: {path} is the input, which would be lost. Name another file")


def _is_saved_run(path: Path) -> bool:
    """By its first lines, so that a damaged run or one of a later version is kept too."""
    start = b""
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(1000)
    return bool(re.search(r'"format":\s*"nhdash-run"', webencodings.decode(start, "utf-8")[0]))


def _json(value: object) -> bytes:
    return json.dumps(_strict(value), ensure_ascii=False).encode()


def _plain(values: Any) -> Any:
    return values.tolist() if hasattr(values, "tolist") else values


def _strict(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
