"""The lines of a text file, whatever its encoding and its line ends."""

import codecs

from nhdash.inputs import InputError
from nhdash.runs.matrix_files.limits import MAX_CELLS

_MAX_LINE = 2**18
# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def text_lines(content: bytes) -> list[str]:
    """Bytes of a legacy code page become �, which is harmless in a title and refused in a cell."""
    text = content.decode(_encoding(content), errors="replace").replace("\ufeff", "")
    if "\0" in text:
        raise InputError("the file is not text, XLSX, .npy or Matrix Market")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")  # DOS's end of file
    if text.count("\n") > MAX_CELLS:
        raise InputError(f"the file has more lines than the limit of {MAX_CELLS}")
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > _MAX_LINE:
        row = lines.index(longest) + 1
        raise InputError(f"row {row} is longer than the limit of {_MAX_LINE} characters")
    return lines


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, one byte of every digit is zero.
    even, odd = (content[start:8192:2].count(0) for start in (0, 1))
    if 8 * max(even, odd) > min(len(content), 8192):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
