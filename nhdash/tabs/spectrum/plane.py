"""The charts of the complex plane: the eigenvalues, and four maps.

First come the plain charts of results, which the commands draw too. The tab's cards follow, and
add what only the page has, such as the chosen state.
"""

import math
from dataclasses import replace

import numpy as np

from nhdash.chains.growth.scans import GammaMap
from nhdash.chains.growth.thouless import ON_AXES, ON_CURVES, Rho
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
from nhdash.charts.limits import BRIGHTEST, density_limits, mass_limits, value_limits
from nhdash.computing.results import Complexes, Estimate, Floats
from nhdash.core import maps
from nhdash.tabs.spectrum.model import SpectrumModel, complex_text

_TURN: Complexes = np.exp(2j * np.pi * np.linspace(0, 1, 181))
_NO_PATH = np.empty(0, complex)
_CIRCLES = {
    "2/√3": (maps.BOUND_STATE_ENERGY, SPECIAL),
    "π/2": (math.pi / 2, Look(Ink.TEXT, "dotted", weight=0.6)),
    "2": (2, Look(Ink.MUTED, weight=0.5)),
}
_BLUES = Look(Ink.TEXT)
_OTHER_ENDS = Look(Ink.PURPLE, marker="square", weight=0.4)
# Below this value of sites·δ², a square holds only a handful of eigenvalues.
_LEAST_SITES_BY_AREA = 30
_ONE_MATRIX = "One matrix has only these eigenvalues"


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


def values_over(title: str, name: str, region: Region, values: Floats) -> Chart:
    """γ₀, or a potential."""
    return _chart(title, "", "", region, _picture(name, region, values, value_limits(values)))


def rho_over(region: Region | None, found: GammaMap | None, *above: Layer) -> Chart:
    """The Laplacian of a model's γ₀, which is blank where ρ is not a function."""
    colours = picture("ρ", _BLUES)
    if found and (rho := found.rho) and np.isfinite(rho.value).any():
        values = np.clip(rho.value, -BRIGHTEST, BRIGHTEST)
        # Where there is no eigenvalue, the colours must not stretch to show what is within errors.
        least = min(3 * float(np.nanmin(rho.error)), BRIGHTEST)
        top = max(round_up(1.2 * mass_limits(values)[1]), round_up(least))
        colours = replace(_picture("ρ", found.region, values, (0, top)), errors=rho.error)
    chart = _chart(
        "ρ = Δγ₀/2π"
        + (", off the axes" if found and found.rho and found.rho.remark == ON_AXES else ""),
        "",
        "The Laplacian of γ₀ over 2π, which is the density of a long open chain's eigenvalues.",
        region,
        colours,
        *above,
    )
    return replace(chart, constants={"delta": found.rho.delta}) if found and found.rho else chart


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
    curve = _NO_PATH
    if found and wanted and 1e-9 < bias < math.inf:
        curve = found.region.contour(found.gamma, bias)
    return _path("γ₀ = h", Look(Ink.ORANGE, "dashed", weight=0.6), curve)


def _state(name: str, tab: SpectrumModel) -> Layer:
    return _dots(name, ESTIMATE, np.array([tab.state.energy]) if tab.state else _NO_PATH)


def _other_ends(tab: SpectrumModel) -> Complexes:
    """The first chain's eigenvalues with the other boundary, where that tells them apart."""
    skin, differs = tab.skin, tab.can_close if tab.own else tab.choices.bias
    return skin.spectrum(not tab.ring).eigenvalues if skin and differs else _NO_PATH


def plane_chart(tab: SpectrumModel) -> Chart:
    """The eigenvalues, with the chosen state and the curves to compare them with."""
    chart = eigenvalues_chart(tab.subject, tab.region, tab.view)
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
        _state("state", tab),
    )
    return replace(chart, summary=f"Eigenvalues of {kind} in the complex plane.", layers=layers)


def _first_chain(tab: SpectrumModel, ring: bool) -> Complexes:
    return tab.skin.spectrum(ring).eigenvalues if tab.skin else _NO_PATH


def _charges(tab: SpectrumModel, values: Complexes, name: str = "eigenvalues") -> Layer:
    """Smaller dots for a longer chain, whose dots would hide what lies below."""
    size = tab.finite.size
    weight = 0.6 if size <= 100 else 0.45 if size <= 1000 else 0.2
    return _dots(name, Look(Ink.ORANGE, weight=weight), values)


def _gauss_law(tab: SpectrumModel, charges: Complexes) -> str:
    """The counted share beside E·γ′. It is the title, since a small card has no caption."""
    if not len(charges):
        return "Charges and their potential"
    inside = int(np.count_nonzero(np.abs(charges) < abs(tab.energy)))
    counted = f"{inside}/{len(charges)} = {inside / len(charges):.3f} inside"
    if not (flux := tab.flux):
        return counted
    error = f" ± {math.ceil(1000 * flux.error) / 1000:g}" if flux.error > 1e-5 else ""
    return f"{counted}; E·γ′ = {flux.value:z.3f}{error}"


def potential_chart(tab: SpectrumModel) -> Chart:
    """The first chain's eigenvalues over their own potential, and the circle of Gauss's law."""
    found, charges, region = tab.potential, _first_chain(tab, tab.ring), tab.map_region
    colours = picture("potential", _BLUES)
    if found:
        colours = _picture("potential", found.region, found.values, found.limits)
    caption = "Gauss's law: in a long chain these two agree."
    if tab.own:
        caption = "The eigenvalues over their own potential."
    elif not tab.is_the_papers:
        caption += " E·γ′ is a mean over radii within 1 % of |E|."
    return _chart(
        _gauss_law(tab, charges),
        caption,
        "One chain's eigenvalues, each in a well of their electrostatic potential.",
        region,
        colours,
        _path("", Look(Ink.MUTED, weight=0.25), found.equipotentials if found else _NO_PATH),
        _charges(tab, charges, "charges"),
        _path("|E|", CHOSEN._replace(weight=1), _circle(abs(tab.energy), region)),
        _prediction(tab, tab.ring),
        _state("", tab),  # a longer legend would take a row from a phone's plot
    )


def _rho_caption(tab: SpectrumModel, found: GammaMap, rho: Rho) -> str:
    said = [f"Each value is a mean over a square of side {2 * rho.delta:.2g}."]
    if found.sites * rho.delta**2 < _LEAST_SITES_BY_AREA:
        said.append("That holds so few eigenvalues that the map is noise.")
    if rho.remark:
        said.append(f"{rho.remark}.")
    if tab.chain.bias:
        said.append("The ring has moved the eigenvalues inside γ₀ = h out to that curve.")
    return " ".join(said)


def rho_map_chart(tab: SpectrumModel) -> Chart:
    """Where ρ is not a function, the eigenvalues of the first chain, left open, take its place."""
    found, at_energy, energy = tab.gamma_map, tab.rho, tab.energy
    rho = found.rho if found else None
    remark = _ONE_MATRIX if tab.own else rho.remark if rho else ""
    dots = _first_chain(tab, False) if remark else _NO_PATH
    if remark == ON_AXES:
        dots = dots[np.abs(dots.real * dots.imag) < 1e-9]
    chart = rho_over(
        tab.map_region,
        found,
        _charges(tab, dots),
        _prediction(tab, tab.ring),
        points("E", CHOSEN._replace(weight=1), energy.real, energy.imag),
    )
    title, caption = chart.title, _rho_caption(tab, found, rho) if found and rho else ""
    if remark in (_ONE_MATRIX, ON_CURVES):
        title, caption = "ρ is not a function", f"{remark}."
    elif at_energy and np.isfinite(at_energy.value).all():
        value = Estimate(at_energy.value.item(), at_energy.error.item())
        title = f"ρ = {value} at E = {complex_text(energy)}"
    elif at_energy:
        title = "ρ is not a function on the axes"
    is_another_chain = tab.ring and (tab.own or tab.chain.bias)
    return replace(
        chart, title=f"Open chain: {title}" if is_another_chain else title, caption=caption
    )


def winding_chart(tab: SpectrumModel) -> Chart:
    ring = _charges(
        tab, _first_chain(tab, tab.can_close), "one ring" if tab.can_close else "eigenvalues"
    )
    chart = winding_over(tab.map_region, tab.winding, ring, _prediction(tab, tab.can_close))
    if tab.can_close:
        return chart
    return replace(chart, caption="All 0: no bond joins this matrix's ends.")


def pseudospectrum_chart(tab: SpectrumModel) -> Chart:
    chart = pseudospectrum_over(tab.map_region, tab.pseudospectrum, decades=16)
    return replace(chart, layers=(*chart.layers, _charges(tab, _first_chain(tab, tab.ring))))
