"""The maps T₊ and T₋ that bound one step r′ = |1/r + E·e^{iφ}|, and their special points.

Those are the fixed point r₊ and its images, at which P looks singular. An image is named by a word,
such as T₊T₋r₊. `strong_images` says which of them make the features that a window of P shows.
"""

from __future__ import annotations

import itertools
import math
import re
from functools import lru_cache
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from nhdash.computing.random import generator
from nhdash.computing.results import Floats, superscript
from nhdash.inputs import InputError, check_count, check_energy, check_reals, quote
from nhdash.inputs.arguments import ComplexLike, RealLike

MAX_DEPTH = 8
FARTHEST_CLOSE_UP = 1e7
BOUND_STATE_ENERGY = 2 / math.sqrt(3)
_POWERS = "²³⁴⁵⁶⁷⁸⁹"
# As fractions of a window: the finest detail that shows, two images that look like one, and how
# far from an image a point may be and still take its name.
_DETAIL, _TOGETHER, _FARTHEST_NAMED = 0.005, 0.012, 0.04
# An image is strong if it has this fraction of the strength of the strongest in view.
_STRONG = 0.02


def energy_name(energy: float) -> str | None:
    """The name of an energy that has one."""
    names = {"2/√3": BOUND_STATE_ENERGY, "1/√2": 1 / math.sqrt(2)}
    return next((name for name, value in names.items() if same_energy(energy, value)), None)


def same_energy(first: float, second: float) -> bool:
    """Whether two energies differ only by rounding."""
    return math.isclose(first, second, rel_tol=1e-15)


@overload
def t_plus(r: RealLike, energy: ComplexLike) -> np.float64: ...  # type: ignore[overload-overlap]
@overload
def t_plus(r: ArrayLike, energy: ComplexLike) -> Floats: ...
def t_plus(r: RealLike | ArrayLike, energy: ComplexLike) -> np.float64 | Floats:
    """T₊(r) = E + 1/r, the largest value that can follow r.

    It is the step r′ = |1/r + E·e^{iφ}| at φ = 0.

    Parameters
    ----------
    r : float, str or array_like
        Ratios, from 0 to infinity.
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.

    Returns
    -------
    float or ndarray
        T₊(r), in the shape of `r`. It is infinite at r = 0.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.t_plus([1, 2], 1.5)
    array([2.5, 2. ])
    """
    return check_energy(energy) + _inverse(r)


@overload
def t_minus(r: RealLike, energy: ComplexLike) -> np.float64: ...  # type: ignore[overload-overlap]
@overload
def t_minus(r: ArrayLike, energy: ComplexLike) -> Floats: ...
def t_minus(r: RealLike | ArrayLike, energy: ComplexLike) -> np.float64 | Floats:
    """T₋(r) = |E − 1/r|, the smallest value that can follow r.

    It is the step r′ = |1/r + E·e^{iφ}| at φ = π.

    Parameters
    ----------
    r : float, str or array_like
        Ratios, from 0 to infinity.
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.

    Returns
    -------
    float or ndarray
        T₋(r), in the shape of `r`. It is infinite at r = 0.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.t_minus([1, 2], 1.5)
    array([0.5, 1. ])
    """
    return np.abs(check_energy(energy) - _inverse(r))


def _inverse(r: object) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / check_reals("r", r, 0, math.inf)


def r_plus(energy: ComplexLike) -> float:
    """The attracting fixed point of T₊, r₊ = (E + √(E² + 4))/2.

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.

    Returns
    -------
    float
        r₊, which is at least 1.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.r_plus(1.5)
    2.0
    """
    energy = check_energy(energy)
    return (energy + math.hypot(energy, 2)) / 2


def r_minus(energy: ComplexLike) -> float:
    """The repelling fixed point of T₋, r₋ = 1/r₊ = (√(E² + 4) − E)/2.

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.

    Returns
    -------
    float
        r₋, which is at most 1. For E < 2, T₋ has no other fixed point.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.r_minus(1.5)
    0.5
    """
    return 1 / r_plus(energy)


def support(energy: ComplexLike) -> tuple[float, float]:
    """The interval on which the invariant density P(r, E) lives.

    For E ≥ 2 it runs from r_min = (E + √(E² − 4))/2 to E + 1/r_min.

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.

    Returns
    -------
    tuple of float
        The low end and the high end. For E < 2 they are 0 and infinity.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.support(2.5), nhdash.support(1.7)
    ((2.0, 3.0), (0.0, inf))
    """
    energy = check_energy(energy)
    if energy < 2:
        return 0.0, math.inf
    r_min = (energy + math.sqrt((energy - 2) * (energy + 2))) / 2
    return r_min, energy + 1 / r_min


def image_words(depth: int) -> list[str]:
    """The names of r₊ and its images, shortest first. T₊ fixes r₊, so T₋ always acts first."""
    return ["r₊"] + [
        "".join(letters) + "T₋r₊"
        for length in range(depth)
        for letters in itertools.product(("T₋", "T₊"), repeat=length)
    ]


def images(energy: ComplexLike, depth: RealLike = 2) -> dict[str, float]:
    """r₊ and its images under T₊ and T₋: the points at which P(r, E) looks singular.

    Parameters
    ----------
    energy : float, complex or str
        E, of modulus at most 10¹². Only the modulus matters. Text such as "2/√3" is read.
    depth : int, default 2
        The most maps to apply, from 0 to 8. That gives 2^depth points.

    Returns
    -------
    dict of str to float
        The points by name, shortest name first. The rightmost map acts first, and it is always
        T₋, because T₊ fixes r₊. An image of 0 is infinite.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 3.1.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.images(1.5)
    {'r₊': 2.0, 'T₋r₊': 1.0, 'T₋T₋r₊': 0.5, 'T₊T₋r₊': 2.5}
    """
    energy = check_energy(energy)
    points = {"r₊": r_plus(energy)}
    for name in image_words(check_count("depth", depth, 0, MAX_DEPTH))[1:]:
        source = points[name[2:]]
        inverse = 1 / source if source else math.inf
        point = energy + inverse if name.startswith("T₊") else abs(energy - inverse)
        # At E = 1/√2, T₋r₊ is 0. Rounding must not turn its infinite image into 10¹⁶.
        points[name] = 0.0 if point < 1e-15 * energy else point
    return points


def check_word(text: object) -> str:
    """The name of an image of r₊, however it is typed: T+T+T-r+, T₊²T₋r₊, or with brackets."""
    word = re.sub(r"[\s()]", "", str(text)).translate(str.maketrans("tR+-−", "Tr₊₋₋"))
    word = re.sub(f"(T[₊₋])([{_POWERS}])", lambda run: run[1] * (_POWERS.index(run[2]) + 2), word)
    if not re.fullmatch(f"(T[₊₋]){{0,{MAX_DEPTH}}}r₊", word):
        raise InputError(
            f"point: {quote(text)} is not r+ or an image of it such as T+T-r+, "
            f"under up to {MAX_DEPTH} maps"
        )
    return re.sub("(T₊)*r₊", "r₊", word)


def short_word(word: str) -> str:
    """A name with powers for its repeated maps, such as T₊²T₋r₊."""
    return re.sub(r"(T[₊₋])\1+", lambda run: run[1] + superscript(len(run[0]) // 2), word)


def image_curves(energies: Floats, depth: int) -> dict[str, Floats]:
    """`images` at many energies."""
    curves: dict[str, Floats] = {"r₊": (energies + np.hypot(energies, 2)) / 2}
    with np.errstate(divide="ignore"):
        for name in image_words(depth)[1:]:
            sign = 1 if name.startswith("T₊") else -1
            curves[name] = np.abs(energies + sign / curves[name[2:]])
    return curves


def image(energy: float, word: str) -> float:
    """The image with this name."""
    return images(energy, len(word) // 2 - 1)[word]


def finite_image(energy: float, word: str) -> float:
    """The image with this name, if a window can be laid around it."""
    if (point := image(energy, word)) > FARTHEST_CLOSE_UP:
        raise InputError(f"point: at this energy {word} is {point:.3g}, too far out for a close-up")
    return point


class Feature(NamedTuple):
    """An image of r₊, with its `strength` at the scale of some window."""

    word: str
    r: float
    strength: float


def strength(
    word: str, points: dict[str, float], energy: float, scale: float, least: float = 0
) -> float:
    """Roughly, the chance that the last phases follow a word so well that r lands within `scale`.

    A step that misses φ = 0 or π by θ misses its image by c·θ², with c = E/(2·r·r′), and each later
    step multiplies that by 1/r². So each phase has an arc, and the chance is the product of the
    arcs. This ranks the images; it is not an estimate of P. Below `least` it is given as 0.
    """
    chance, magnification = 1.0, 1.0
    for _ in range(MAX_DEPTH + 30):
        earlier = word[2:] or word  # T₊ holds r at r₊ for as long as it likes
        source, point = points[earlier], points[word]
        if not (0 < source < math.inf and point < math.inf):
            return 0.0
        # An image at 0 is the tip of a cone, and is missed by E·θ.
        miss = scale / magnification
        arc = math.sqrt(miss * (2 * point + miss) * source / energy) / math.pi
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
    points = images(energy, MAX_DEPTH)
    found, least = [], 0.0
    for word, r in points.items():
        if low <= r <= high:
            chance = strength(word, points, max(energy, 1e-9), _DETAIL * (high - low), least)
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


def orbit(energy: float, length: int, seed: int) -> Floats:
    """A short random orbit, for drawing."""
    phases = generator(seed).uniform(0, 2 * math.pi, length)
    points = [1.1 * r_plus(energy)]
    for kick in (energy * np.exp(1j * phases[1:])).tolist():
        points.append(abs(1 / points[-1] + kick))
    return np.array(points)
