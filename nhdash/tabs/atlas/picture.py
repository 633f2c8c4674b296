"""The atlas itself: P over the plane, under the curves of r₊ and its images."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nhdash.charts import (
    CHOSEN,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    line,
    lines,
    picture,
    points,
    round_up,
    vrules,
    with_notes,
)
from nhdash.computing.results import Floats
from nhdash.core import maps
from nhdash.core.atlas import COLUMNS, LEAST_DENSITY, ROWS, Atlas, AtlasWindow
from nhdash.core.resonances import Resonance

POINT = Look(Ink.GREEN, weight=1.3)
RESONANCE = Look(Ink.BLUE, marker="diamond", weight=1.8)
_COLOURS = Look(Ink.ORANGE)
_IMAGES = Look(Ink.BLUE, "dashed", weight=0.5)
_SAMPLES = 4001
_CHORD_ERROR = 5e-4  # as a fraction of the plot's height

# For each picture: its title, the name of its colour bar, and its caption.
PICTURES = {
    "density": ("P(r, E) over the plane", "P", "Each column is one P."),
    "log": ("log P(r, E) over the plane", "log₁₀ P", "The tails of P close as E nears 2."),
    "curvature": (
        "The ridges of P(r, E)",
        "log₁₀ |∂²log P/∂r²|",
        "P bends sharply along the images of r₊.",
    ),
}


class OnCurve(NamedTuple):
    """The place on an image's curve that is nearest to some point."""

    word: str
    energy: float
    pixels: float  # from that point


def _colour_limits(values: Floats, lowest_share: float) -> tuple[float, float]:
    """Round limits that a few extreme pixels do not stretch."""
    if not (finite := values[np.isfinite(values)]).size:
        return 0, 1
    low, high = np.quantile(finite, [lowest_share, 0.995]).tolist()
    step = round_up((high - low) / 20)
    return math.floor(low / step) * step, (math.floor(high / step) + 1) * step


@lru_cache(maxsize=8)
def _colours(atlas: Atlas | None, shown: str, rows: int) -> Layer:
    name = PICTURES[shown][1]
    if atlas is None:
        return picture(name, _COLOURS)
    values = np.abs(atlas.curvature) if shown == "curvature" else atlas.density
    values = values.reshape(rows, -1, atlas.columns).mean(axis=1)
    if shown != "density":
        values = np.log10(np.where(values >= LEAST_DENSITY, values, np.nan))
    # From the columns that the coarsest picture has, so that colours stay put as it sharpens.
    first = values[:, :: (atlas.columns - 1) // (COLUMNS[0] - 1)]
    limits = _colour_limits(first, {"density": 0, "log": 0.03, "curvature": 0.15}[shown])
    (low, high), half = atlas.region.energies, (atlas.energy[1] - atlas.energy[0]) / 2
    return picture(name, _COLOURS, (low - half, high + half), atlas.region.ratios, values, limits)


def _thinned(energies: Floats, r: Floats, ratios: tuple[float, float]) -> tuple[Floats, Floats]:
    """The part of a curve that is in view, with only the points that its bends need."""
    height = (r - ratios[0]) / (ratios[1] - ratios[0])
    shown = (np.convolve((height >= 0) & (height <= 1), np.ones(3), "same") > 0) & np.isfinite(r)
    bends = np.abs(np.diff(np.clip(height, -1, 2), 2, prepend=0, append=0))
    due = np.diff(np.floor(np.cumsum(np.sqrt(bends / (8 * _CHORD_ERROR)) + 0.01)), prepend=-1) > 0
    at_an_end = np.convolve(shown, np.ones(3), "same") % 3 > 0
    kept = (shown & due) | at_an_end
    return energies[kept], np.where(shown, r, np.nan)[kept]


@lru_cache(maxsize=32)
def _image_curves(region: AtlasWindow, depth: int) -> tuple[Layer, Layer]:
    """The curves, over a wider copy in the paper's colour, so that they show on any colour."""
    energies = np.linspace(*region.energies, _SAMPLES)
    curves = {
        maps.short_word(word): _thinned(energies, r, region.ratios)
        for word, r in maps.image_curves(energies, depth).items()
    }
    named = lines("r₊ and its images", _IMAGES, curves)
    return line("", Look(Ink.PAPER, "dashed", weight=0.9), named.x, named.y), named


@lru_cache(maxsize=256)
def nearest_curve(
    region: AtlasWindow, depth: int, frame: tuple[float, float], energy: float, r: float
) -> OnCurve | None:
    """The drawn curve that passes closest to a point, in a `frame` of this width and height."""
    drawn = _image_curves(region, depth)[1]
    across, up = np.divide(frame, [np.ptp(region.energies), np.ptp(region.ratios)])
    # Each vertex in pixels from the point, as a complex number. Curves are parted by NaN.
    vertices = (drawn.x - energy) * across + 1j * (drawn.y - r) * up
    starts, sides = vertices[:-1], np.diff(vertices)
    with np.errstate(invalid="ignore"):
        feet = starts + np.clip(-(starts / sides).real, 0, 1) * sides
    if np.isnan(feet).all():
        return None
    at = int(np.nanargmin(np.abs(feet)))
    names = [name for name, count in drawn.notes or () for _ in range(count)]
    return OnCurve(maps.check_word(names[at]), energy + feet[at].real / across, abs(feet[at]))


def atlas_chart(
    region: AtlasWindow,
    atlas: Atlas | None,
    shown: str,
    depth: int,
    rows: int = ROWS,
    point: tuple[float, float] | None = None,
    resonance: Resonance | None = None,
) -> Chart:
    """`shown` is density, log or curvature. `point` is the chosen E and r."""
    title, _, caption = PICTURES[shown]
    pair = ([resonance.energy] * 2, resonance.images) if resonance else ()
    words = map(maps.short_word, resonance.words if resonance else ())
    return Chart(
        title,
        f"{caption} Click to choose a point, drag to zoom, and point at a curve for its name.",
        "P for E from {:g} to {:g}, and r from {:g} to {:g}. ".format(
            *region.energies, *region.ratios
        )
        + "Its two main ridges follow r₊ and T₋r₊, and grow sharper with E.",
        Axis("E", region.energies),
        Axis("r", region.ratios),
        (
            _colours(atlas, shown, rows),
            *_image_curves(region, depth),
            vrules("chosen energy", CHOSEN, {"E": point[0]} if point else {}, labelled=False),
            with_notes(points("resonance's two images", RESONANCE, *pair), words),
            points("chosen point", POINT, *(point or ())),
        ),
        aligned=True,
    )
