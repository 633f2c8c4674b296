"""A picture packed without loss. assets/scripts/plots/pixels.js unpacks it."""

import base64
import zlib

import numpy as np

from nhdash.computing.results import Floats

_SAMPLE_ROWS = 16
# How often to take differences along each row: not at all for counts, and more if it is smooth.
_ORDERS = (0, 1, 2, 3)


def pack(pixels: Floats) -> dict[str, object]:
    """The bits of float32 values, as differences between neighbours, deflated."""
    bits = np.ascontiguousarray(pixels, "<f4").view("<u4")
    sample = bits[:: max(len(bits) // _SAMPLE_ROWS, 1)].ravel()
    order = min(_ORDERS, key=lambda order: len(_deflated(sample, order)))
    packed = base64.b64encode(_deflated(bits.ravel(), order)).decode()
    return {"shape": pixels.shape, "differences": order, "deflated": packed}


def _deflated(bits: np.ndarray, order: int) -> bytes:
    if not order:
        return zlib.compress(bits.tobytes(), 3)
    steps = np.diff(bits, order, prepend=np.zeros(order, "<u4")).view("<i4")
    # With the sign in the lowest bit, the high bytes of small steps are all zero, and go together.
    unsigned = (steps << 1) ^ (steps >> 31)
    packer = zlib.compressobj(strategy=zlib.Z_RLE)
    return packer.compress(unsigned.view(np.uint8).reshape(-1, 4).T.tobytes()) + packer.flush()
