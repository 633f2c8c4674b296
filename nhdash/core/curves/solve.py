"""γ, N and ρ against the energy, each from the solver that is best there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from nhdash.computing.results import Floats, LongWork, extent, pandas_table, result_of, short_repr
from nhdash.core.solvers import edge, spectral
from nhdash.core.solvers.spectral import blend_shares
from nhdash.inputs import MAX_ENERGY

if TYPE_CHECKING:
    import pandas as pd

EDGE_FROM = 1.8
UNRESOLVED = (
    f"Between E = {edge.RESOLVED_UP_TO} and 2, γ − log E, 1 − N and ρ are too small to resolve. "
    "They are given as 0, and their errors are upper bounds."
)


@dataclass(frozen=True, eq=False)
class Curves:
    """A table of γ, N and ρ with a row for each energy. `nhdash.curves` makes one.

    `len` counts the rows. An index, a slice or a mask picks some of them, as another table.

    Attributes
    ----------
    energy : ndarray
        The modulus of E.
    gamma : ndarray
        The Lyapunov exponent γ.
    gamma_excess : ndarray
        γ − log E. The solver keeps its relative accuracy as it vanishes towards E = 2.
    integrated_dos : ndarray
        N = E·γ′, the fraction of eigenvalues within radius E.
    fraction_outside : ndarray
        1 − N, which the solver also gives to relative accuracy.
    rho : ndarray
        ρ = N′/(2πE), the density of eigenvalues in the complex plane.
    gamma_error : ndarray
        The error of γ − log E, and of γ before it is rounded to a double.
    rho_error, integrated_dos_error : ndarray
        The errors of ρ and N. `nhdash.curves` says what they mean for each method.
    resolved : ndarray of bool
        False where the method gives only a bound, or no value.
    EMPTY : Curves
        The table of no rows, which belongs to the class.

    Examples
    --------
    >>> import nhdash
    >>> table = nhdash.curves([0.7, 1.7, 2.5])
    >>> table[table.rho > 0]
    <Curves rows=2, energy=0.7 to 1.7, unresolved=0>
    >>> table.to_pandas()[["energy", "rho"]].round(4)
       energy     rho
    0     0.7  0.1194
    1     1.7  0.0233
    2     2.5  0.0000
    """

    energy: Floats
    gamma: Floats
    gamma_excess: Floats
    integrated_dos: Floats
    fraction_outside: Floats
    rho: Floats
    gamma_error: Floats
    rho_error: Floats
    integrated_dos_error: Floats
    resolved: NDArray[np.bool_]

    EMPTY: ClassVar[Curves]

    def __repr__(self) -> str:
        return short_repr(
            self, rows=len(self), energy=extent(self.energy), unresolved=np.sum(~self.resolved)
        )

    @classmethod
    def from_gamma(cls, energy: Floats, table: ArrayLike, resolved: ArrayLike = True) -> Self:
        """A table from γ, N and ρ.

        Parameters
        ----------
        energy : ndarray
            The n energies.
        table : array_like of shape (6, n)
            γ, N and ρ, and then their three errors.
        resolved : bool or array_like, default True
            Whether the values are more than bounds.

        Returns
        -------
        Curves
            The table, with its other columns derived from these.
        """
        gamma, inside, *rest = np.asarray(table, float)
        with np.errstate(divide="ignore"):
            excess = gamma - np.log(energy)
        return cls._completed((energy, gamma, excess, inside, 1 - inside), rest, resolved)

    @classmethod
    def from_excess(cls, energy: Floats, table: ArrayLike, resolved: ArrayLike = True) -> Self:
        """A table from γ − log E, 1 − N and ρ, which keeps tiny values exact.

        Parameters
        ----------
        energy : ndarray
            The n energies.
        table : array_like of shape (6, n)
            γ − log E, 1 − N and ρ, and then their three errors.
        resolved : bool or array_like, default True
            Whether the values are more than bounds.

        Returns
        -------
        Curves
            The table, with its other columns derived from these.
        """
        excess, outside, *rest = np.asarray(table, float)
        gamma = np.log(energy) + excess
        return cls._completed((energy, gamma, excess, 1 - outside, outside), rest, resolved)

    @classmethod
    def _completed(
        cls,
        first_columns: tuple[Floats, Floats, Floats, Floats, Floats],
        rest: list[Floats],
        resolved: ArrayLike,
    ) -> Self:
        rho, gamma_error, inside_error, rho_error = rest
        last_columns = rho, gamma_error, rho_error, inside_error, np.full(len(rho), resolved)
        return cls(*first_columns, *last_columns)

    @classmethod
    def join(cls, parts: Iterable[Curves]) -> Self:
        """One table from several.

        Parameters
        ----------
        parts : iterable of Curves
            At least one table.

        Returns
        -------
        Curves
            All their rows, in order.
        """
        return cls(
            *map(np.concatenate, zip(*(part.columns().values() for part in parts), strict=True))
        )

    def columns(self) -> dict[str, NDArray[np.floating | np.bool_]]:
        """The arrays by name, as a table."""
        return dict(vars(self))

    def __getitem__(self, rows: ArrayLike | slice) -> Self:
        """Some of the rows, as a table."""
        chosen = [rows] if np.isscalar(rows) else rows
        return type(self)(*(column[chosen] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.energy)

    def misses(self, truth: Curves, name: str) -> tuple[Floats, Floats]:
        """How far one column is from that of a better table.

        Parameters
        ----------
        truth : Curves
            The table to compare with.
        name : str
            The column, such as "rho".

        Returns
        -------
        energies, distances : ndarray
            The energies that both tables hold, sorted, and the absolute difference at each.
        """
        energies, here, there = np.intersect1d(self.energy, truth.energy, return_indices=True)
        return energies, np.abs(getattr(self, name)[here] - getattr(truth, name)[there])

    def to_pandas(self) -> pd.DataFrame:
        """The table that `nhdash curves` writes, as a pandas DataFrame."""
        return pandas_table(self.columns())


Curves.EMPTY = Curves.from_gamma(np.empty(0), np.empty((6, 0)))


def _solve_near_edge(energy: float) -> LongWork[Floats]:
    """γ − log E, 1 − N and ρ, then their errors, as the edge solver takes over."""
    row = yield from result_of(edge.solve(energy))
    if share := blend_shares(np.array([energy]), [EDGE_FROM])[0, 0]:
        bulk = (yield from result_of(spectral.solve(np.array([energy]))))[:, 0]
        bulk[:2] = bulk[0] - np.log(energy), 1 - bulk[1]
        row += share * (bulk - row)
    yield row


def solve_curves(energies: Floats) -> LongWork[Curves]:
    """Long work: the table so far, in no special order, and last in the order of `energies`."""
    distinct = np.unique(energies)
    bulk, outer = distinct[distinct <= EDGE_FROM], distinct[distinct >= 2]
    parts = [Curves.from_excess(outer, np.zeros((6, len(outer))))]
    for first in range(0, len(bulk), 256):
        batch = bulk[first : first + 256]
        rows = yield from result_of(spectral.solve(batch))
        parts.append(Curves.from_gamma(batch, rows))
        yield Curves.join(parts)
    for energy in distinct[(distinct > EDGE_FROM) & (distinct <= edge.RESOLVED_UP_TO)]:
        row = yield from result_of(_solve_near_edge(energy))
        parts.append(Curves.from_excess(energy[None], row[:, None]))
        yield Curves.join(parts)
    if len(beyond := distinct[(distinct > edge.RESOLVED_UP_TO) & (distinct < 2)]):
        last = yield from result_of(edge.solve(edge.RESOLVED_UP_TO))
        bounds = np.append(np.zeros(3), last[:3])
        parts.append(Curves.from_excess(beyond, np.outer(bounds, np.ones(len(beyond))), False))
    table = Curves.join(parts)
    yield table[np.argsort(table.energy)[np.searchsorted(distinct, energies)]]


def solve_overview() -> LongWork[Curves]:
    """Long work: the table behind every plot against E, growing towards the band edge."""
    tail = [*np.arange(181, 199) / 100, 1.985, 1.99, 1.995]
    outer = [*np.arange(40, 60) / 20, *np.geomspace(3, 2 * MAX_ENERGY, 200)]
    for table in solve_curves(np.concatenate([np.arange(181) / 100, tail, outer])):
        yield None if table is None else table[np.argsort(table.energy)]


def solve_row(energy: float) -> LongWork[Curves]:
    """Long work: the table of one energy."""
    return solve_curves(np.array([energy]))
