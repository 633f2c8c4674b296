"""γ at complex energies, for any model.

A bias h only multiplies ψₙ by e^{−hn}, so this is always γ₀, the exponent without it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from nhdash.chains.growth.many_chains import walk_many_chains
from nhdash.chains.growth.measure import GammaLine
from nhdash.chains.growth.one_chain import LONGEST_DRAW, walk_one_chain
from nhdash.chains.models.chain import Chain, ChainFunction, as_chain
from nhdash.chains.recurrence import WIDTH
from nhdash.computing import parallel
from nhdash.computing.lanes import LANES
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Estimate, Floats, LongWork, finish, result_of
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import start
from nhdash.inputs import MAX_ENERGIES, InputError, check_complex, check_seed, check_steps
from nhdash.inputs.arguments import ComplexLike, RealLike

_DRAW = 2**14
# Each thread draws the whole chain again, which pays only if it has this many energies.
_FEWEST_ENERGIES = 64
# Of all chains together. It takes less than a tenth of a second.
_QUICK_BURN_IN = 2**25

Energies: TypeAlias = "NDArray[np.number] | Sequence[ComplexLike | Energies]"


@dataclass(frozen=True)
class Growth:
    """γ after so many steps."""

    steps: int
    gamma: Estimate


def _walk(chain: Chain, energies: Complexes, steps: int, seed: int) -> LongWork[GammaLine]:
    """The random numbers do not depend on the energies, so all of them share one draw."""
    if chain.is_phases_and_potential and not chain.is_correlated:
        return walk_many_chains(chain, energies, steps, seed)
    longest = LONGEST_DRAW if chain.is_correlated else _DRAW
    return walk_one_chain(chain, energies, -(-steps // WIDTH) * WIDTH, generator(seed), longest)


def _next_stage(walk: LongWork[GammaLine]) -> LongWork[GammaLine]:
    for stage in walk:
        yield stage
        if stage is not None:
            return


def _walk_in_threads(
    chain: Chain, energies: Complexes, steps: int, seed: int, threads: parallel.Threads
) -> LongWork[GammaLine]:
    """`_walk`, with a share of the energies for each thread. All have their stages together."""
    shares = np.array_split(energies, min(threads.count, len(energies) // _FEWEST_ENERGIES))
    walks, done = [(_walk(chain, share, steps, seed),) for share in shares], 0
    while done < steps:
        stages = list(threads(_next_stage, walks))
        gamma, error = np.hstack([(stage.gamma, stage.error) for stage in stages])
        yield GammaLine(energies, gamma, error, done := stages[0].steps)


def _has_own_sampler(chain: Chain, energy: complex, steps: int) -> bool:
    """The paper's model has a far quicker one, unless a small energy makes its burn-in the work."""
    if chain.model != "phase":
        return False
    settings = start(energy, bins=1).settings
    return settings.mixes and settings.burn_in * LANES <= max(steps, _QUICK_BURN_IN)


def estimate_growth(
    chain: Chain, energy: complex, steps: int, seed: int, spread: parallel.Spread | None = None
) -> LongWork[Growth]:
    """Long work: γ so far. `steps` may be rounded up to a multiple of 32."""
    if _has_own_sampler(chain, energy, steps):
        for run in grow(start(energy, seed, bins=1), steps, spread):
            yield Growth(run.steps, run.gamma) if run else None
        return
    for stage in _walk(chain, np.array([energy], complex), steps, seed):
        yield (
            Growth(stage.steps, Estimate(stage.gamma.item(), stage.error.item())) if stage else None
        )


def estimate_growths(
    chain: Chain, energies: Complexes, steps: int, seed: int, spread: parallel.Spread | None = None
) -> LongWork[GammaLine]:
    """Long work: what `estimate_growth` gives at each energy. The paper's model has one stage."""
    if chain.model != "phase":
        # A correlated chain is too large to draw in every thread, and may be the user's function.
        worth_sharing = len(energies) >= 2 * _FEWEST_ENERGIES and not chain.is_correlated
        if worth_sharing and isinstance(spread, parallel.Threads):
            yield from _walk_in_threads(chain, energies, steps, seed, spread)
        else:
            yield from _walk(chain, energies, steps, seed)
        return
    ends = []
    for energy in energies.tolist():
        ends.append((yield from result_of(estimate_growth(chain, energy, steps, seed, spread))))
    gamma, error = np.transpose([end.gamma for end in ends])
    yield GammaLine(energies, gamma, error, min(end.steps for end in ends))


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


# A str is a number here, though it is also a sequence of them.
@overload
def lyapunov(  # type: ignore[overload-overlap]
    chain: Chain | str | ChainFunction, energy: ComplexLike, steps: RealLike, *, seed: RealLike = 0
) -> Estimate[float]: ...
@overload
def lyapunov(
    chain: Chain | str | ChainFunction, energy: Energies, steps: RealLike, *, seed: RealLike = 0
) -> Estimate[Floats]: ...
def lyapunov(
    chain: Chain | str | ChainFunction,
    energy: ComplexLike | Energies,
    steps: RealLike,
    *,
    seed: RealLike = 0,
) -> Estimate[float] | Estimate[Floats]:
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

    Returns
    -------
    Estimate
        γ₀ and its standard error, from the scatter between parts of the run. The error also
        allows for the chain's ends, which matter where γ₀·steps is near 1 or less. For an array
        of energies both are arrays of its shape, and each entry is what that energy gives alone.
        The entries share their random numbers, so their errors are not independent.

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
    """
    model, energies = as_chain(chain), _check_energies(energy)
    settings = check_steps(steps), check_seed(seed), parallel.threads()
    found = finish(estimate_growths(model, energies.ravel(), *settings))
    if not energies.ndim:
        return Estimate(float(found.gamma[0]), float(found.error[0]))
    return Estimate(found.gamma.reshape(energies.shape), found.error.reshape(energies.shape))
