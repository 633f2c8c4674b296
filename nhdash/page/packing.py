"""Arrays of floats as bytes that compress well, without loss. assets/scripts/packing.js undoes it.

The bits are read as 32-bit words, and each is replaced by its difference from the same word of the
number before, up to three times over. Along a smooth curve the differences are small. With their
sign in the lowest bit their high bytes are zero, so like bytes are put together.
"""

import base64
import zlib

import numpy as np

from nhdash.computing.results import Floats

_SAMPLE_ROWS = 16


def differences(values: Floats, order: int) -> bytes:
    """The bytes of a row of little-endian floats, after so many rounds of differences."""
    if not order:
        return values.tobytes()
    words = values.view("<i4").reshape(-1, values.itemsize // 4)
    steps = np.diff(words, order, axis=0, prepend=np.zeros((order, words.shape[1]), "<i4"))
    return ((steps << 1) ^ (steps >> 31)).view(np.uint8).T.tobytes()


def best_order(values: Floats) -> int:
    """The rounds of differences that compress best: none for counts, and more if it is smooth."""
    return min(range(4), key=lambda order: len(_deflated(values, order)))


def pack_picture(pixels: Floats) -> dict[str, object]:
    """A picture in single precision, as a frame holds it."""
    values = np.ascontiguousarray(pixels, "<f4")
    order = best_order(values[:: max(len(values) // _SAMPLE_ROWS, 1)].ravel())
    packed = base64.b64encode(_deflated(values.ravel(), order)).decode()
    return {"shape": pixels.shape, "differences": order, "deflated": packed}


def _deflated(values: Floats, order: int) -> bytes:
    packer = zlib.compressobj(3, strategy=zlib.Z_RLE if order else zlib.Z_DEFAULT_STRATEGY)
    return packer.compress(differences(values, order)) + packer.flush()
