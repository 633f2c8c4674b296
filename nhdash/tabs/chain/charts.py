"""One step, the wave with its histogram, and P after n steps."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from nhdash.charts import (
    CHOSEN,
    ESTIMATE,
    FAINT,
    MONTE_CARLO,
    REFERENCE,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Handle,
    Ink,
    Layer,
    Look,
    area,
    histogram,
    hrules,
    line,
    lines,
    points,
    round_up,
    span,
    texts,
    vrules,
    with_notes,
)
from nhdash.computing.results import Counts, Floats
from nhdash.core import maps
from nhdash.core.density.stepped import JUMP, WHOLE_AXIS_UP_TO, Singularity
from nhdash.core.drawing import DensityCurve, SteppedCurve
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.montecarlo.waves import CROWD, FAN, Fan, Wave
from nhdash.viewmodels import count_text

_RATIO = Look(Ink.VERMILION, weight=1.3)
_MOST_ARROWS, _MOST_POINTS, _WAVE_BINS = 20, 400, 40
# With fewer ratios than this, P would lie flat under the histogram.
_FEWEST_COMPARED = 20
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def step_chart(energy: float, r: float, degrees: float) -> Chart:
    """The next ratio as a distance.

    assets/scripts/plots/sketches.js draws the same layers under a hand, so change both together.
    """
    centre, farthest = 1 / r, 2.0 if r >= 0.5 else round_up(1 / r)
    # Half the plot's side, with room for the labels around the circle.
    half = max(1.22 * (energy + farthest / 2), 1.4 * energy)
    tip = centre + energy * np.exp(1j * math.radians(degrees))
    circle = centre + energy * np.exp(1j * np.radians(np.arange(0, 361, 4)))
    ends = np.array([centre - energy, centre + energy])
    arcs = np.outer(ends, np.exp(1j * np.radians([*range(-30, 31, 5), np.nan]))).ravel()
    # Beside each end, under 0, and above and below the circle.
    places = [
        *(ends + half * np.array([-0.11 + 0.17j, 0.11 + 0.17j])),
        -half * (0.05 + 0.1j),
        *(farthest / 2 + half * np.array([0.91j, -0.91j])),
    ]
    words = (
        "T₋",
        "T₊",
        "0",
        f"r = {r:#.3g},  φ = {round(degrees) % 360}°",
        f"next r = {abs(tip):#.3g}",
    )
    return Chart(
        "One step",
        "The next r is the distance from 0. Drag φ, or drag 1/r to start again there.",
        f"From r = {r:.3g}, the phase {degrees:.0f}° leads to {abs(tip):.3g}. The circle's nearest "
        f"point is at T₋ = {abs(ends[0]):.3g}, and its farthest at T₊ = {ends[1]:.3g}.",
        Axis("real part", (farthest / 2 - half, farthest / 2 + half)),
        Axis("imaginary part", (-half, half)),
        (
            hrules("", FAINT, 0),
            line("", REFERENCE, arcs.real, arcs.imag),
            line("every φ", SOLVER, circle.real, circle.imag),
            line("1/r", Look(Ink.GREEN, weight=1.3), [0, centre], [0, 0]),
            line("E", Look(Ink.BLUE, "dashed"), [centre, tip.real], [0, tip.imag]),
            line("next r", _RATIO, [0, tip.real], [0, tip.imag]),
            points("", Look(Ink.TEXT), [*ends, 0], [0, 0, 0]),
            texts("", Look(Ink.TEXT), np.real(places), np.imag(places), words),
        ),
        square=True,
        constants={"energy": energy},
        handles=(
            Handle("r", "1/r", "The ratio r", r, 1 / farthest, 20, 0.05),
            Handle("phase", "φ", "The phase φ, in degrees", degrees, 0, 360, 5),
        ),
    )


def wave_chart(
    energy: float,
    wave: Wave | None,
    length: int,
    gamma: float | None,
    solved: DensityCurve | None,
    zoom: tuple[float, float] | None = None,
) -> Chart:
    """log|ψₙ| of one chain, with the phases of its sites while there is room for them."""
    low, high = zoom or (0, length)
    sites = _sites_in(wave, low, high)
    heights, angles = (wave.log_modulus[sites], wave.argument[sites]) if wave else ((), ())
    few = slice(None if high - low <= _MOST_ARROWS + 1 else 0)
    ends = np.array([0, length] if gamma is not None else [])
    growth = (gamma or 0) * ends
    return Chart(
        "The wave",
        "Step adds one site, and drops its r into the histogram. Play speeds up.",
        f"log|ψₙ| grows by about γ at each site. It ends at n = {wave.sites if wave else 0}.",
        Axis("site n", (-0.04 * length, 1.04 * length)),
        Axis("log|ψₙ|", span([0, 1], growth, wave.log_modulus if wave else (), headroom=0.05)),
        (
            line("γn", REFERENCE, ends, growth),
            line("this chain", MONTE_CARLO, sites, heights),
            points("", MONTE_CARLO._replace(weight=0.7), sites[few], heights[few]),
            texts(
                "phase of ψ",
                Look(Ink.TEXT, weight=1.9),
                sites[few],
                heights[few],
                ["→"] * len(sites[few]),
                angles[few],
            ),
        ),
        _ratio_histogram(energy, wave, solved),
        inset_beside=True,
    )


def _sites_in(wave: Wave | None, low: float, high: float) -> Counts:
    """Evenly spaced sites that cover a range, and the chain's last one if that is in it."""
    first, last = max(math.floor(low), 0), min(math.ceil(high), wave.sites if wave else -1)
    sites = np.arange(first, last, 1 + int(min(high - low, 1e9)) // _MOST_POINTS)
    return np.append(sites, last) if first <= last else sites


def fan_chart(
    energy: float,
    wave: Wave | None,
    fan: Fan | None,
    length: int,
    law: tuple[float, float] | None,
    centred: bool,
    solved: DensityCurve | None,
) -> Chart:
    """The chain among thirty others, in the band γn ± σ√n. `law` is γ and σ²."""
    gamma, variance = law or (0, 0)
    drift, ready = gamma * centred, bool(law and fan)
    n = length * np.linspace(0, 1, 41 * ready) ** 2
    middle, spread = (gamma - drift) * n, np.sqrt(variance * n)
    rows = fan.log_modulus - drift * fan.sites if fan and ready else np.empty((0, 0))
    others = {f"chain {number}": (fan.sites, row) for number, row in enumerate(rows, 1) if fan}
    sites = _sites_in(wave if ready else None, 0, length)
    heights = wave.log_modulus[sites] - drift * sites if wave else ()
    return Chart(
        "The wave",
        "For large n, about two chains in three lie in the band.",
        "Thirty chains spread around γn, in a band whose half-width is σ√n.",
        Axis("site n", (0, length)),
        Axis(
            "log|ψₙ| − γn" if centred else "log|ψₙ|",
            span(rows, heights, middle + spread, headroom=0),
        ),
        (
            lines(f"{FAN} others", Look(Ink.MUTED, weight=0.3), others),
            area("± σ√n" if centred else "γn ± σ√n", SOLVER, n, middle - spread, middle + spread),
            line("", SOLVER._replace(weight=0.6), n, middle),
            line("this chain", MONTE_CARLO, sites, heights),
        ),
        _ratio_histogram(energy, wave, solved),
        inset_beside=True,
    )


def _ratio_histogram(energy: float, wave: Wave | None, solved: DensityCurve | None) -> Chart:
    """In counts, so that one ratio is seen to land."""
    window = (0.0, 4.0) if energy <= WHOLE_AXIS_UP_TO else default_window(energy)
    ratios = wave.ratios[1:] if wave else np.empty(0)
    counts, edges = np.histogram(ratios, _WAVE_BINS, window)
    newest = np.flatnonzero(np.histogram(ratios[-1:], edges)[0])
    centres, top = (edges[1:] + edges[:-1]) / 2, round_up(max(1.4 * counts.max(), 4))
    compared = solved and len(ratios) >= _FEWEST_COMPARED
    expected = (centres, len(ratios) * _bin_masses(solved, window)) if compared else ()
    missed = len(ratios) - counts.sum()
    words = f"{missed} beyond\nthe axis" if missed else "" if len(ratios) else "Press\nStep"
    hint = (sum(window) / 2, 0.65 * top, [words]) if words else ()
    return Chart(
        "Histogram of this chain's ratios",
        "",
        "",
        Axis("r", window),
        Axis("count", (0, top)),
        (
            histogram("ratios", MONTE_CARLO._replace(weight=1.6), edges, counts),
            line("from P", SOLVER._replace(weight=0.7), *expected),
            points("newest r", ESTIMATE, ratios[-1:][: len(newest)], counts[newest]),
            texts("", FAINT._replace(weight=1), *hint),
        ),
    )


@lru_cache(maxsize=64)  # Play asks in every frame
def _bin_masses(solved: DensityCurve, window: tuple[float, float]) -> Floats:
    return np.diff(solved.density.cdf(np.linspace(*window, _WAVE_BINS + 1)))


def after_chart(
    energy: float,
    start: float,
    after: int,
    curve: SteppedCurve | None,
    solved: DensityCurve | None,
    landed: float | None = None,
) -> Chart:
    """Pₙ with its singular points, over a histogram of it and the final P."""
    name, window = (
        "P" + str(after).translate(_SUBSCRIPTS),
        curve.window if curve else default_window(energy),
    )
    top = round_up(max(1.6 * solved.height if solved else 0, 1.3 * curve.height if curve else 0))
    marked = list(curve.marked) if curve else []
    bars: tuple[Floats, ...] = ()
    if curve:
        unit = 1 / CROWD / np.diff(curve.edges)
        bars = curve.edges, unit * curve.counts, unit * np.sqrt(np.maximum(curve.counts, 1))
    final = (solved.r, 0 * solved.pdf, solved.pdf) if solved else ()
    own = points("this chain", ESTIMATE, *(() if landed is None else (landed, math.nan)))
    fixed, image = maps.images(energy, 1).values()
    return Chart(
        f"{name}: {_kinds(marked)}" if marked else name,
        "Raise n, and the singular points weaken and gather at r₊ and its images. Drag r₀.",
        f"The density of r at E = {energy:g} and n = {after}, from r₀ = {start:g}, over a "
        f"histogram of {count_text(CROWD)} chains. Its strongest singular points are at "
        f"{', '.join(f'{each.r:.4g}' for each in marked[:4]) or 'no finite r'}.",
        Axis("r = |ψₙ/ψₙ₋₁|", window),
        Axis("density", (0, top) if curve or solved else None),
        (
            area("final P", Look(Ink.MUTED, weight=0.6), *final),
            histogram("Monte Carlo", MONTE_CARLO, *bars),
            vrules("images", SPECIAL, {"r₊": fixed, "T₋r₊": image}),
            vrules("r0", CHOSEN, {"r₀": start}, labelled=False),
            line(name, SOLVER, *((curve.r, curve.pdf) if curve else ())),
            *_marks(curve),
            replace(with_notes(own, ["this chain"] * len(own.x)), level=0.04),
        ),
        handles=(Handle("r0", "r₀", "The start r₀", start, max(window[0], 0.05), window[1], 0.05),),
    )


def _kinds(marked: list[Singularity]) -> str:
    """The sharpest of them, in few enough words for a phone's title."""
    phases = min(len(each.curvatures) for each in marked)
    if phases > 3:
        return f"points of power {phases / 2 - 1:g}"
    kinds = {each.kind for each in marked if len(each.curvatures) == phases}
    return " and ".join(f"{kind}s" for kind in sorted(kinds)).replace("logarithmic", "log")


def _marks(curve: SteppedCurve | None) -> list[Layer]:
    """A layer each for the infinite points, the jumps and the rest, named by their kinds."""
    groups: dict[Look, list[Singularity]] = {
        Look(Ink.TEXT, marker="triangle", weight=1.6): [],
        Look(Ink.PURPLE, marker="square", weight=1.3): [],
        Look(Ink.TEXT): [],
    }
    infinite, jumps, others = groups.values()
    for each in curve.marked if curve else ():
        (infinite if each.is_infinite else jumps if each.kind == JUMP else others).append(each)
    layers = []
    for look, group in groups.items():
        heights = [math.inf if each.is_infinite else curve.marked[each] for each in group if curve]
        kinds = ", ".join(sorted({each.kind for each in group})) or "singular point"
        notes = [f"{each.kind} at {maps.short_word(each.word)}" for each in group]
        marks = with_notes(points(kinds, look, [each.r for each in group], heights), notes)
        # Below the labels, on the way to infinity.
        layers.append(replace(marks, level=0.85) if group is infinite else marks)
    return layers
