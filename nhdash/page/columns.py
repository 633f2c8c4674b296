"""Which of a figure's columns a browser must be sent. plots/columns.js writes them.

While results stream in, changes of less than a pixel are left out.
"""

import base64
import math
import time
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from nhdash.charts import Axis, Layer
from nhdash.charts.glyphs import Glyph
from nhdash.computing.results import Floats
from nhdash.page.packing import pack_picture

# Pointing at these shows their digits, so they are not left inexact for long.
_WITH_DIGITS = ("line", "dots")
_DIGITS_SECONDS, _FLICKER_SECONDS = 1.0, 0.3
_WITHOUT_DIGITS = ("patch", "bars")
# Pages that show the same layer, as a class does with the atlas, share the work of packing it.
_packed: WeakKeyDictionary[Layer, dict[str, object]] = WeakKeyDictionary()
# The longer side of a 4K screen, for both axes, since a card can fill a screen that stands upright.
MOST_PIXELS = 3840


class Resolution(NamedTuple):
    """The least size of a pixel along an axis: in its values, or in their logarithm."""

    pixel: float
    log: bool

    def hides(self, old: Floats, new: Floats) -> bool:
        """Whether no point would move by as much as a pixel."""
        with np.errstate(all="ignore"):
            moves = np.abs(np.log(new / old) if self.log else new - old)
        if not math.isnan(farthest := moves.max(initial=0)):
            return bool(farthest < self.pixel)
        still = (old == new) | (np.isnan(old) & np.isnan(new))
        return bool((still | (moves < self.pixel)).all())

    def rounded(self, values: Floats) -> Floats:
        """Within a quarter of a pixel. Most of their bits are then zero, which compresses well."""
        step = 2.0 ** math.floor(math.log2(self.pixel / 4))
        with np.errstate(all="ignore"):
            fractions, powers = np.frexp(values) if self.log else (values, 0)
            near = np.ldexp(np.round(fractions / step) * step, powers)
        return np.where(np.isfinite(near), near, values)


# For the axes "x" and "y". Along an axis that has none, every change is sent exactly.
Resolutions = Mapping[str, Resolution | None]


def resolution(axis: Axis, zoom: tuple[float, float] | None = None) -> Resolution | None:
    """For the narrower of the axis's limits and its zoom, or None if that is not known."""
    if axis.limits is None:
        return None
    return _of_narrowest((*axis.limits, *(zoom or ())), axis.log)


@lru_cache(maxsize=1024)
def _of_narrowest(pairs_of_ends: tuple[float, ...], log: bool) -> Resolution | None:
    ends = np.array(pairs_of_ends, float).reshape(-1, 2)
    with np.errstate(all="ignore"):
        pixel = float(np.abs(np.diff(np.log(ends) if log else ends)).min()) / MOST_PIXELS
    return Resolution(pixel, log) if 1e-300 < pixel < math.inf else None


class ColumnFeed:
    """Remembers what each renderer of one figure holds."""

    def __init__(self) -> None:
        self._exact: dict[int, Glyph] = {}  # the renderers that are up to date, with their glyphs
        self._held: dict[tuple[int, str], bytes] = {}
        self._marks: dict[tuple[int, str], object] = {}  # of pictures and notes
        self._sent_at: dict[tuple[int, str], float] = {}
        self._due: dict[int, float] = {}  # when each renderer that lags must have its digits

    @property
    def lagging(self) -> bool:
        """Whether the browser holds values that are not exact."""
        return bool(self._due)

    def changes(
        self, parts: Sequence[tuple[Layer, Glyph]], resolutions: Resolutions
    ) -> list[list[object]]:
        """Each column to send, as its renderer, its name and its content."""
        fresh: list[list[object]] = []
        for index, (layer, glyph) in enumerate(parts):
            if self._exact.get(index) is not glyph:
                contents = self._numbers(index, glyph, resolutions) | self._rest(
                    index, layer, glyph
                )
                fresh += [[index, name, content] for name, content in contents.items()]
        return fresh

    def _numbers(self, index: int, glyph: Glyph, resolutions: Resolutions) -> dict[str, object]:
        now = time.monotonic()
        due = self._due.pop(index, now + _DIGITS_SECONDS)
        may_lag = glyph.shape in _WITHOUT_DIGITS or (glyph.shape in _WITH_DIGITS and now < due)
        self._exact[index] = glyph
        contents: dict[str, object] = {}
        for name in (name for name in glyph.columns if name != "image"):
            values = np.asarray(glyph.columns[name], "<f8")  # doubles, which a deep zoom needs
            exact, held = values.tobytes(), self._held.get((index, name))
            if exact == held:
                continue
            resolution = resolutions.get(name[0]) if may_lag else None
            # Digits that change this often cannot be read.
            flickers = now < self._sent_at.get((index, name), -math.inf) + _FLICKER_SECONDS
            may_round = glyph.shape in _WITHOUT_DIGITS or flickers
            data = _good_enough(values, held, resolution, may_round) if held else exact
            if data != held:
                self._held[index, name], self._sent_at[index, name] = data, now
                contents[name] = base64.b64encode(data).decode()
            if data != exact:
                self._due[index] = due
                self._exact.pop(index, None)
        return contents

    def _rest(self, index: int, layer: Layer, glyph: Glyph) -> dict[str, object]:
        contents: dict[str, object] = {}
        if layer.notes is not None and self._is_new(index, "note", layer.notes):
            contents["note"] = layer.notes
        if glyph.shape == "image":
            (pixels,) = glyph.columns["image"] or [np.empty((0, 0))]
            # Only a hash is remembered, since every page would keep megabytes.
            if self._is_new(index, "image", (pixels.shape, hash(pixels.tobytes()))):
                contents["image"] = _packed[layer] = _packed.get(layer) or pack_picture(pixels)
        return contents

    def _is_new(self, index: int, name: str, mark: object) -> bool:
        last, self._marks[index, name] = self._marks.get((index, name)), mark
        return mark != last


def _good_enough(
    values: Floats, held: bytes, resolution: Resolution | None, may_round: bool
) -> bytes:
    """What the browser should hold in place of `held`, to be within a pixel of the values."""
    if resolution is None or len(held) != values.nbytes:
        return values.tobytes()
    if resolution.hides(np.frombuffer(held, "<f8"), values):
        return held
    return (resolution.rounded(values) if may_round else values).tobytes()
