"""The charts of the complex plane: the eigenvalues, and four maps."""

import math
from dataclasses import replace

import numpy as np

from nhdash.chains.growth.scans import GammaMap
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
    common,
    line,
    picture,
    points,
    round_up,
)
from nhdash.charts.layers import density_limits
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
_OTHER_ENDS = Look(Ink.PURPLE, marker="square", weight=0.4)
# The pseudospectrum's colours span at most this many powers of ten.
_DECADES = 16
_BRIGHTEST = 1e30


def _axes(region: Region | None) -> tuple[Axis, Axis]:
    return Axis("Re E", region and region.x), Axis("Im E", region and region.y)


def _path(name: str, look: Look, path: Complexes) -> Layer:
    return line(name, look, path.real, path.imag)


def _dots(name: str, look: Look, values: Complexes) -> Layer:
    return points(name, look, values.real, values.imag)


def _picture(name: str, shown: tuple[Region, Floats, tuple[float, float]] | None) -> Layer:
    """Values on a region, with the limits of their colours."""
    if shown is None:
        return picture(name, Look(Ink.TEXT))
    region, values, limits = shown
    return picture(name, Look(Ink.TEXT), region.x, region.y, values, limits)


def _density(view: CloudView | None) -> Layer:
    if view is None or view.density is None:
        return _picture("ρ", None)
    return _picture("ρ", (view.region, view.density, density_limits(view.density)))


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


def _prediction(tab: SpectrumModel, wanted: bool = True) -> Layer:
    """Where a long ring has its complex eigenvalues."""
    found, bias = tab.gamma_map, abs(tab.bias)
    curve = found.contour(bias) if found and wanted and 1e-9 < bias < math.inf else _NO_PATH
    return _path("γ₀ = h", Look(Ink.ORANGE, "dashed", weight=0.6), curve[1:])


def _other_ends(tab: SpectrumModel) -> Complexes:
    """The first chain's eigenvalues with the other boundary, where that tells them apart."""
    skin, differs = tab.skin, tab.can_close if tab.own else tab.choices.bias
    return skin.spectrum(not tab.ring).eigenvalues if skin and differs else _NO_PATH


def plane_chart(tab: SpectrumModel) -> Chart:
    """Eigenvalues as points, and as a density where there are many."""
    view, state, region = tab.view, tab.state, tab.region
    circles = {**_CIRCLES, "chosen E": (abs(tab.energy), CHOSEN)}
    kind = "a matrix" if tab.own else f"random {'rings' if tab.ring else 'open chains'}"
    return Chart(
        f"Eigenvalues: {tab.subject}",
        "Click an eigenvalue to see its state. Drag a box to zoom.",
        f"Eigenvalues of {kind} in the complex plane.",
        *_axes(region),
        (
            _density(view),
            _dots("one open chain" if tab.ring else "one ring", _OTHER_ENDS, _other_ends(tab)),
            _dots("eigenvalues", SOLVER._replace(weight=0.45), view.points if view else _NO_PATH),
            *(
                _path(name, look, _circle(radius, region if tab.has_uniform_phases else None))
                for name, (radius, look) in circles.items()
            ),
            _prediction(tab, tab.ring),
            points("state", ESTIMATE, *((state.energy.real, state.energy.imag) if state else ())),
        ),
        square=True,
    )


def _map(tab: SpectrumModel, title: str, caption: str, summary: str, *layers: Layer) -> Chart:
    return Chart(title, caption, summary, *_axes(tab.map_region), layers, square=True)


def _range(values: Floats) -> tuple[float, float]:
    """Limits for colours, from 0 unless the values are far from it or below it."""
    finite = values[np.isfinite(values)]
    low, high = np.quantile(finite, [0.002, 0.998]).tolist() if finite.size else (0, 1)
    if -0.05 * high <= low <= 0.3 * high:
        return 0, round_up(high)
    unit = round_up(max(high - low, 1e-9) / 10)
    return math.floor(low / unit) * unit, (math.floor(high / unit) + 1) * unit


def gamma_map_chart(tab: SpectrumModel) -> Chart:
    found = tab.gamma_map
    shown = (found.region, found.gamma, _range(found.gamma)) if found else None
    return _map(
        tab,
        "γ₀ over the plane",
        "The eigenvalues' Coulomb potential.",
        "γ₀ is least where eigenvalues are dense, and grows like log |E| far from them.",
        _picture("γ₀", shown),
        _prediction(tab, tab.ring),
    )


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
    return _picture(f"ρ × 1e{2 * power}" if power else "ρ", (found.rho_region, values, (0, top)))


def rho_map_chart(tab: SpectrumModel) -> Chart:
    found = tab.gamma_map
    return _map(
        tab,
        "Laplacian of γ₀",
        "Δγ₀/(2π) is an open chain's ρ.",
        "The Laplacian of γ₀ over 2π has the same shape as an open chain's cloud of eigenvalues.",
        _laplacian(found) if found else _picture("ρ", None),
    )


def winding_chart(tab: SpectrumModel) -> Chart:
    caption = "Turns of det(H − E) with a ring's flux."
    if tab.winding and not tab.winding.values.any():
        caption = "All 0: it is ±1 only where γ₀ < |h|."
    if not tab.can_close:
        caption = "All 0: no bond joins this matrix's ends."
    return _map(
        tab,
        "Winding number",
        caption,
        "The winding number is ±1 inside the loops of a ring's spectrum, and 0 elsewhere.",
        common.winding_picture("turns", tab.winding),
        _prediction(tab, tab.can_close),
    )


def pseudospectrum_chart(tab: SpectrumModel) -> Chart:
    shown = None
    if found := tab.pseudospectrum:
        powers = np.log10(np.maximum(found.values, max(found.floor, 1e-308)))
        high = math.floor(powers.max()) + 1
        low = max(math.floor(np.quantile(powers, 0.01)), high - _DECADES)
        shown = found.region, powers, (low, high)
    return _map(
        tab,
        "Pseudospectrum",
        "σ: the least singular value of H − E.",
        "The least singular value σ of H − E. For a biased open chain it is tiny far from any "
        "eigenvalue.",
        _picture("log₁₀ σ", shown),
    )
