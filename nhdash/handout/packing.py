"""Columns as bytes that compress well, without loss. handout/packing.js undoes it."""

import zlib
from base64 import b64decode, b64encode

import numpy as np

_WORD = 8
# Shorter texts would gain less than it takes to say where their bytes are.
_SHORTEST = 100


def words_in(content: object) -> bytes | None:
    """The bytes of a long base64 text of 64-bit words. Any other content has none."""
    if not isinstance(content, str) or len(content) < _SHORTEST:
        return None
    try:
        data = b64decode(content, validate=True)
    except ValueError:
        return None
    return data if len(data) % _WORD == 0 and b64encode(data).decode() == content else None


def pack(data: bytes) -> tuple[bytes, bool]:
    """The words or their second differences, whichever compress better, and whether the latter.

    Along a smooth curve the differences' high bytes hardly vary, so like bytes are put together.
    """
    words = np.frombuffer(data, "<u8")
    steps = np.diff(words, 2, prepend=np.zeros(2, "<u8")).astype("<u8")
    planes = steps.view(np.uint8).reshape(-1, _WORD).T.tobytes()
    smooth = len(zlib.compress(planes, 1)) < len(zlib.compress(data, 1))
    return planes if smooth else data, smooth
