"""The values of a recording. Most recur at every energy, so each is kept once, under a number."""

import json


class Values:
    """A growing list of distinct JSON values."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def number(self, value: object) -> int:
        """The value's place in the list."""
        return self._numbers.setdefault(to_json(value), len(self._numbers))

    def as_json(self) -> str:
        return f"[{','.join(self._numbers)}]"


def to_json(value: object) -> str:
    """As a browser can parse it, which rules out NaN."""
    return _ENCODER.encode(value)


_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":"))
