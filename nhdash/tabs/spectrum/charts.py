"""The Spectrum tab's charts along a line: of eigenvalues, and of γ₀ and its inverse."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from nhdash.chains.growth.measure import GammaLine
from nhdash.chains.growth.scans import localisation_length
from nhdash.chains.models.weak_disorder import SMALL_ENERGY, laws
from nhdash.chains.spectra.cloud import is_radial
from nhdash.charts import (
    APPROXIMATION,
    MONTE_CARLO,
    SOLVER,
    Axis,
    Chart,
    Ink,
    Layer,
    Look,
    area,
    common,
    histogram,
    line,
    round_up,
    span,
)
from nhdash.computing.results import Floats
from nhdash.tabs.spectrum.model import SpectrumModel

_NOTHING = np.empty(0)
_CURVE = MONTE_CARLO._replace(weight=0.7)
_THIN = SOLVER._replace(weight=0.5)
_SMALL_ENERGY = Look(Ink.TEXT, "dotted")


def profile_chart(tab: SpectrumModel) -> Chart:
    """Eigenvalues by modulus, or along the real axis, beside the solver's ρ if there is one."""
    cloud, finer, table = tab.cloud, tab.profile, tab.refined("profile", tab.table)
    edges, density, error = (cloud.edges, *cloud.profile()) if cloud else (_NOTHING,) * 3
    radial, reach = tab.own is None and is_radial(tab.chain), tab.chain.reach
    x_axis = Axis("|E|", (0, reach)) if radial else Axis("Re E", (-reach, reach))
    if tab.own:
        x_axis = Axis("Re E", tab.extent and tab.extent.x)
    whole = density[3:] if cloud or not finer else finer.density
    top = round_up(1.15 * float(whole.max(initial=0)))
    if finer:
        edges, density, error = finer.edges, finer.density, finer.error
    hole = tab.has_uniform_phases and tab.chain.bias != 0
    title, caption = "Radial density", "The mean of ρ over each circle."
    if not radial:
        title, caption = "Along the real axis", "The eigenvalues' real parts."
    elif hole:
        caption = "The hole's eigenvalues have moved out to its rim."
    elif tab.has_uniform_phases:
        caption, top = "It converges on ρ. Near 0 the chain's finite size shows.", 0.2
    shown = table[table.energy <= 1.2 * reach]
    return Chart(
        title,
        caption,
        f"A histogram of the eigenvalues against {x_axis.label}.",
        x_axis,
        Axis("ρ" if radial else "density", (0, top) if len(edges) else None),
        (
            histogram("eigenvalues", MONTE_CARLO, edges, density, error),
            common.chosen_energy(abs(tab.energy) if radial else tab.energy.real),
            line("solver, without bias" if hole else "solver", SOLVER, shown.energy, shown.rho),
        ),
    )


def law_lines(x: Floats, values: Mapping[str, Floats]) -> tuple[Layer, ...]:
    """A curve for each law. One that holds nowhere here is empty, and not in the legend."""
    return tuple(
        line(
            name,
            _SMALL_ENERGY if name == SMALL_ENERGY else APPROXIMATION,
            *((x, law) if np.isfinite(law).any() else ()),
        )
        for name, law in values.items()
    )


def _along_line(tab: SpectrumModel) -> tuple[Floats, Floats, Floats, dict[str, Floats]]:
    """Re E, γ₀, its error, and the model's laws."""
    found = tab.line or GammaLine(np.empty(0, complex), _NOTHING, _NOTHING, 0)
    known = {} if tab.own else laws(tab.chain, found.energies)
    return found.energies.real, found.gamma, found.error, known


def _line_chart(
    tab: SpectrumModel,
    title: str,
    caption: str,
    y: Axis,
    columns: tuple[Floats, ...],
    *above: Layer,
) -> Chart:
    x, value, error = columns
    region, sampled = tab.region, tab.own is None
    low, high = value - error, value + error
    curve = line("Monte Carlo" if sampled else "this matrix", _CURVE, x, value)
    layers = (
        area("", MONTE_CARLO, x, *np.nan_to_num([low, high], posinf=0, neginf=0)),
        replace(curve, low=low, high=high) if sampled else curve,
        *above,
        common.chosen_energy(tab.energy.real),
    )
    place = f"At Im E = {tab.energy.imag:.4g}."
    return Chart(
        title,
        f"{place} {caption}",
        f"{title} against Re E. {place}",
        Axis("Re E", region and region.x),
        y,
        layers,
        constants={"Im E": tab.energy.imag},
    )


def gamma_chart(tab: SpectrumModel) -> Chart:
    x, gamma, error, known = _along_line(tab)
    cut, caption, heights = tab.potential_line, "Drag to zoom.", gamma
    if cut:
        # The axis leaves out the bottoms of the wells, which may be infinitely deep.
        heights = np.append(gamma, np.quantile(cut.gamma, [0.02, 1], method="lower"))
        caption = "One chain's potential tends to γ₀ as the chain grows."
        if tab.chain.bias:
            caption = "A long ring's potential is the larger of γ₀ and |h|."
    potential = line("potential", _THIN, *((cut.energies.real, cut.gamma) if cut else ()))
    y, above = Axis("γ₀", span(heights, headroom=0.1)), (*law_lines(x, known), potential)
    return _line_chart(tab, "γ₀ along a line", caption, y, (x, gamma, error), *above)


def length_chart(tab: SpectrumModel) -> Chart:
    x, gamma, error, known = _along_line(tab)
    length, length_error = localisation_length(gamma, error)
    y = Axis("1/γ₀", span(length, log=True) or ((1.0, 10.0) if len(x) else None), log=True)
    lengths = {name: 1 / np.where(law > 0, law, np.nan) for name, law in known.items()}
    caption = "Where it breaks off, γ₀ may be 0." if np.isnan(length).any() else "Drag to zoom."
    columns = x, length, length_error
    return _line_chart(tab, "Localisation length", caption, y, columns, *law_lines(x, lengths))
