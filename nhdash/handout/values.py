"""The values of a recording. Most recur at every energy, so each is kept once, under a number."""

import json
from base64 import b64decode
from collections.abc import Sequence

import numpy as np

from nhdash.page.packing import best_order, differences

# Shorter columns would gain less than it takes to say where their bytes are.
_SHORTEST_PACKED = 100
# As a browser can parse it, which rules out NaN.
to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class Values:
    """A growing list of distinct JSON values, and the `packed` bytes that columns refer to."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._places: dict[str, tuple[int, int, int]] = {}
        self.packed = bytearray()

    def number(self, value: object) -> int:
        """The value's place in the list."""
        return self._numbers.setdefault(to_json(value), len(self._numbers))

    def column_number(self, column: Sequence[object]) -> int:
        """The same for a renderer, a name and some content, which is packed if it is numbers."""
        renderer, name, content = column
        if not isinstance(content, str) or len(content) < _SHORTEST_PACKED:
            return self.number(column)
        if content not in self._places:
            values = np.frombuffer(b64decode(content), "<f8")
            order = best_order(values)
            self._places[content] = len(self.packed), values.nbytes, order
            self.packed += differences(values, order)
        return self.number([renderer, name, None, self._places[content]])

    def as_json(self) -> str:
        return f"[{','.join(self._numbers)}]"
