"""γ₀ to second order in the disorder, inside the band, and the exact γ₀ of a Cauchy potential.

Write ψₙ = A·e^{ikn} + B·e^{−ikn} at E = 2·cos k. A site scatters one wave into the other with a
small amplitude ε. Averaged over the fast phase 2kn, x = log |B/A| diffuses without drift, with a
variance D(x) for each site, so its density is proportional to 1/D. The norm then grows at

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
from nhdash.computing.results import Floats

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


def _von_mises_variance(kappa: float) -> float:
    """That of the wrapped normal distribution with the same ⟨cos φ⟩. It tends to 1/κ."""
    mean = scipy.special.i1e(kappa) / scipy.special.i0e(kappa)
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


def weak_disorder(chain: Chain, energies: ArrayLike) -> Floats:
    """The model's law for γ₀, however strong its disorder is, and nan where there is none."""
    points, parameter = np.asarray(energies, complex), chain.parameter or 0
    if chain.model == "hn-cauchy":  # Lloyd's model: the clean chain, w further from the axis
        return np.arccosh((points.real + 1j * (np.abs(points.imag) + parameter)) / 2).real
    values = np.full(points.shape, np.nan)
    if chain.model in _LAWS:
        inside = (points.imag == 0) & (np.abs(points.real) < 2)
        values[inside] = _LAWS[chain.model](parameter, points.real[inside])
    return values


def law_name(chain: Chain) -> str:
    """What `weak_disorder` gives, for a legend. It is empty for a model without a law."""
    if chain.model == "hn-cauchy":
        return "exact (Lloyd)"
    return "weak disorder" if chain.model in _LAWS else ""
