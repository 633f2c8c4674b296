"""Measurements on the solved curves: maxima, slopes and fits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import Chebyshev, Polynomial

from nhdash.core.curves import Curves, solve_curves
from nhdash.core.density import Density, zoom_density
from nhdash.core.paper.series import Series
from nhdash.core.results import Estimate, Floats, finish, result_of
from nhdash.inputs import check_real

MIN_WIDTH = 1e-5
MAX_WIDTH = 10


@dataclass(frozen=True, eq=False)
class Peak:
    """The maximum of ρ, and ρ with its slope on the energies `around` it."""

    energy: Estimate
    rho: Estimate
    around: Curves
    slope: Floats


def locate_peak() -> Iterator[Peak | None]:
    """Long work: `peak`."""
    around = yield from result_of(solve_curves(np.linspace(1.1, 1.22, 121)))

    def summit(degree: int) -> tuple[float, float]:
        near = around[np.argmax(around.rho) + np.arange(-10, 11)]
        fit = Chebyshev.fit(near.energy, near.rho, degree)
        energy = scipy.optimize.brentq(fit.deriv(), *fit.domain)
        return energy, float(fit(energy))

    (energy, rho), (rough_energy, rough_rho) = summit(8), summit(5)
    noise = around.rho_error.max()
    # An error in ρ that varied from point to point would move the maximum by about this much.
    curvature = np.abs(np.diff(around.rho, 2)[np.argmax(around.rho)]) / 1e-3**2
    shift = noise / 1e-3 / curvature
    yield Peak(
        Estimate(energy, float(abs(energy - rough_energy) + shift)),
        Estimate(rho, float(abs(rho - rough_rho) + noise)),
        around,
        np.gradient(around.rho, around.energy, edge_order=2),
    )


def peak() -> Peak:
    """Where ρ is greatest: near 2/√3 = 1.15470, where the paper put it, but not there.

    >>> round(peak().energy.value, 5)
    1.16975
    """
    return finish(locate_peak())


@dataclass(frozen=True, eq=False)
class CloseUp:
    """P and dP/dr across a window, and the maximum of P, if the window holds one."""

    density: Density
    r: Floats
    pdf: Floats
    slope: Floats
    maximum: Estimate | None

    def describe_maximum(self, name: str, point: float) -> str:
        """Where the maximum lies from a named point, in a sentence."""
        if self.maximum is None:
            return "P has no maximum inside this window."
        offset = self.maximum.value - point
        side = "below" if offset < 0 else "above"
        return f"P is greatest at r = {self.maximum}, which is {abs(offset):.2g} {side} {name}."


def window_around(centre: float, width: float) -> tuple[float, float]:
    """A window of r, moved up if it would reach below 0."""
    low = max(centre - width / 2, 0.0)
    return low, low + width


def check_width(width: object) -> float:
    """The width of a close-up."""
    return check_real("width", width, MIN_WIDTH, MAX_WIDTH)


def _smooth_slope(r: Floats, pdf: Floats, noise: float) -> Floats | None:
    """The slope of a low polynomial, if one matches P to well within the solver's error.

    In a very narrow window, differences would magnify that error into false spikes.
    """
    for degree in (3, 6, 12):
        if np.abs((fit := Chebyshev.fit(r, pdf, degree))(r) - pdf).max() <= noise:
            return fit.deriv()(r)
    return None


def close_up(whole: Density, window: tuple[float, float]) -> Iterator[CloseUp | None]:
    """Long work: solve again with finer panels in the window, and measure P there."""
    density = yield from result_of(zoom_density(whole, window))
    r = np.linspace(max(window[0], 0), max(window[1], 0), 401)
    step = (window[1] - window[0]) / 400

    def slope(at: Floats, step: float = step) -> Floats:
        # P is odd in r, which serves the differences that reach below 0.
        behind = np.sign(at - step) * density.pdf(np.abs(at - step))
        return (density.pdf(at + step) - behind) / (2 * step)

    pdf, maximum = density.pdf(r), None
    yield None
    if 0 < (top := int(np.argmax(pdf))) < len(r) - 1:
        best = scipy.optimize.minimize_scalar(
            lambda offset: -density.pdf(r[top] + offset * step),
            bounds=(-1, 1),
            options={"xatol": 1e-4},
        )
        at = r[top] + best.x * step
        # The maximum may be anywhere that P is within twice its error of the greatest value.
        offsets = step * np.geomspace(1e-4, 400, 60)
        drops = -best.fun - np.maximum(density.pdf(at + offsets), density.pdf(np.abs(at - offsets)))
        clear = offsets[drops > 2 * density.pdf_error(at)]
        maximum = Estimate(float(at), float(clear[0] if len(clear) else offsets[-1]))
    smooth = _smooth_slope(r, pdf, 0.05 * density.pdf_error(r[::40]).min())
    yield CloseUp(density, r, pdf, slope(r) if smooth is None else smooth, maximum)


@dataclass(frozen=True)
class LifshitzFit:
    """log(1 − N) ≈ offset − (log_weight·log(1/δ) + weight)/√δ, with δ = 2 − E. Only a fit."""

    offset: float
    log_weight: float
    weight: float
    worst_misfit: float  # in log(1 − N)

    def __call__(self, energy: Floats) -> Floats:
        return np.exp(_lifshitz_terms(energy) @ [self.offset, self.log_weight, self.weight])


def _lifshitz_terms(energy: Floats) -> Floats:
    gap = 2 - energy
    return np.stack([np.ones_like(gap), np.log(gap) / np.sqrt(gap), -1 / np.sqrt(gap)], axis=-1)


def fit_lifshitz(table: Curves) -> LifshitzFit:
    """A state at 2 − δ needs about 1/√δ sites whose phases agree to within a power of δ."""
    tail = table[(table.energy >= 1.9) & (table.fraction_outside > 0)]
    terms, logs = _lifshitz_terms(tail.energy), np.log(tail.fraction_outside)
    offset, log_weight, weight = best = np.linalg.lstsq(terms, logs)[0]
    return LifshitzFit(offset, log_weight, weight, np.abs(terms @ best - logs).max())


def fit_small_energy(table: Curves) -> tuple[Estimate, Estimate]:
    """k₁ and k₂ in γ = k₁E² + k₂E⁴ + …, from E ≤ 0.3. Errors: how far a third term moves them."""
    small = table[(table.energy > 0) & (table.energy <= 0.3)]
    squares = small.energy**2
    line, parabola = (
        Polynomial.fit(squares, small.gamma / squares, n).convert().coef for n in (1, 2)
    )
    first, second = (Estimate(line[n], 1.2 * abs(parabola[n] - line[n])) for n in (0, 1))
    return first, second


@dataclass(frozen=True, eq=False)
class RootTest:
    """|a₂ₙ|^(−1/2n), which tends to the radius of convergence, and its fit by scale·n^(−ν)."""

    n: Floats
    radii: Floats
    scale: float
    exponent: Estimate


def root_test(series: Series) -> RootTest:
    """Fit from n = 11, as the paper does. The error is only the scatter about the line."""
    n = series.powers / 2
    radii = np.abs(series.coefficients) ** (-1 / series.powers)
    (slope, offset), covariance = np.polyfit(np.log(n[10:]), np.log(radii[10:]), 1, cov=True)
    return RootTest(n, radii, np.exp(offset), Estimate(-slope, np.sqrt(covariance[0, 0])))
