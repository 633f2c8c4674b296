"""The charts of the complex plane: the eigenvalues, and four maps.

First come the plain charts of results, which the commands draw too. The tab's cards follow, and
add what only the page has, such as the chosen state.
"""

import math
from dataclasses import replace

import numpy as np

from nhdash.chains.growth.scans import GammaMap
from nhdash.chains.plane.matrix_maps import MatrixMap
from nhdash.chains.region import Region
from nhdash.chains.spectra.cloud import CloudView
from nhdash.charts import (
    CHOSEN,
    ESTIMATE,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    line,
    picture,
    points,
    round_up,
)
from nhdash.charts.limits import density_limits
from nhdash.computing.results import Complexes, Floats
from nhdash.core import maps
from nhdash.tabs.spectrum.model import SpectrumModel

_TURN: Complexes = np.exp(2j * np.pi * np.linspace(0, 1, 181))
_NO_PATH = np.empty(0, complex)
_CIRCLES = {
    "2/√3": (maps.BOUND_STATE_ENERGY, SPECIAL),
    "π/2": (math.pi / 2, Look(Ink.TEXT, "dotted", weight=0.6)),
    "2": (2, Look(Ink.MUTED, weight=0.5)),
}
_BLUES = Look(Ink.TEXT)
_OTHER_ENDS = Look(Ink.PURPLE, marker="square", weight=0.4)
_BRIGHTEST = 1e30


def _chart(title: str, caption: str, summary: str, region: Region | None, *layers: Layer) -> Chart:
    axes = Axis("Re E", region and region.x), Axis("Im E", region and region.y)
    return Chart(title, caption, summary, *axes, layers, square=True)


def _path(name: str, look: Look, path: Complexes) -> Layer:
    return line(name, look, path.real, path.imag)


def _dots(name: str, look: Look, values: Complexes) -> Layer:
    return points(name, look, values.real, values.imag)


def _picture(name: str, region: Region, values: Floats, limits: tuple[float, float]) -> Layer:
    return picture(name, _BLUES, region.x, region.y, values, limits)


def eigenvalues_chart(subject: str, region: Region | None, view: CloudView | None) -> Chart:
    """Eigenvalues as a density where there are many, and otherwise as points."""
    density = picture("ρ", _BLUES)
    if view and view.density is not None:
        density = _picture("ρ", view.region, view.density, density_limits(view.density))
    return _chart(
        f"Eigenvalues: {subject}",
        "Click an eigenvalue to see its state. Drag a box to zoom.",
        "Eigenvalues in the complex plane.",
        region,
        density,
        _dots("eigenvalues", SOLVER._replace(weight=0.45), view.points if view else _NO_PATH),
    )


def _colour_limits(values: Floats) -> tuple[float, float]:
    """Limits for colours, from 0 unless the values are far from it or below it."""
    finite = values[np.isfinite(values)]
    low, high = np.quantile(finite, [0.002, 0.998]).tolist() if finite.size else (0, 1)
    if -0.05 * high <= low <= 0.3 * high:
        return 0, round_up(high)
    unit = round_up(max(high - low, 1e-9) / 10)
    return math.floor(low / unit) * unit, (math.floor(high / unit) + 1) * unit


def gamma_over(region: Region | None, found: GammaMap | MatrixMap | None, *above: Layer) -> Chart:
    """γ₀, of a model or of one finite chain."""
    colours = picture("γ₀", _BLUES)
    if found:
        gamma = found.gamma if isinstance(found, GammaMap) else found.values
        colours = _picture("γ₀", found.region, gamma, _colour_limits(gamma))
    return _chart(
        "γ₀ over the plane",
        "The eigenvalues' Coulomb potential.",
        "γ₀ is least where eigenvalues are dense, and grows like log |E| far from them.",
        region,
        colours,
        *above,
    )


def winding_over(region: Region | None, found: MatrixMap | None, *above: Layer) -> Chart:
    """With a step of colour for each of −1, 0 and 1, whichever way the ring winds."""
    shown = (found.region.x, found.region.y, found.values, (-1.5, 1.5)) if found else ()
    return _chart(
        "Winding number",
        "All 0: it is ±1 only where γ₀ < |h|."
        if found and not found.values.any()
        else "Turns of det(H − E) with a ring's flux.",
        "The winding number is ±1 inside the loops of a ring's spectrum, and 0 elsewhere.",
        region,
        picture("turns", Look(Ink.NEGATIVE), *shown),
        *above,
    )


def pseudospectrum_over(
    region: Region | None, found: MatrixMap | None, decades: float = math.inf
) -> Chart:
    """The least singular value, in colours that span at most so many powers of ten."""
    colours = picture("log₁₀ σ", _BLUES)
    if found:
        powers = np.log10(np.maximum(found.values, max(found.floor, 1e-308)))
        high = math.floor(powers.max()) + 1
        low = max(math.floor(np.quantile(powers, 0.01)), high - decades)
        colours = _picture("log₁₀ σ", found.region, powers, (low, high))
    return _chart(
        "Pseudospectrum",
        "σ: the least singular value of H − E.",
        "The least singular value σ of H − E. For a biased open chain it is tiny far from any "
        "eigenvalue.",
        region,
        colours,
    )


# The tab's cards.


def _circle(radius: float, region: Region | None) -> Complexes:
    """What is in view of a circle around 0, in steps that are short there."""
    if region is None:
        return _NO_PATH
    left, right, bottom, top = region
    corners = np.add.outer([left, right], [1j * bottom, 1j * top])
    nearest = complex(np.clip(0, left, right), np.clip(0, bottom, top))
    if not abs(nearest) <= radius <= np.abs(corners).max():
        return _NO_PATH
    if nearest == 0:
        return radius * _TURN
    angles = np.angle(corners / nearest)
    turned = np.angle(nearest) + np.linspace(angles.min(), angles.max(), len(_TURN))
    return np.asarray(radius * np.exp(1j * turned), complex)


def _prediction(tab: SpectrumModel, wanted: bool) -> Layer:
    """Where a long ring has its complex eigenvalues."""
    found, bias = tab.gamma_map, abs(tab.bias)
    curve = found.contour(bias) if found and wanted and 1e-9 < bias < math.inf else _NO_PATH
    return _path("γ₀ = h", Look(Ink.ORANGE, "dashed", weight=0.6), curve[1:])


def _other_ends(tab: SpectrumModel) -> Complexes:
    """The first chain's eigenvalues with the other boundary, where that tells them apart."""
    skin, differs = tab.skin, tab.can_close if tab.own else tab.choices.bias
    return skin.spectrum(not tab.ring).eigenvalues if skin and differs else _NO_PATH


def plane_chart(tab: SpectrumModel) -> Chart:
    """The eigenvalues, with the chosen state and the curves to compare them with."""
    chart, state = eigenvalues_chart(tab.subject, tab.region, tab.view), tab.state
    density, dots = chart.layers
    circles = {**_CIRCLES, "chosen E": (abs(tab.energy), CHOSEN)}
    kind = "a matrix" if tab.own else f"random {'rings' if tab.ring else 'open chains'}"
    layers = (
        density,
        _dots("one open chain" if tab.ring else "one ring", _OTHER_ENDS, _other_ends(tab)),
        dots,
        *(
            _path(name, look, _circle(radius, tab.region if tab.has_uniform_phases else None))
            for name, (radius, look) in circles.items()
        ),
        _prediction(tab, tab.ring),
        points("state", ESTIMATE, *((state.energy.real, state.energy.imag) if state else ())),
    )
    return replace(chart, summary=f"Eigenvalues of {kind} in the complex plane.", layers=layers)


def gamma_map_chart(tab: SpectrumModel) -> Chart:
    return gamma_over(tab.map_region, tab.gamma_map, _prediction(tab, tab.ring))


def winding_chart(tab: SpectrumModel) -> Chart:
    chart = winding_over(tab.map_region, tab.winding, _prediction(tab, tab.can_close))
    if tab.can_close:
        return chart
    return replace(chart, caption="All 0: no bond joins this matrix's ends.")


def pseudospectrum_chart(tab: SpectrumModel) -> Chart:
    return pseudospectrum_over(tab.map_region, tab.pseudospectrum, decades=16)


def _laplacian(found: GammaMap) -> Layer:
    """Colours are single floats, so a density on an extreme scale is given in other units."""
    power = round(math.log10(max(found.pixel)))
    power = power if abs(power) > 12 else 0
    scaled = replace(found, region=Region(*(side / 10.0**power for side in found.region)))
    with np.errstate(all="ignore"):
        values = np.nan_to_num(np.clip(scaled.rho, -_BRIGHTEST, _BRIGHTEST))
        # Where there is no eigenvalue, the colours must not stretch to show rounding errors.
        rounding = min(1e-12 / np.square(min(scaled.pixel)), _BRIGHTEST)
    top = max(density_limits(values)[1], round_up(rounding))
    return _picture(f"ρ × 1e{2 * power}" if power else "ρ", found.rho_region, values, (0, top))


def rho_map_chart(tab: SpectrumModel) -> Chart:
    return _chart(
        "Laplacian of γ₀",
        "Δγ₀/(2π) is an open chain's ρ.",
        "The Laplacian of γ₀ over 2π has the same shape as an open chain's cloud of eigenvalues.",
        tab.map_region,
        _laplacian(tab.gamma_map) if tab.gamma_map else picture("ρ", _BLUES),
    )
