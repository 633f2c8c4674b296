"""The plots that the commands write: their tables, on axes that fit whatever was asked for."""

from dataclasses import replace

import numpy as np

from nhdash.chains.models.chain import Chain
from nhdash.chains.models.weak_disorder import law_name, weak_disorder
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
from nhdash.computing.results import Complexes, Floats, finish
from nhdash.core.curves.solve import Curves
from nhdash.core.density.distribution import Derivatives
from nhdash.core.density.linear import linear_close_up, solve_linear
from nhdash.core.methods import METHODS, Method
from nhdash.core.montecarlo.run import Run

# A line through fewer points than this would suggest values that were never computed.
_FEWEST_JOINED = 20
_LOG_BEYOND = 1e6  # the ratio of the greatest value to the least


def _axis(label: str, *arrays: Floats, may_be_log: bool = False) -> Axis:
    values = np.concatenate(arrays)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    if may_be_log and 0 < _LOG_BEYOND * low < high:
        margin = 10 ** ((np.log10(high) - np.log10(low)) / 20)
        return Axis(label, (low / margin, high * margin), log=True)
    margin = (high - low or abs(high) or 1) / 20
    return Axis(label, (low - margin, high + margin))


def _chart(title: str, x: Axis, y: Axis, *layers: Layer, square: bool = False) -> Chart:
    return Chart(title, "", "", x, y, layers, square=square)


def graph(
    title: str, labels: tuple[str, str], x: Floats, y: Floats, error: Floats, sampled: bool = False
) -> Chart:
    """A solver's curve, or points with error bars if they are few or from Monte Carlo."""
    x, y, error = (column[np.argsort(x)] for column in (x, y, error))
    if sampled or len(x) < _FEWEST_JOINED:
        layer = points(labels[1], MONTE_CARLO if sampled else SOLVER, x, y, error)
        y_axis = _axis(labels[1], y, y - error, y + error, may_be_log=True)
    else:
        layer, y_axis = line(labels[1], SOLVER, x, y), _axis(labels[1], y, may_be_log=True)
    return _chart(title, _axis(labels[0], x), y_axis, layer)


def curves_charts(table: Curves, method: Method) -> list[Chart]:
    """γ and ρ, without the energies at which there is only a bound."""
    known = table[table.resolved]
    return [
        graph(
            f"{title}: {METHODS[method.name]}", ("E", symbol), known.energy, *values, method.samples
        )
        for title, symbol, values in (
            ("Lyapunov exponent", "γ", (known.gamma, known.gamma_error)),
            ("Density of states", "ρ", (known.rho, known.rho_error)),
        )
    ]


def _solved(title: str, energy: float, labels: tuple[str, str], *columns: Floats) -> Chart:
    """A graph of points, values and errors, without the values whose error is infinite."""
    x, y, error = (column[np.isfinite(columns[2])] for column in columns)
    return graph(common.with_energy(title, energy), labels, x, y, error)


def density_chart(energy: float, linear: bool, r: Floats, pdf: Floats, error: Floats) -> Chart:
    if linear:
        return _solved("Linearised map", energy, ("s", "density of s"), r, pdf, error)
    return _solved("Density P(r, E)", energy, ("r", "P(r, E)"), r, pdf, error)


def derivative_charts(energy: float, linear: bool, found: Derivatives) -> list[Chart]:
    x, first, second = ("s", "slope", "curvature") if linear else ("r", "dP/dr", "d²P/dr²")
    slope, curvature = (found.slope, found.slope_error), (found.curvature, found.curvature_error)
    return [
        density_chart(energy, linear, found.r, found.pdf, found.pdf_error),
        _solved("Slope of the density", energy, (x, first), found.r, *slope),
        _solved("Curvature of the density", energy, (x, second), found.r, *curvature),
    ]


def sample_chart(run: Run) -> Chart:
    """A histogram. That of the linearised map lies under the solver's curve."""
    x, y = ("s", "density of s") if run.settings.linear else ("r", "P(r, E)")
    layers = [common.run_histogram(run)]
    if run.settings.linear:
        whole = finish(solve_linear(run.settings.energy))
        solved = finish(linear_close_up(whole, run.settings.window))
        layers.append(line("solver", SOLVER, solved.s, solved.pdf))
    return _chart(
        common.with_energy(f"Histogram of {x}", run.settings.energy),
        Axis(x, run.settings.window),
        Axis(y, (0, round_up(1.05 * float(run.density.max())))),
        *layers,
    )


def coefficients_chart(symbol: str, powers: Floats, coefficients: Floats) -> Chart:
    sizes = np.abs(coefficients)
    return _chart(
        f"The series of {symbol}",
        _axis("power of E", powers),
        _axis("|coefficient|", sizes, may_be_log=True),
        points("positive", SOLVER, powers[coefficients > 0], sizes[coefficients > 0]),
        points(
            "negative",
            ESTIMATE._replace(weight=1),
            powers[coefficients < 0],
            sizes[coefficients < 0],
        ),
    )


def lyapunov_chart(chain: Chain, energies: Complexes, gamma: Floats, error: Floats) -> Chart:
    """γ against Re E or Im E, whichever changes more, with the model's law if it has one."""
    along_real = np.ptp(energies.real) >= np.ptp(energies.imag)
    label, x = ("Re E", energies.real) if along_real else ("Im E", energies.imag)
    chart = graph(f"Lyapunov exponent: {chain.label}", (label, "γ"), x, gamma, error, sampled=True)
    x, law = np.sort(x), weak_disorder(chain, energies[np.argsort(x)])
    if np.isnan(law).all():
        return chart
    if len(x) < _FEWEST_JOINED:
        layer = points(law_name(chain), SOLVER, x[np.isfinite(law)], law[np.isfinite(law)])
    else:
        layer = line(law_name(chain), SOLVER, x, law)
    return replace(chart, layers=(*chart.layers, layer))
