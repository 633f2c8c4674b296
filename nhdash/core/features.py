"""Which images of r₊ make the features that P shows at a given scale."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from nhdash.core import maps
from nhdash.core.results import Floats

# As fractions of the window: the finest detail that shows, and two images that look like one.
_DETAIL = 0.005
_TOGETHER = 0.012
# An image is strong if it has this fraction of the strength of the strongest in view.
_STRONG = 0.02
_FARTHEST_NAMED = 0.04


class Feature(NamedTuple):
    """An image of r₊, with its `strength` at the scale of some window."""

    word: str
    r: float
    strength: float


def strength(
    word: str, images: dict[str, float], energy: float, scale: float, least: float = 0
) -> float:
    """Roughly, the chance that the last phases follow a word so well that r lands within `scale`.

    A step that misses φ = 0 or π by θ misses its image by c·θ², with c = E/(2·r·r′), and each later
    step multiplies that by 1/r². So each phase has an arc, and the chance is the product of the
    arcs. This ranks the images; it is not an estimate of P. Below `least` it is given as 0.
    """
    chance, magnification = 1.0, 1.0
    for _ in range(maps.MAX_DEPTH + 30):
        earlier = word[2:] or word  # T₊ holds r at r₊ for as long as it likes
        source, image = images[earlier], images[word]
        if not (0 < source < math.inf and image < math.inf):
            return 0.0
        # An image at 0 is the tip of a cone, and is missed by E·θ.
        miss = scale / magnification
        arc = math.sqrt(miss * (2 * image + miss) * source / energy) / math.pi
        if arc >= 1 and word == earlier:
            break
        chance, magnification, word = chance * min(arc, 1), magnification / source**2, earlier
        if chance < least:
            return 0.0
    return chance


@lru_cache(maxsize=512)
def strong_images(energy: float, window: tuple[float, float]) -> tuple[Feature, ...]:
    """The images that stand out in a window, the strongest first, and no two in one place."""
    low, high = window
    images = maps.images(energy, maps.MAX_DEPTH)
    found, least = [], 0.0
    for word, r in images.items():
        if low <= r <= high:
            chance = strength(word, images, max(energy, 1e-9), _DETAIL * (high - low), least)
            found.append(Feature(word, r, chance))
            least = max(least, _STRONG * chance)
    found = [each for each in found if each.strength >= least]
    kept: list[Feature] = []
    # Words that differ only in steps too early to matter are about equally strong. The handicap
    # lets the shortest stand for them all.
    for each in sorted(found, key=lambda each: -each.strength * 0.8 ** len(each.word)):
        if all(abs(each.r - other.r) > _TOGETHER * (high - low) for other in kept):
            kept.append(each)
    return tuple(kept)


def nearest_word(energy: float, window: tuple[float, float], r: float) -> str | None:
    """The strong image that is nearest to r, or None if there is none nearby."""
    return nearest_words(energy, window, np.array([r]))[0]


def nearest_words(energy: float, window: tuple[float, float], r: Floats) -> list[str | None]:
    """`nearest_word` for each r."""
    if not (strong := strong_images(energy, window)):
        return [None] * len(r)
    distances = np.abs(np.subtract.outer(r, [each.r for each in strong]))
    near = distances.min(axis=1) <= _FARTHEST_NAMED * (window[1] - window[0])
    return [
        strong[index].word if is_near else None
        for index, is_near in zip(distances.argmin(axis=1).tolist(), near.tolist(), strict=True)
    ]
