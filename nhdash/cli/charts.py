"""The commands' pictures: the page's charts fitted to what was asked for, and plain graphs.

The tabs are slow to import, so a command that writes only a table leaves them alone.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from nhdash.chains.growth.measure import GammaLine
from nhdash.chains.growth.scans import GammaMap
from nhdash.chains.growth.thouless import Rho
from nhdash.chains.models.chain import Chain
from nhdash.chains.models.weak_disorder import laws
from nhdash.chains.plane.matrix_maps import MatrixMap
from nhdash.chains.ratios import ComplexRatios, Ratios
from nhdash.chains.spectra.cloud import view_cloud
from nhdash.chains.spectra.spectrum import Spectrum
from nhdash.charts import (
    ESTIMATE,
    MONTE_CARLO,
    SOLVER,
    Axis,
    Chart,
    Layer,
    common,
    line,
    points,
    round_up,
)
from nhdash.computing.results import Complexes, Counts, Floats, finish
from nhdash.core.curves.solve import Curves
from nhdash.core.density.linear import linear_close_up, solve_linear
from nhdash.core.density.stepped import SteppedDensity
from nhdash.core.methods import METHODS, Method
from nhdash.core.montecarlo.run import Run
from nhdash.core.resonances import Resonance
from nhdash.core.roughness.measure import Roughness

_PIXELS = 301
# Eigenvalues are far if they lie more than the bulk's width beyond it.
_BULK = (0.1, 0.9)
# Beyond this power of ten, a density of eigenvalues could overflow a picture's single floats.
_PLAIN_POWERS = 9
# The least width of the axes, as a fraction of their distance from 0.
_NARROWEST = 1e-10
# A line through fewer points than this would suggest values that were never computed.
_FEWEST_JOINED = 20
_LOG_BEYOND = 1e6  # the ratio of the greatest value to the least

# The title and the symbol of each column of `Curves` that is drawn.
_CURVES = {
    "gamma": ("Lyapunov exponent", "γ"),
    "rho": ("Density of states", "ρ"),
    "rho_slope": ("Slope of ρ", "dρ/dE"),
    "rho_curvature": ("Curvature of ρ", "d²ρ/dE²"),
    "variance": ("Variance of log|ψ| per site", "σ²"),
}


# The page's charts.


def roughness_plot(found: Roughness) -> Chart:
    from nhdash.tabs.roughness import roughness_chart

    title = {
        "density": f"Roughness of P(r = {found.r:.6g})",
        "linear": f"Roughness of the linearised map (s = {found.r:.6g})",
        "rho": "Roughness of ρ",
    }
    return roughness_chart(common.with_energy(title[found.of], found.energy), found)


def sample_chart(run: Run | Ratios | ComplexRatios) -> Chart:
    """A histogram in its own window. That of the linearised map lies under the solver's curve."""
    from nhdash.tabs.microscope.linear_charts import linear_chart
    from nhdash.tabs.overview.charts import density_chart
    from nhdash.tabs.spectrum.ratios import complex_ratio_picture, ratio_histogram

    if isinstance(run, ComplexRatios):
        chart = complex_ratio_picture(run.energy, run)
        return replace(chart, title=f"{chart.title}: {run.chain and run.chain.label}")
    if isinstance(run, Ratios):
        chart = ratio_histogram(run.energy, run)
        chart = replace(chart, title=f"Histogram of {chart.title}: {run.chain and run.chain.label}")
    elif run.settings.linear:
        whole = finish(solve_linear(run.settings.energy))
        solved = finish(linear_close_up(whole, run.settings.window))
        chart = linear_chart(run.settings.energy, run, solved)
    else:
        chart = density_chart(run.settings.energy, run, None)
    window, top = (run.edges[0], run.edges[-1]), round_up(1.25 * float(run.density.max()))
    return replace(chart, x=Axis(chart.x.label, window), y=Axis(chart.y.label, (0, top)))


def spectrum_chart(label: str, found: Spectrum, show_far: bool) -> Chart:
    """Eigenvalues of any scale. The title counts those that are left outside."""
    from nhdash.tabs.spectrum.eigenvalues import fit_region
    from nhdash.tabs.spectrum.plane import eigenvalues_chart

    values, unit = _in_units(found.eigenvalues[np.isfinite(found.eigenvalues)])
    region = fit_region(values if show_far else _without_far(values), _NARROWEST)
    view = finish(view_cloud(replace(found, eigenvalues=values), region, _PIXELS))
    if outside := len(found.eigenvalues) - view.inside:
        label += f" ({outside} {'lies' if outside == 1 else 'lie'} outside)"
    chart = eigenvalues_chart(label, region, view)
    return replace(chart, x=Axis(f"Re E{unit}", region.x), y=Axis(f"Im E{unit}", region.y))


def _in_units(values: Complexes) -> tuple[Complexes, str]:
    """The values, divided by a power of ten if they are extreme, and the axes' words for it."""
    greatest = float(np.abs([values.real, values.imag]).max(initial=0))
    power = max(math.floor(math.log10(greatest)), -307) if greatest else 0
    return (values, "") if abs(power) <= _PLAIN_POWERS else (values / 10.0**power, f" / 1e{power}")


def _without_far(values: Complexes) -> Complexes:
    if not len(values):
        return values
    parts = np.array([values.real, values.imag])
    # The ends of the bulk are values themselves, so a few eigenvalues are all shown.
    low = np.quantile(parts, _BULK[0], axis=1, method="lower", keepdims=True)
    high = np.quantile(parts, _BULK[1], axis=1, method="higher", keepdims=True)
    if (width := (high - low).max()) <= 1e-9 * np.abs([low, high]).max():  # one value, to rounding
        return values
    return values[((parts >= low - width) & (parts <= high + width)).all(axis=0)]


def lyapunov_map_charts(chain: Chain, found: GammaMap) -> list[Chart]:
    """γ₀ of a model over a region, and its ρ if there is one."""
    from nhdash.tabs.spectrum import plane

    charts = [plane.values_over("γ₀ over the plane", "γ₀", found.region, found.gamma)]
    if found.rho and np.isfinite(found.rho.value).any():
        charts.append(plane.rho_over(found.region, found))
    return [replace(chart, title=f"{chart.title}: {chain.label}") for chart in charts]


def matrix_map_chart(label: str, found: MatrixMap) -> Chart:
    """The winding number, the pseudospectrum, the potential or γ₀ of one finite chain."""
    from nhdash.tabs.spectrum import plane

    if name := {"gamma": "γ₀", "potential": "Potential"}.get(found.kind):
        return plane.values_over(f"{name} of one chain: {label}", name, found.region, found.values)
    draw = plane.winding_over if found.kind == "winding" else plane.pseudospectrum_over
    chart = draw(found.region, found)
    return replace(chart, title=f"{chart.title}: {label}")


# Graphs of a table's columns, whose rows may be few, and in any order.


def _axis(label: str, *arrays: Floats, may_be_log: bool = False) -> Axis:
    values = np.concatenate(arrays)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if may_be_log and 0 < _LOG_BEYOND * low < high:
        margin = 10 ** ((np.log10(high) - np.log10(low)) / 20)
        return Axis(label, (low / margin, high * margin), log=True)
    margin = (high - low or abs(high) or 1) / 20
    return Axis(label, (low - margin, high + margin))


def _curve(name: str, x: Floats, y: Floats, error: Floats | None = None) -> Layer:
    """A line, or points with error bars if they are few."""
    if len(x) < _FEWEST_JOINED:
        return points(name, SOLVER, x, y, error)
    return line(name, SOLVER, np.sort(x), y[np.argsort(x)])


def _graph(title: str, x_label: str, y_label: str, *layers: Layer) -> Chart:
    """On axes that hold every point and every error bar."""
    heights = (y for layer in layers for y in (layer.y, layer.low, layer.high) if y is not None)
    x_axis = _axis(x_label, *(layer.x for layer in layers))
    return Chart(title, "", "", x_axis, _axis(y_label, *heights, may_be_log=True), layers)


def curves_charts(table: Curves, method: Method) -> list[Chart]:
    """γ, ρ and any further columns, without the energies at which there is only a bound."""
    known, charts = table[table.resolved], []
    for name, (title, symbol) in _CURVES.items():
        if name in known.columns():
            values = known.energy, getattr(known, name), getattr(known, f"{name}_error")
            layer = (
                points(symbol, MONTE_CARLO, *values) if method.samples else _curve(symbol, *values)
            )
            charts.append(_graph(f"{title}: {METHODS[method.name]}", "E", symbol, layer))
    return charts


def density_charts(energy: float, linear: bool, columns: Mapping[str, Floats]) -> list[Chart]:
    """The density and any derivatives of it, without the values whose error is infinite."""
    titles = {
        "density": "Linearised map" if linear else "Density P(r, E)",
        "slope": "Slope of the density",
        "curvature": "Curvature of the density",
    }
    symbols = ("density of s", "slope", "curvature") if linear else ("P(r, E)", "dP/dr", "d²P/dr²")
    charts = []
    for (name, title), symbol in zip(titles.items(), symbols, strict=True):
        if name in columns:
            known = np.isfinite(error := columns[f"{name}_error"])
            layer = _curve(symbol, columns["r"][known], columns[name][known], error[known])
            heading = common.with_energy(title, energy)
            charts.append(_graph(heading, "s" if linear else "r", symbol, layer))
    return charts


def stepped_chart(
    density: SteppedDensity, window: tuple[float, float], chosen: Mapping[str, Floats] | None
) -> Chart:
    """Pₙ at the `chosen` rows, or else across the window with its spikes."""
    from nhdash.core.drawing import stepped_height, stepped_points

    title = common.with_energy(
        f"Pₙ for n = {density.after} from r₀ = {density.start:g}", density.energy
    )
    if chosen:
        known = np.isfinite(error := chosen["density_error"])
        layer = _curve("Pₙ(r)", chosen["r"][known], chosen["density"][known], error[known])
        return _graph(title, "r", "Pₙ(r)", layer)
    pdf = density.pdf(r := stepped_points(density, window))
    y = Axis("Pₙ(r)", (0, round_up(1.3 * stepped_height(density, window, pdf))))
    return Chart(title, "", "", Axis("r", window), y, (line("Pₙ(r)", SOLVER, r, pdf),))


def resonances_chart(found: Sequence[Resonance]) -> Chart:
    """Each resonance's order against its energy."""
    layers = tuple(
        points(name, look, [each.energy for each in group], [each.order for each in group])
        for name, look, group in (
            ("leading", ESTIMATE, [each for each in found if each.leading]),
            ("others", SOLVER, [each for each in found if not each.leading]),
        )
    )
    orders = Axis("order", (0, found[-1].order + 1))
    return Chart("Resonances", "", "", Axis("E", (0, 2)), orders, layers)


def coefficients_chart(symbol: str, powers: Counts, coefficients: Floats) -> Chart:
    """The size of each coefficient, marked by its sign."""
    above, below = coefficients > 0, coefficients < 0
    positive = points("positive", SOLVER, powers[above], coefficients[above])
    negative = points("negative", ESTIMATE._replace(weight=1), powers[below], -coefficients[below])
    return _graph(f"The series of {symbol}", "power of E", "|coefficient|", positive, negative)


def profile_chart(label: str, weight: Floats) -> Chart:
    """The summed profile of the states, against the site."""
    layer = _curve("weight", np.arange(len(weight), dtype=float), weight)
    chart = _graph(f"Summed profile: {label}", "site", "weight", layer)
    # From 0, or the flat profile of a clean ring would show its rounding errors.
    return replace(chart, y=Axis("weight", (0, 1.05 * float(weight.max()))))


def lyapunov_charts(chain: Chain, found: GammaLine, rho: Rho | None) -> list[Chart]:
    """γ with the model's laws, and any ρ, against Re E or Im E, whichever changes more."""
    from nhdash.tabs.spectrum.charts import law_lines

    energies = found.energies
    along_real = np.ptp(energies.real) >= np.ptp(energies.imag)
    label, x = ("Re E", energies.real) if along_real else ("Im E", energies.imag)
    measured = points("γ", MONTE_CARLO, x, found.gamma, found.error)
    chart = _graph(f"Lyapunov exponent: {chain.label}", label, "γ", measured)
    # A law may diverge at a band's edge, so it has no say in the axes.
    order = np.argsort(x)
    known = law_lines(x[order], laws(chain, energies[order]))
    if len(x) < _FEWEST_JOINED:
        known = tuple(replace(layer, kind="points") for layer in known)
    charts = [replace(chart, layers=(measured, *known))]
    if rho and np.isfinite(rho.value).any():
        title = f"Density of states, as means within δ = {rho.delta:.3g}"
        charts.append(_graph(title, label, "ρ", points("ρ", MONTE_CARLO, x, rho.value, rho.error)))
    return charts
