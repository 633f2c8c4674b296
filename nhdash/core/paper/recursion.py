"""The paper's all-orders recursion for P = Σ E²ᵐ·Pₘ/4ᵐ, in exact rationals.

With y = 1/(1 + r⁴), an even order is r·p(y) and an odd one r³·p(y), for a polynomial p. Its
coefficient of yⁿ is the paper's coefficient of fₙ or gₙ.
"""

from collections.abc import Iterator
from math import factorial
from typing import NamedTuple

from flint import fmpq, fmpq_poly

_Y = fmpq_poly([0, 1])
_FLOW = -4 * _Y * (1 - _Y)  # r·dy/dr


class Order(NamedTuple):
    """The polynomial of Pₘ/4ᵐ, and the integrals of Pₘ/4ᵐ and of Pₘ/4ᵐ·log r.

    For even m, the integrals are in units of π.
    """

    polynomial: fmpq_poly
    mass: fmpq
    log_moment: fmpq


def _shifted_square(p: fmpq_poly, shift: int) -> fmpq_poly:
    """(shift + r·d/dr)² p."""
    for _ in range(2):
        p = shift * p + _FLOW * p.derivative()
    return p


def _times_r4(p: fmpq_poly) -> fmpq_poly:
    return (1 - _Y) * p.right_shift(1)


def _apply_m(p: fmpq_poly, odd: bool) -> fmpq_poly:
    """The paper's M, from an order of one parity to the next."""
    return _shifted_square(p, 2) if odd else _shifted_square(p, 0) * _Y // (1 - _Y)


def _apply_l(p: fmpq_poly, odd: bool) -> fmpq_poly:
    """The paper's L, as r⁻²·L·r² = M·r⁴."""
    return _times_r4(_shifted_square(p, 6)) if odd else _shifted_square(p, 4)


def _weighted(terms: list[fmpq_poly], offset: int) -> fmpq_poly:
    """Σ termsₙ/((n + offset)!)², with n from 1."""
    return sum((p / factorial(n + offset) ** 2 for n, p in enumerate(terms, 1)), fmpq_poly())


def _integrals(p: fmpq_poly, odd: bool) -> tuple[fmpq, fmpq]:
    """By the paper's recursions for Jₙ and Lₙ (odd), or Iₙ/π and Kₙ/π (even)."""
    mass, log_moment = fmpq(0), fmpq(0)
    plain, logged = fmpq(1, 4), fmpq(0)
    for n in range(2 if odd else 1, p.degree() + 1):
        mass, log_moment = mass + p[n] * plain, log_moment + p[n] * logged
        ratio = fmpq(n - 1, n) if odd else fmpq(2 * n - 1, 2 * n)
        plain, logged = ratio * plain, ratio * logged - plain / (4 * n)
    return mass, log_moment


def orders() -> Iterator[Order | None]:
    """P₀, P₁, … without end, in the paper's gauge, where only P₀ has a term f₁.

    A None comes between the costly steps, so that long work that reads this can pause there.
    """
    term = inverted = _Y
    # At order m, entry n − 1 is Lⁿ of P_{m−n}, or Mⁿ of that order of the inverted P.
    l_powers: list[fmpq_poly] = []
    m_powers: list[fmpq_poly] = []
    while True:
        odd = len(l_powers) % 2 == 1
        scaled = term / 4 ** len(l_powers)
        yield Order(scaled, *_integrals(scaled, odd))
        l_powers = [_apply_l(p, odd) for p in (term, *l_powers)]
        yield None
        m_powers = [_apply_m(p, odd) for p in (inverted, *m_powers)]
        yield None
        carried = _weighted(l_powers, 0)
        term = -(1 - _Y) * _weighted(l_powers, 1) - _Y * (_weighted(m_powers, 1) + carried)
        if odd:
            term -= term[1] * _Y
        inverted = term + carried
