"""The values of a recording. Most recur at every energy, so each is kept once, under a number."""

import json
from collections.abc import Sequence

from nhdash.handout.packing import pack, words_in

# As a browser can parse it, which rules out NaN.
to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class Values:
    """A growing list of distinct JSON values, and the `packed` bytes that columns refer to."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._places: dict[bytes, tuple[int, int, bool]] = {}
        self.packed = bytearray()

    def number(self, value: object) -> int:
        """The value's place in the list."""
        return self._numbers.setdefault(to_json(value), len(self._numbers))

    def column_number(self, column: Sequence[object]) -> int:
        """The same for a renderer, a name and some content, which is packed if it can be."""
        renderer, name, content = column
        if (data := words_in(content)) is None:
            return self.number(column)
        if data not in self._places:
            packed, smooth = pack(data)
            self._places[data] = len(self.packed), len(packed), smooth
            self.packed += packed
        return self.number([renderer, name, None, self._places[data]])

    def as_json(self) -> str:
        return f"[{','.join(self._numbers)}]"
