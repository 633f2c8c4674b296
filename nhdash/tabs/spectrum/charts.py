"""The Spectrum tab's charts along a line: of eigenvalues, of γ₀ and its inverse, and of r."""

from dataclasses import replace

import numpy as np

from nhdash.chains.growth.scans import law_name, localisation_length, weak_disorder
from nhdash.chains.ratios import Ratios
from nhdash.chains.spectra.cloud import is_radial
from nhdash.charts import (
    APPROXIMATION,
    MONTE_CARLO,
    SOLVER,
    Axis,
    Chart,
    area,
    common,
    histogram,
    line,
    round_up,
    span,
)
from nhdash.computing.results import Floats
from nhdash.core.atlas import Slice
from nhdash.tabs.spectrum.model import SpectrumModel, complex_text

_NOTHING = np.empty(0)
_CURVE = MONTE_CARLO._replace(weight=0.7)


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


def _along_line(tab: SpectrumModel) -> tuple[Floats, Floats, Floats, Floats]:
    """Re E, γ₀, its error, and the model's law."""
    found, own = tab.line, tab.own
    if not found:
        return (_NOTHING,) * 4
    law = np.full(len(found.gamma), np.nan) if own else weak_disorder(tab.chain, found.energies)
    return found.energies.real, found.gamma, found.error, law


def _line_chart(
    tab: SpectrumModel, title: str, caption: str, y: Axis, columns: tuple[Floats, ...]
) -> Chart:
    x, value, error, law = columns
    known, region, sampled = np.isfinite(law).any(), tab.region, tab.own is None
    low, high = value - error, value + error
    curve = line("Monte Carlo" if sampled else "this matrix", _CURVE, x, value)
    layers = (
        area("", MONTE_CARLO, x, *np.nan_to_num([low, high], posinf=0, neginf=0)),
        replace(curve, low=low, high=high) if sampled else curve,
        line(law_name(tab.chain) or "law", APPROXIMATION, *((x, law) if known else ())),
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
    columns = _along_line(tab)
    y = Axis("γ₀", span(columns[1], headroom=0.1))
    return _line_chart(tab, "γ₀ along a line", "Drag to zoom.", y, columns)


def length_chart(tab: SpectrumModel) -> Chart:
    x, gamma, error, law = _along_line(tab)
    length, length_error = localisation_length(gamma, error)
    limits = span(length, log=True) or ((1.0, 10.0) if len(x) else None)
    columns = x, length, length_error, 1 / np.where(law > 0, law, np.nan)
    caption = "Where it breaks off, γ₀ may be 0." if np.isnan(length).any() else "Drag to zoom."
    return _line_chart(tab, "Localisation length", caption, Axis("1/γ₀", limits, log=True), columns)


def ratio_histogram(energy: complex, run: Ratios | None, solved: Slice | None = None) -> Chart:
    """The histogram of r, beside the paper's P if that is given."""
    bars = (run.edges, run.density, run.density_error) if run else ()
    # A singular measure has bins that grow without limit, and they must not flatten the rest.
    tall = min(run.density.max(), 3 * np.quantile(run.density, 0.97) or np.inf) if run else 0
    return Chart(
        f"r at E = {complex_text(energy)}",
        "The ratio of neighbouring |ψ|, with h = 0. Drag to zoom.",
        "A histogram of the ratio of the moduli of ψ on neighbouring sites, without bias.",
        Axis("r", run.window if run else None),
        Axis("density", (0, round_up(1.15 * float(tall))) if run else None),
        (
            histogram(
                "this matrix" if run and not run.chain else "Monte Carlo", MONTE_CARLO, *bars
            ),
            line(
                "P of uniform phases",
                SOLVER._replace(weight=0.7),
                *((solved.r, solved.pdf) if solved else ()),
            ),
        ),
    )


def ratios_chart(tab: SpectrumModel) -> Chart:
    chart = ratio_histogram(tab.energy, tab.ratios, tab.solver_density)
    caption = chart.caption
    if tab.own:
        caption = "|ψₙ₊₁/ψₙ| at each bond, once its two hoppings are made equal in modulus."
    elif tab.choices.model == "sign":
        caption = "Drag to zoom: at E = 1 it is singular at every scale."
    return replace(chart, caption=caption, x=Axis("r", chart.x.limits or tab.choices.r_range))
