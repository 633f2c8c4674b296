"""The public function `lyapunov`, and the table that it shares with the command."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from nhdash.chains.growth.measure import GammaLine
from nhdash.chains.growth.scans import localisation_length
from nhdash.chains.growth.thouless import DELTA, Rho, estimate_rho
from nhdash.chains.growth.walks import estimate_growths
from nhdash.chains.models.chain import Chain, ChainFunction, as_chain
from nhdash.chains.models.weak_disorder import weak_disorder
from nhdash.computing import parallel
from nhdash.computing.results import Complexes, Estimate, Floats, finish, pandas_table, short_repr
from nhdash.inputs import (
    MAX_ENERGIES,
    MAX_ENERGY,
    InputError,
    check_complex,
    check_flag,
    check_real,
    check_seed,
    check_steps,
)
from nhdash.inputs.arguments import ComplexLike, RealLike

if TYPE_CHECKING:
    import pandas as pd

Energies: TypeAlias = "NDArray[np.number] | Sequence[ComplexLike | Energies]"


@dataclass(frozen=True, eq=False)
class GammaWithRho:
    """γ₀ and the density of eigenvalues at some energies. `nhdash.lyapunov` makes one.

    Attributes
    ----------
    energy : ndarray of complex
        The energies. The next four arrays have this shape too, which is () for one number.
    gamma, gamma_error : ndarray
        γ₀ and its standard error.
    rho, rho_error : ndarray
        The mean of ρ over the square E ± δ ± iδ, weighted towards its centre, and its standard
        error. Both are nan where ρ is not a function.
    delta : float
        δ.

    Examples
    --------
    >>> import nhdash
    >>> found = nhdash.lyapunov("arc", [0.5, 1 + 0.1j], 10**4, rho=True)
    >>> list(found.to_pandas())[-2:], found.delta
    (['rho', 'rho_error'], 0.05)
    """

    energy: Complexes
    gamma: Floats
    gamma_error: Floats
    rho: Floats
    rho_error: Floats
    delta: float
    _columns: dict[str, Floats] = field(repr=False)

    def __repr__(self) -> str:
        if self.energy.ndim:
            return short_repr(self, shape=self.energy.shape, delta=self.delta)
        gamma, rho = Estimate(self.gamma, self.gamma_error), Estimate(self.rho, self.rho_error)
        return short_repr(self, energy=self.energy.item(), gamma=gamma, rho=rho, delta=self.delta)

    def to_pandas(self) -> pd.DataFrame:
        """The table that `nhdash lyapunov --rho` writes, as a pandas DataFrame."""
        return pandas_table(self._columns)


def gamma_columns(chain: Chain, line: GammaLine, rho: Rho | None) -> dict[str, Floats]:
    """The table of `nhdash lyapunov`."""
    length, length_error = localisation_length(line.gamma, line.error)
    return {
        "real": line.energies.real,
        "imag": line.energies.imag,
        "gamma": line.gamma,
        "gamma_error": line.error,
        "length": length,
        "length_error": length_error,
        "weak_disorder": weak_disorder(chain, line.energies),
        **({"rho": rho.value.ravel(), "rho_error": rho.error.ravel()} if rho else {}),
    }


# A str is a number here, though it is also a sequence of them.
@overload
def lyapunov(  # type: ignore[overload-overlap]
    chain: Chain | str | ChainFunction,
    energy: ComplexLike,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    rho: Literal[False] = False,
) -> Estimate[float]: ...
@overload
def lyapunov(
    chain: Chain | str | ChainFunction,
    energy: Energies,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    rho: Literal[False] = False,
) -> Estimate[Floats]: ...
@overload
def lyapunov(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike | Energies,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    rho: Literal[True],
    delta: RealLike | None = None,
) -> GammaWithRho: ...
def lyapunov(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike | Energies,
    steps: RealLike,
    *,
    seed: RealLike = 0,
    rho: bool = False,
    delta: RealLike | None = None,
) -> Estimate[float] | Estimate[Floats] | GammaWithRho:
    """The Lyapunov exponent γ = lim log|ψₙ|/n of any model, by Monte Carlo.

    A bias h only multiplies ψₙ by e^{−hn}, so this is always γ₀, the exponent without it. The
    complex eigenvalues of a long biased ring lie on the curve γ₀(E) = |h|. For hoppings of any
    size, γ₀ = lim log|det(E − H)|/n − ⟨log|uₙ·lₙ|⟩/2, as if both hoppings of a bond had one
    modulus. The localisation length is 1/γ₀.

    Parameters
    ----------
    chain : Chain, str or callable
        A result of `nhdash.chain`, a model's name for that model's default chain, or a function
        as `nhdash.chain` takes it. A function is asked for up to about 10⁶ sites at a time, so
        longer correlations are lost. A hopping of 0 cuts the chain and makes γ₀ infinite, and is
        refused.
    energy : float, complex, str or array_like
        E, anywhere in the complex plane up to a modulus of 10¹². Text such as "0.8+0.3i" is read.
        An array may have any shape, and up to 10,000 entries.
    steps : int
        The sites to walk at each energy, from 1 to 10¹⁵. It may be rounded up to a multiple
        of 32.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.
    rho : bool, default False
        Whether to measure the density of an open chain's eigenvalues too, as the Laplacian of γ₀
        over 2π. Where they lie on curves it is nan, and a `UserWarning` says so.
    delta : float or str, optional
        With `rho`, half the side δ of the square over which ρ is a mean. By default it is 0.05.
        The error of ρ is about √(ρ/(2·steps))/δ, and the mean differs from ρ by about δ²·Δρ/12.

    Returns
    -------
    Estimate or GammaWithRho
        γ₀ and its standard error, from the scatter between parts of the run. The error also
        allows for the chain's ends, which matter where γ₀·steps is near 1 or less. For an array
        of energies both are arrays of its shape, and each entry is what that energy gives alone.
        The entries share their random numbers, so their errors are not independent. With `rho`
        the result is a `GammaWithRho`, which holds the same γ₀.

    See Also
    --------
    curves : γ of the paper's model without sampling, and far more accurately.

    Examples
    --------
    At E = 1 the sign model is the random Fibonacci sequence, which grows by Viswanath's constant,
    1.13198…, at each step.

    >>> import math
    >>> import nhdash
    >>> round(math.exp(nhdash.lyapunov("sign", 1, 10**7).value), 3)
    1.132
    >>> gamma, error = nhdash.lyapunov("hn-cauchy", [0, 1, 2 + 1j], 10**6)
    >>> gamma.round(1)
    array([0.5, 0.5, 1.1])
    >>> nhdash.lyapunov("phase", 0.7, 10**7, rho=True, delta=0.1).rho.round(2).item()
    0.12
    """
    model, energies = as_chain(chain), _check_energies(energy)
    settings, half_side = (check_steps(steps), check_seed(seed)), check_rho(rho, delta)
    line = finish(estimate_growths(model, energies.ravel(), *settings, parallel.threads()))
    gamma, error = line.gamma.reshape(energies.shape), line.error.reshape(energies.shape)
    if half_side is None:
        return Estimate(gamma, error) if energies.ndim else Estimate(gamma.item(), error.item())
    found = finish(estimate_rho(model, line.energies, half_side, *settings)).rho
    if found.remark:
        warnings.warn(found.remark, stacklevel=2)
    shaped, columns = found.shaped(energies.shape), gamma_columns(model, line, found)
    return GammaWithRho(energies, gamma, error, shaped.value, shaped.error, half_side, columns)


def check_rho(rho: object, delta: object, usual: float = DELTA) -> float | None:
    """δ, or None if ρ is not wanted."""
    if check_flag("rho", rho):
        return usual if delta is None else check_real("delta", delta, 1e-100, MAX_ENERGY)
    if delta is not None:
        raise InputError("delta sets the area over which ρ is a mean, so it needs rho")
    return None


def _check_energies(values: object) -> Complexes:
    """A number, or an array of any shape."""
    too_many = InputError(f"energy: give from 1 to {MAX_ENERGIES} values")
    if isinstance(values, Sequence) and not isinstance(values, str) and len(values) > MAX_ENERGIES:
        raise too_many
    if isinstance(values, np.ndarray) and values.size > MAX_ENERGIES:
        raise too_many
    try:
        array = np.asarray(values, object)  # so that each entry is checked as it was given
    except ValueError:
        raise InputError("energy: the rows of the array differ in shape") from None
    if not 0 < array.size <= MAX_ENERGIES:
        raise too_many
    return np.reshape([check_complex("energy", value) for value in array.flat], array.shape)
