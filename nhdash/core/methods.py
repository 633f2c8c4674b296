"""Every way to get γ, N and ρ, the paper's and ours, behind one table of results."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, overload

import numpy as np

from nhdash.computing import parallel
from nhdash.computing.results import Floats, LongWork, finish, result_of
from nhdash.core.curves.derivatives import CurvesWithDerivatives, solve_derivatives
from nhdash.core.curves.solve import UNRESOLVED, Curves, solve_curves
from nhdash.core.curves.variance import CurvesWithVariance, add_variance
from nhdash.core.montecarlo import annulus
from nhdash.core.montecarlo.run import TOO_SHORT_TO_MIX
from nhdash.core.montecarlo.sample import start
from nhdash.core.paper import grid
from nhdash.core.paper import montecarlo as paper_montecarlo
from nhdash.core.paper.series import check_order, expand
from nhdash.inputs import (
    InputError,
    check_choice,
    check_energies,
    check_flag,
    check_real,
    check_seed,
    check_steps,
)
from nhdash.inputs.arguments import ComplexLike, RealLike

RIVALS = {
    "monte-carlo": "Spike-free Monte Carlo",
    "paper-monte-carlo": "Paper's Monte Carlo",
    "paper-grid": "Paper's grid",
    "series": "Series",
}
METHODS = {"solver": "Solver", **RIVALS}
BAND = np.arange(1, 45) / 20


@dataclass(frozen=True)
class Method:
    """A method with its options, of which each method reads those it needs."""

    name: str
    steps: int = 10**8
    seed: int = 0
    delta: float = grid.DELTA
    order: int = 16

    @property
    def samples(self) -> bool:
        return self.name.endswith("monte-carlo")

    @property
    def settings(self) -> dict[str, str | float]:
        """Its name, and the options that it reads."""
        read = {
            "monte-carlo": ("steps", "seed", "delta"),
            "paper-monte-carlo": ("steps", "seed"),
            "paper-grid": ("delta",),
            "series": ("order",),
        }.get(self.name, ())
        return {"method": self.name, **{option: getattr(self, option) for option in read}}


def check_delta(delta: object) -> float:
    """The step ΔE of a finite difference."""
    return check_real("delta", delta, 1e-4, 0.5)


def choose(name: object, steps: object, seed: object, delta: object, order: object) -> Method:
    """A method, with its options checked."""
    name, delta = check_choice("method", name, METHODS), check_delta(delta)
    return Method(name, check_steps(steps), check_seed(seed), delta, check_order(order))


def check_solver_columns(method: Method, **wanted: object) -> None:
    """Refuse the flags for further columns, unless the method is the solver."""
    for name, flag in wanted.items():
        if check_flag(name, flag) and method.name != "solver":
            raise InputError(f"{name}: only the method solver gives that, and not {method.name}")


def _against_solver(energies: Floats, values: Floats) -> LongWork[Curves]:
    """For methods with no error estimate of their own: their distance from the solver."""
    best = yield from result_of(solve_curves(energies))
    errors = np.abs(values - [best.gamma, best.integrated_dos, best.rho])
    errors += [best.gamma_error, best.integrated_dos_error, best.rho_error]
    yield Curves.from_gamma(energies, [*values, *errors], np.isfinite(values).all(axis=0))


def at_energy(method: Method, energy: float) -> LongWork[Curves]:
    """Long work: one row by the grid or by Monte Carlo."""
    energies = np.array([energy])
    if method.name == "paper-grid":
        values = yield from result_of(grid.solve(energy, method.delta))
        yield (yield from result_of(_against_solver(energies, np.array(values)[:, None])))
        return
    if not start(energy).mixed:
        yield Curves.from_gamma(energies, np.full((6, 1), np.nan), resolved=False)
        return
    # Each energy has a stream of its own, so that the errors of a sweep's points are independent.
    seed = method.seed ^ int(energies.view(np.uint64)[0])
    if method.name == "monte-carlo":
        row = yield from result_of(annulus.estimate(energy, method.steps, seed, method.delta))
    else:
        row = yield from result_of(paper_montecarlo.estimate(energy, method.steps, seed))
    yield Curves.from_gamma(energies, row[:, None])


def sweep(
    method: Method, energies: Floats, spread: parallel.Spread | None = None
) -> LongWork[Curves]:
    """Long work: the table so far, and last the whole of it, in the order of `energies`."""
    if method.name == "solver":
        yield from solve_curves(energies)
    elif method.name == "series":
        series = yield from result_of(expand(method.order))
        yield (
            yield from result_of(_against_solver(energies, series.partial_sums(energies)[..., -1]))
        )
    else:
        table = None
        for row in parallel.each(at_energy, ((method, energy) for energy in energies), spread):
            if row is not None:
                table = row if table is None else Curves.join([table, row])
            yield None if row is None else table


def sweep_band(method: Method, spread: parallel.Spread | None = None) -> LongWork[Curves]:
    """Long work: a sweep across the band, in steps of 0.05."""
    return sweep(method, BAND, spread)


def remarks(method: Method, table: Curves) -> list[str]:
    """What a reader of this table must be told."""
    gaps = {"solver": UNRESOLVED, "series": "The series overflows at some energies: those are nan."}
    said = [] if table.resolved.all() else [gaps.get(method.name, TOO_SHORT_TO_MIX)]
    if method.name == "monte-carlo":
        said.append(f"ρ is smoothed: it is the mean over E ± {method.delta:g}.")
    return said


@overload
def curves(
    energies: ComplexLike | Iterable[ComplexLike],
    method: str = ...,
    *,
    steps: RealLike = ...,
    seed: RealLike = ...,
    delta: RealLike = ...,
    order: RealLike = ...,
    derivatives: Literal[True],
    variance: bool = ...,
) -> CurvesWithDerivatives: ...
@overload
def curves(
    energies: ComplexLike | Iterable[ComplexLike],
    method: str = ...,
    *,
    derivatives: Literal[False] = ...,
    variance: Literal[True],
) -> CurvesWithVariance: ...
@overload
def curves(
    energies: ComplexLike | Iterable[ComplexLike],
    method: str = ...,
    *,
    steps: RealLike = ...,
    seed: RealLike = ...,
    delta: RealLike = ...,
    order: RealLike = ...,
    derivatives: bool = ...,
    variance: bool = ...,
) -> Curves: ...
def curves(
    energies: ComplexLike | Iterable[ComplexLike],
    method: str = "solver",
    *,
    steps: RealLike = Method.steps,
    seed: RealLike = Method.seed,
    delta: RealLike = Method.delta,
    order: RealLike = Method.order,
    derivatives: bool = False,
    variance: bool = False,
) -> Curves:
    """The Lyapunov exponent γ, the integrated density of states N, and its density ρ.

    γ = ⟨log r⟩ is the rate at which |ψₙ| grows. N = E·γ′ is the fraction of eigenvalues within
    radius E, and ρ = N′/(2πE) is their density in the complex plane. For E ≥ 2, γ = log E and
    ρ = 0.

    Parameters
    ----------
    energies : float, complex, str or an iterable of them
        From 1 to 10,000 energies, each of modulus at most 10¹². Only the modulus matters.
    method : str, default "solver"
        - "solver" solves the integral equation for P(r, E), and is the most accurate.
        - "monte-carlo" samples bounded estimators. Its ρ is the mean over E ± `delta`.
        - "paper-monte-carlo" iterates the derivatives of log r, so its ρ has spikes.
        - "paper-grid" puts r on 1000 points, and takes differences in E of step `delta`.
        - "series" sums the expansion in E up to `order`. It is good only at small E.
    steps : int, default 10⁸
        The length of each Monte Carlo run, from 1 to 10¹⁵.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.
    delta : float, default 0.025
        The step ΔE of "monte-carlo" and "paper-grid", from 10⁻⁴ to 0.5.
    order : int, default 16
        The highest power of E in "series", from 2 to 200.
    derivatives : bool, default False
        Whether to add dρ/dE and d²ρ/dE², good to 10⁻⁴ and 0.02. Only "solver" gives them.
    variance : bool, default False
        Whether to add σ², the variance of log|ψₙ| per site, good to 2·10⁻⁶. Only "solver" gives it.

    Returns
    -------
    Curves
        A row for each energy, in the order given. With `derivatives` it is a
        `CurvesWithDerivatives`, and with `variance` a `CurvesWithVariance`.

    Notes
    -----
    The solver's errors are estimates, not bounds. Those of Monte Carlo are standard errors, and
    leave out the smoothing over ΔE. Those of the grid and the series are their distance from the
    solver.

    `resolved` is False in three cases. Between E = 1.998 and 2, the solver gives γ − log E, 1 − N
    and ρ as 0, with upper bounds as their errors. Below about E = 0.001, Monte Carlo cannot mix,
    and gives nan. So does a series that overflows.

    References
    ----------
    B. Derrida, J. L. Jacobsen and R. Zeitak, arXiv:cond-mat/9906235, sections 2 to 4.

    Examples
    --------
    >>> import nhdash
    >>> table = nhdash.curves([0.7, 1.7])
    >>> table.gamma.round(8), table.rho.round(6)
    (array([0.08198956, 0.53091848]), array([0.11937 , 0.023262]))
    """
    chosen = choose(method, steps, seed, delta, order)
    check_solver_columns(chosen, derivatives=derivatives, variance=variance)
    moduli = check_energies(energies)
    work = solve_derivatives(moduli) if derivatives else sweep(chosen, moduli, parallel.threads())
    table = finish(work)
    return finish(add_variance(table)) if variance else table
