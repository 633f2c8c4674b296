"""Formulas for γ₀: at weak disorder inside the band, at small E, and for a Cauchy potential.

For the first, write ψₙ = A·e^{ikn} + B·e^{−ikn} at E = 2·cos k. A site scatters one wave into the
other with a small amplitude ε. Averaged over the fast phase 2kn, x = log |B/A| diffuses without
drift, with a variance D(x) for each site, so its density is proportional to 1/D. The norm grows at

    γ₀ = −Re⟨ε²⟩/2 + 1/(2·∫dx/D).

In a Hermitian chain the integral diverges, which leaves Thouless's law. At E = 0 the phase 4kn
does not average out, and the law is another. This is perturbation theory, not a proof.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from nhdash.chains.models.chain import Chain
from nhdash.computing.results import Complexes, Floats

IN_BAND, SMALL_ENERGY = "weak disorder", "small E (heuristic)"

# γ₀/⟨V²⟩ at E = 0 (Kappus and Wegner; Derrida and Gardner). It is 12/105.045.
_BAND_CENTRE = (math.gamma(3 / 4) / math.gamma(1 / 4)) ** 2


def _real_potential(variance: float, energy: Floats) -> Floats:
    return variance * np.where(energy == 0, _BAND_CENTRE, 1 / (2 * (4 - energy**2)))


def _hoppings(variance: float, energy: Floats) -> Floats:
    """For log t of this variance. At E = 0, log |ψ| is a random walk without drift."""
    return np.where(energy == 0, 0, 2 * variance / (4 - energy**2))


def _complex_potential(mean_square: float, energy: Floats) -> Floats:
    """⟨ε²⟩ = 0 and D = ⟨|ε|²⟩·(2 + cosh 2x). At E = 0 the bracket gains cos(2·arg(B/A))."""
    factor = np.where(energy == 0, 2 / math.pi, math.sqrt(3) / (2 * math.acosh(2)))
    return factor * mean_square / (4 - energy**2)


def _phases(variance: float, energy: Floats) -> Floats:
    """For each hopping's phase of this variance, ε is real and D = ⟨ε²⟩·(1 + E² + cosh 2x)."""
    angle = np.maximum(2 * np.arcsinh(np.abs(energy) / math.sqrt(2)), 1e-100)  # arccosh(1 + E²)
    return variance / (4 - energy**2) * (np.sinh(angle) / angle - 1)


def _von_mises_mean(kappa: float) -> float:
    """⟨cos φ⟩."""
    return float(scipy.special.i1e(kappa) / scipy.special.i0e(kappa))


def _von_mises_variance(kappa: float) -> float:
    """That of the wrapped normal distribution with the same ⟨cos φ⟩. It tends to 1/κ."""
    mean = _von_mises_mean(kappa)
    return -2 * math.log(mean) if mean > 0 else math.nan


# Each takes the model's parameter, and real energies inside the band.
_LAWS: dict[str, Callable[[float, Floats], Floats]] = {
    "arc": lambda width, energy: _phases(width**2 / 12, energy),
    "von-mises": lambda kappa, energy: _phases(_von_mises_variance(kappa), energy),
    "hn-box": lambda w, energy: _real_potential(w**2 / 3, energy),
    "hn-binary": lambda w, energy: _real_potential(w**2, energy),
    "complex-box": lambda w, energy: _complex_potential(2 * w**2 / 3, energy),
    "dyson": lambda w, energy: _hoppings(w**2 / 3, energy),
}


# ⟨b⟩ for the product b of a bond's two hoppings, from the model's parameter. It is real, and is the
# square of one hopping's mean. The law needs |⟨b²⟩| < 1, which fewer than three roots do not have.
_BOND_MEANS: dict[str, Callable[[float], float]] = {
    "phase": lambda _: 0,
    "arc": lambda width: float(np.sinc(width / (2 * math.pi))) ** 2,
    "von-mises": lambda kappa: _von_mises_mean(kappa) ** 2,
    "roots": lambda order: 0 if order > 2 else math.nan,
}


def small_energy_law(mean: float, energies: Complexes) -> Floats:
    """γ₀ to order |E|², where bonds of modulus 1 have this real mean m. It is a heuristic.

    The amplitudes on the even and on the odd sites kick each other, so that log r diffuses. With
    κ = −2m·cos(2·arg E)/(1 + m²), the density of r tends to a multiple of r/(1 − 2κr² + r⁴), and

        γ₀ = (|E|²/4)·(1 + m²)/(1 − m²)·[κ + √(1 − κ²)/arccos(−κ)].
    """
    angle = np.arccos(2 * mean * np.cos(2 * np.angle(energies)) / (1 + mean**2))  # arccos(−κ)
    bracket = angle * scipy.special.spherical_jn(1, angle)  # sin a/a − cos a, also for a small a
    return np.asarray(np.abs(energies) ** 2 / 4 * (1 + mean**2) / (1 - mean**2) * bracket)


def laws(chain: Chain, energies: ArrayLike) -> dict[str, Floats]:
    """The model's laws for γ₀, by their names in a legend. They are nan where they do not hold."""
    points, parameter = np.asarray(energies, complex), chain.parameter or 0
    if chain.model == "hn-cauchy":  # Lloyd's model: the clean chain, w further from the axis
        shifted = points.real + 1j * (np.abs(points.imag) + parameter)
        return {"exact (Lloyd)": np.arccosh(shifted / 2).real}
    found, is_small = {}, np.zeros(points.shape, bool)
    if chain.model in _BOND_MEANS:
        mean = _BOND_MEANS[chain.model](parameter)
        is_small = np.abs(points) < 1 - mean
        found[SMALL_ENERGY] = np.full(points.shape, np.nan)
        if is_small.any():
            found[SMALL_ENERGY][is_small] = small_energy_law(mean, points[is_small])
    if chain.model in _LAWS:
        inside = (points.imag == 0) & (np.abs(points.real) < 2) & ~is_small
        found[IN_BAND] = np.full(points.shape, np.nan)
        found[IN_BAND][inside] = _LAWS[chain.model](parameter, points.real[inside])
    return found


def weak_disorder(chain: Chain, energies: ArrayLike) -> Floats:
    """The law that holds at each energy, however strong the disorder is, or else nan."""
    return np.asarray(
        np.fmax.reduce([np.full(np.shape(energies), np.nan), *laws(chain, energies).values()])
    )
