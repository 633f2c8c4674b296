"""The expansions of γ, ρ and P in powers of E. They appear to be asymptotic, not convergent.

The paper's recursion gives P = Σ E²ᵐ·Pₘ/4ᵐ order by order, in exact rationals. With y = 1/(1 + r⁴),
an even order is r·p(y) and an odd one r³·p(y), for a polynomial p. Its coefficient of yⁿ is the
paper's coefficient of fₙ or gₙ. The integrals of the orders give γ, and γ gives ρ.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpq, fmpq_poly
from numpy.typing import ArrayLike

from nhdash.computing.results import (
    Counts,
    Floats,
    LongWork,
    extent,
    finish,
    pandas_table,
    short_repr,
    superscript,
)
from nhdash.inputs import MAX_ENERGY, check_choice, check_count, check_reals
from nhdash.inputs.arguments import RealLike

if TYPE_CHECKING:
    import pandas as pd

# The coefficient of E²⁰⁰ is about 1e225. Not much further, they leave the range of a double.
MAX_ORDER = 200
PAPER_ORDER = 92
_INVERSE_PI = fmpq(10**60, 3141592653589793238462643383279502884197169399375105820974945)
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
    return sum((p / math.factorial(n + offset) ** 2 for n, p in enumerate(terms, 1)), fmpq_poly())


def _integrals(p: fmpq_poly, odd: bool) -> tuple[fmpq, fmpq]:
    """By the paper's recursions for Jₙ and Lₙ (odd), or Iₙ/π and Kₙ/π (even)."""
    mass, log_moment = fmpq(0), fmpq(0)
    plain, logged = fmpq(1, 4), fmpq(0)
    for n in range(2 if odd else 1, p.degree() + 1):
        mass, log_moment = mass + p[n] * plain, log_moment + p[n] * logged
        ratio = fmpq(n - 1, n) if odd else fmpq(2 * n - 1, 2 * n)
        plain, logged = ratio * plain, ratio * logged - plain / (4 * n)
    return mass, log_moment


def _recursion() -> Iterator[Order | None]:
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


@dataclass(frozen=True, eq=False)
class Series:
    """The expansion γ = Σ coefficients·E^powers. `nhdash.series` makes one.

    Attributes
    ----------
    powers : ndarray of int
        The even powers, from 2 to the order asked for.
    coefficients : ndarray
        γ's coefficient of each power, rounded to a double.
    exact : list of dict of int to Fraction
        Each coefficient exactly, as {k: the rational multiple of π⁻ᵏ}.
    expressions : list of str
        Each coefficient exactly, written like 1/(18π³) − 1/(1152π).
    rho_coefficients : ndarray
        The coefficients of E^(powers − 2) in ρ, which are coefficients·powers²/(2π).
    rho_expressions : list of str
        The same, written exactly.
    density_terms : list of dict of int to Fraction
        The terms Pₘ/4ᵐ of the unnormalised P = Σ E²ᵐ·Pₘ/4ᵐ, from m = 0. Each is {n: coefficient}
        of fₙ = r/(1 + r⁴)ⁿ for even m, or of gₙ = r³/(1 + r⁴)ⁿ for odd m.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 4.

    Examples
    --------
    >>> import nhdash
    >>> found = nhdash.series(4)
    >>> found.powers, found.coefficients.round(6)
    (array([2, 4]), array([0.159155, 0.016887]))
    >>> found.density_terms[1]
    {2: Fraction(1, 1), 4: Fraction(-4, 1)}
    """

    powers: Counts
    coefficients: Floats
    _orders: list[Order] = field(repr=False)
    _in_inverse_pi: list[fmpq_poly] = field(repr=False)

    def __repr__(self) -> str:
        return short_repr(self, terms=len(self.powers), powers=extent(self.powers))

    @property
    def rho_coefficients(self) -> Floats:
        """The coefficients of E^(powers − 2) in ρ."""
        return self.coefficients * self.powers**2 / (2 * math.pi)

    @property
    def exact(self) -> list[dict[int, Fraction]]:
        """Each coefficient exactly, as {k: the rational multiple of π⁻ᵏ}."""
        return [_terms(coefficient) for coefficient in self._in_inverse_pi]

    @property
    def expressions(self) -> list[str]:
        """Each coefficient exactly, written like 1/(18π³) − 1/(1152π)."""
        return [_expression(terms) for terms in self.exact]

    @property
    def rho_expressions(self) -> list[str]:
        """The same for `rho_coefficients`."""
        return [
            _expression({k + 1: value * int(power) ** 2 / 2 for k, value in terms.items()})
            for power, terms in zip(self.powers, self.exact, strict=True)
        ]

    @property
    def density_terms(self) -> list[dict[int, Fraction]]:
        """The paper's Pₘ/4ᵐ for m = 0, 1, …, as {n: coefficient} of fₙ (even m) or gₙ (odd m)."""
        return [_terms(order.polynomial) for order in self._orders]

    def quotient(self, name: str) -> dict[int, Fraction]:
        """One of the paper's three series in γ = F/(πG + H).

        Parameters
        ----------
        name : str
            "F", "G" or "H".

        Returns
        -------
        dict of int to Fraction
            The exact coefficient of each power of E.
        """
        name = check_choice("name", name, ("F", "G", "H"))
        return {
            2 * m: _fraction(order.log_moment if name == "F" else order.mass)
            for m, order in enumerate(self._orders)
            if m % 2 == (name != "G")
        }

    def partial_sums(self, energy: ArrayLike) -> Floats:
        """γ, N and ρ, summed up to each power in turn.

        Parameters
        ----------
        energy : float, str or array_like
            Real energies, from 0 to 10¹².

        Returns
        -------
        ndarray
            The first axis holds γ, N and ρ, and the last has an entry for each of `powers`. The
            axes of `energy` lie between them. A sum that overflows is nan.
        """
        energy = check_reals("energy", energy, 0, MAX_ENERGY)[..., None]
        with np.errstate(over="ignore", invalid="ignore"):
            gamma = self.coefficients * energy**self.powers
            rho = self.rho_coefficients * energy ** (self.powers - 2)
            sums = np.cumsum([gamma, gamma * self.powers, rho], axis=-1)
        return np.where(np.isfinite(sums), sums, np.nan)

    def to_pandas(self, of: str = "gamma", *, exact: bool = False) -> pd.DataFrame:
        """The table that `nhdash series` writes.

        Parameters
        ----------
        of : str, default "gamma"
            Whose series: "gamma" or "rho".
        exact : bool, default False
            Whether to add the column `exact`, with each coefficient as an expression in π.

        Returns
        -------
        pandas.DataFrame
            The columns `power` and `coefficient`, with a row for each term.
        """
        rho = check_choice("of", of, ("gamma", "rho")) == "rho"
        columns: dict[str, ArrayLike] = {
            "power": self.powers - 2 if rho else self.powers,
            "coefficient": self.rho_coefficients if rho else self.coefficients,
        }
        if exact:
            columns["exact"] = self.rho_expressions if rho else self.expressions
        return pandas_table(columns)


@dataclass(frozen=True, eq=False)
class DensitySeries:
    """The orders of P on a grid of r."""

    r: Floats
    terms: Floats
    masses: Floats

    def __repr__(self) -> str:
        return short_repr(self, order=2 * (len(self.terms) - 1), r=extent(self.r))

    def truncated(self, energy: float, order: int) -> Floats:
        """P up to E^order, normalised."""
        weights = energy ** (2.0 * np.arange(order // 2 + 1))
        return weights @ self.terms[: len(weights)] / (weights @ self.masses[: len(weights)])


def _fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _terms(polynomial: fmpq_poly) -> dict[int, Fraction]:
    return {n: _fraction(value) for n, value in enumerate(polynomial.coeffs()) if value}


def _expression(terms: dict[int, Fraction]) -> str:
    text = ""
    for power, value in sorted(terms.items(), reverse=True):
        pi = "π" + superscript(power) if power > 1 else "π"
        under = f"({value.denominator}{pi})" if value.denominator > 1 else pi
        text += f" {'−' if value < 0 else '+'} {abs(value.numerator)}/{under}"
    return text.removeprefix(" +").strip()


def expand(order: int) -> LongWork[Series]:
    """Long work: the series to each even order in turn."""
    known: list[Order] = []
    norms: list[fmpq_poly] = []
    exact: list[fmpq_poly] = []
    values = []
    for latest in _recursion():
        if latest is None:
            yield None
            continue
        # In z = 1/π, γ = (log moments)/(masses), where odd orders carry a factor z.
        factor = fmpq_poly([0, 1] if len(known) % 2 else [1])
        known.append(latest)
        norms.append(factor * latest.mass)
        earlier = sum((norm * a for norm, a in zip(norms[:0:-1], exact, strict=True)), fmpq_poly())
        exact.append((factor * latest.log_moment - earlier) / known[0].mass)
        values.append(float(_fraction(exact[-1](_INVERSE_PI))))
        if len(known) > 1:
            yield Series(2 * np.arange(1, len(known)), np.array(values[1:]), known[:], exact[1:])
        if 2 * len(known) > order:
            return


def tabulate_density(known: Series) -> LongWork[DensitySeries]:
    """Long work: P's orders for r from 0 to 4, exactly at first because their terms cancel."""
    grid = [fmpq(step, 50) for step in range(201)]
    terms, masses = [], []
    for m, order in enumerate(known._orders):
        power = 3 if m % 2 else 1
        terms.append([float(r**power * order.polynomial(1 / (1 + r**4))) for r in grid])
        masses.append(float(order.mass) * (1 if m % 2 else math.pi))
        yield None
    yield DensitySeries(np.array([float(r) for r in grid]), np.array(terms), np.array(masses))


def check_order(order: object) -> int:
    """The highest power of E."""
    return check_count("order", order, 2, MAX_ORDER)


def series(order: RealLike = PAPER_ORDER) -> Series:
    """Expand the Lyapunov exponent in powers of E, in exact rationals.

    The paper's recursion gives P(r, E) order by order. Its integrals give γ = F/(πG + H), where F,
    G and H are series with rational coefficients, so that γ = E²/(2π) + E⁴/(6π²) + …. The series
    appears to diverge at every E: past some order, more terms make a sum worse.

    Parameters
    ----------
    order : int, default 92
        The highest power of E, from 2 to 200. Only even powers occur, so an odd order is rounded
        down. The default is the paper's order. The time grows steeply beyond it.

    Returns
    -------
    Series
        The coefficients of γ, ρ and P.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, section 4.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.series(6).expressions
    ['1/(2π)', '1/(6π²)', '1/(18π³) − 1/(1152π)']
    """
    return finish(expand(check_order(order)))
