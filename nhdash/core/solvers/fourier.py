"""The density of x = Σ (−a)ⁿ·yₙ², with yₙ uniform on (0, 1), from its characteristic function.

That is Π q((−a)ⁿ·k), where q(k) = ⟨exp(i·k·y²)⟩. For a near 1 it falls fast, so few terms do.
"""

import math

import numpy as np
import scipy

from nhdash.computing.results import Complexes, Floats, LongWork
from nhdash.core.solvers import iteration
from nhdash.core.solvers.iteration import Solution

_REACH = 16  # in standard deviations; the density is far below rounding there
_CUMULANTS = 24  # they fall by a factor of five each, for an argument of at most 1
_NEGLIGIBLE = 1e-17


def deviation(decay: float) -> float:
    """The standard deviation of x, for a = exp(−decay)."""
    return math.sqrt(4 / 45 / -math.expm1(-2 * decay))


def _log_series() -> Floats:
    """The coefficients of log q in powers of i·k, from those of q."""
    q = np.array([1 / math.factorial(m) / (2 * m + 1) for m in range(_CUMULANTS + 1)])
    log = np.zeros_like(q)
    for m in range(1, len(q)):
        log[m] = q[m] - (np.arange(m) * log[:m]) @ q[m:0:-1] / m
    return log


def _characteristic(k: Floats, decay: float) -> Complexes:
    """That of x less its mean, at k > 0. The factors of small argument sum in closed form."""
    product = np.ones(len(k), complex)
    count = math.ceil(max(math.log(k.max()), 0) / decay)
    for n in range(count):
        size = k * math.exp(-n * decay)
        root = np.sqrt(2 * size / np.pi)
        sine, cosine = scipy.special.fresnel(root)
        factor = (cosine + 1j * sine) / root * np.exp(-1j * size / 3)
        product *= factor.conj() if n % 2 else factor
    powers = np.arange(2, _CUMULANTS + 1)
    sums = 1 / np.where(powers % 2, 1 + np.exp(-powers * decay), -np.expm1(-powers * decay))
    argument = 1j * (-1) ** count * math.exp(-count * decay) * k
    return product * np.exp(argument[:, None] ** powers @ (_log_series()[2:] * sums))


def solve(decay: float) -> LongWork[Solution]:
    """Long work: the density of (x − mean)/deviation, for a = exp(−decay)."""
    count = 64
    while True:
        k = np.pi / _REACH * np.arange(1, count + 1)
        terms = np.append(0.5, _characteristic(k / deviation(decay), decay)) / _REACH
        if np.abs(terms[count // 2 :]).max() < _NEGLIGIBLE:
            break
        count *= 2
        yield None

    def density(z: Floats, kept: int) -> Floats:
        return np.polyval(terms[kept::-1], np.exp(-1j * np.pi / _REACH * z)).real

    yield from iteration.tabulate(
        lambda z: density(z, count // 2),
        lambda z: density(z, count // 3),
        np.linspace(-_REACH, _REACH, 33),
    )
