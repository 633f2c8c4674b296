"""γ at complex energies, for any model: at one point, or as a map of the plane.

A bias h only multiplies ψₙ by e^{−hn}, so this is always γ₀, the exponent without it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator

from nhdash.core import parallel
from nhdash.core.arguments import ComplexLike, RealLike
from nhdash.core.chains.models import Chain, as_chain, phasors
from nhdash.core.chains.recurrence import RESCALE_SITES, SOLUTION, WIDTH, read, rescale, step, write
from nhdash.core.jit import kernel
from nhdash.core.montecarlo.lanes import aligned
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import start
from nhdash.core.random import generator
from nhdash.core.reprs import extent, short_repr
from nhdash.core.results import Complexes, Estimate, Floats, LongWork, finish
from nhdash.inputs import check_complex, check_seed, check_steps

_BURN_IN = 512
_BATCH = 512
MAP_SIDE = 128


class _Lanes:
    """Solutions of the recurrence at `energies`, WIDTH to a row, and how far they have grown."""

    def __init__(self, energies: Complexes, rng: np.random.Generator) -> None:
        self._energies = energies.reshape(-1, WIDTH)
        self._states = rng.normal(size=(len(self._energies), SOLUTION))
        self._normalise()

    def _normalise(self) -> Floats:
        planes = self._states.reshape(-1, 4, WIDTH)
        norms = np.sqrt(np.sum(planes**2, axis=1))
        planes /= norms[:, None]
        return np.log(norms)

    def advance(self, chain: Chain, rng: np.random.Generator, sites: int, shared: bool) -> Floats:
        """Log growth over more sites, which all lanes share or each draws for itself."""
        upper, lower, potential = chain.draw(rng, sites if shared else sites * WIDTH)
        bonds = phasors(upper + lower)
        disorder = np.stack(
            [part.reshape(sites, -1) for part in (bonds.real, bonds.imag, potential)], 1
        )
        disorder = np.broadcast_to(disorder, (sites, 3, WIDTH)).reshape(sites, -1).copy()
        doublings = _advance(self._states, self._energies, disorder)
        return (math.log(2) * doublings + self._normalise()).ravel()


@kernel
def _advance(states: Floats, energies: Complexes, disorder: Floats) -> Floats:
    """Walk each row of lanes along planes of b and V, and return the doublings taken out."""
    doublings = np.empty(energies.shape)
    state, exponents = aligned(np.zeros(SOLUTION + 2 * WIDTH)), aligned(np.zeros(2 * WIDTH))
    for row in range(len(states)):
        state[:SOLUTION], exponents[:] = states[row], 0.0
        for lane in range(WIDTH):
            write(state, SOLUTION + lane, energies[row, lane])
        for site in range(len(disorder)):
            for lane in range(WIDTH):
                diagonal = read(state, SOLUTION + lane) - disorder[site, 2 * WIDTH + lane]
                bond = complex(disorder[site, lane], disorder[site, WIDTH + lane])
                step(state, lane, diagonal, bond, complex(-0.0, -0.0))
            if site % RESCALE_SITES == 0 or site == len(disorder) - 1:
                rescale(state, 4, exponents)
        states[row], doublings[row] = state[:SOLUTION], exponents[:WIDTH]
    return doublings


def _end_effect(sites: int) -> float:
    """What the ends of a chain can add to γ, where it is too small for them to be forgotten."""
    return (1 + math.log1p(sites / _BURN_IN)) / (2 * sites)


@dataclass(frozen=True)
class Growth:
    """γ after so many steps."""

    steps: int
    gamma: Estimate


def estimate_growth(
    chain: Chain, energy: complex, steps: int, seed: int, spread: parallel.Spread | None = None
) -> LongWork[Growth]:
    """Long work: γ so far. The general kernel rounds `steps` up to a whole row of its chains."""
    if chain.model == "phase" and (run := start(energy, seed, bins=1)).mixed:
        for stage in grow(run, steps, spread):
            yield Growth(stage.steps, stage.gamma) if stage else None
        return
    rng, total = generator(seed), -(-steps // WIDTH)
    lanes, logs = _Lanes(np.full(WIDTH, energy), rng), np.zeros(WIDTH)
    lanes.advance(chain, rng, _BURN_IN, shared=False)
    for first in range(0, total, _BATCH):
        sites = min(first + _BATCH, total)
        logs += lanes.advance(chain, rng, sites - first, shared=False)
        error = math.hypot(logs.std(ddof=1) / sites / math.sqrt(WIDTH), _end_effect(sites))
        yield Growth(sites * WIDTH, Estimate(float(logs.mean()) / sites, error))


def lyapunov(
    chain: Chain | str, energy: ComplexLike, steps: RealLike, *, seed: RealLike = 0
) -> Estimate:
    """The Lyapunov exponent γ = lim log|ψₙ|/n of any model, by Monte Carlo.

    A bias h only multiplies ψₙ by e^{−hn}, so this is always γ₀, the exponent without it. The
    complex eigenvalues of a long biased ring lie on the curve γ₀(E) = |h|.

    Parameters
    ----------
    chain : Chain or str
        A result of `nhdash.chain`, or a model's name for that model's default chain.
    energy : float, complex or str
        E, anywhere in the complex plane up to a modulus of 10¹². Text such as "0.8+0.3i" is read.
    steps : int
        The sites to walk, in all chains together, from 1 to 10¹⁵. It may be rounded up to a
        multiple of 32.
    seed : int, default 0
        Chooses the random numbers. From 0 to 2⁶⁴ − 1.

    Returns
    -------
    Estimate
        γ₀ and its standard error, from the scatter of independent chains. The error also allows
        for the effect of the chains' ends, which matters where γ₀ is near 0. The paper's model
        needs no such allowance above E = 0.001.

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
    """
    checked = as_chain(chain), check_complex("energy", energy), check_steps(steps), check_seed(seed)
    return finish(estimate_growth(*checked, parallel.threads())).gamma


@dataclass(frozen=True, eq=False)
class GammaMap:
    """γ at x + iy for x and y on `axis`, indexed [y, x], after so many sites of one chain."""

    axis: Floats
    sites: int
    gamma: Floats
    error: Floats

    def __repr__(self) -> str:
        return short_repr(self, shape=self.gamma.shape, axis=extent(self.axis), sites=self.sites)

    @property
    def energies(self) -> Complexes:
        return self.axis + 1j * self.axis[:, None]

    @property
    def spacing(self) -> float:
        return self.axis[1] - self.axis[0]

    @property
    def rho(self) -> Floats:
        """Δγ/2π, without the border. All points share one chain, so this counts its eigenvalues."""
        g = self.gamma
        laplacian = g[2:, 1:-1] + g[:-2, 1:-1] + g[1:-1, 2:] + g[1:-1, :-2] - 4 * g[1:-1, 1:-1]
        return laplacian / (2 * math.pi * self.spacing**2)

    def contour(self, level: float) -> Complexes:
        """The curve γ = level, with nan between its pieces."""
        pieces: Any = contour_generator(self.axis, self.axis, self.gamma).lines(level)
        return np.concatenate(
            [[np.nan + 0j], *(np.append(np.dot(xy, [1, 1j]), np.nan) for xy in pieces)]
        )


def map_gamma(chain: Chain, sites: int, seed: int) -> LongWork[GammaMap]:
    """Long work: a map over the spectrum that sharpens, with batch-mean errors."""
    axis, rng = np.linspace(-chain.reach, chain.reach, MAP_SIDE), generator(seed)
    lanes = _Lanes(axis + 1j * axis[:, None], rng)
    lanes.advance(chain, rng, _BURN_IN, shared=True)
    sums, squares = np.zeros((2, MAP_SIDE, MAP_SIDE))
    total, shown = max(-(-sites // _BATCH), 2), 1
    for batches in range(1, total + 1):
        rates = lanes.advance(chain, rng, _BATCH, shared=True).reshape(sums.shape) / _BATCH
        sums += rates
        squares += rates**2
        if batches <= 1.3 * shown and batches < total:
            yield None  # it has hardly sharpened since the last
            continue
        shown = batches
        variance = np.maximum(squares - sums**2 / batches, 0) / (batches * (batches - 1))
        done = batches * _BATCH
        yield GammaMap(axis, done, sums / batches, np.hypot(np.sqrt(variance), _end_effect(done)))
