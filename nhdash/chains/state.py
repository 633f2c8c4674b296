"""One eigenstate, beside the decay that γ predicts for it."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from nhdash.chains.growth.walks import estimate_growth
from nhdash.chains.models.chain import Chain
from nhdash.chains.spectra.profiles import log_profile
from nhdash.chains.spectra.spectrum import Spectrum, solve_spectrum
from nhdash.computing.results import Estimate, Floats, LongWork, result_of, short_repr
from nhdash.inputs import InputError


@dataclass(frozen=True, eq=False)
class State:
    """One eigenstate: log |ψₙ|, and the same as γ predicts it. Empty if it is unresolved."""

    energy: complex
    gamma: Estimate
    logs: Floats
    predicted: Floats
    error: float = 0  # of the energy

    def __repr__(self) -> str:
        return short_repr(self, energy=self.energy, sites=len(self.logs), gamma=self.gamma)


def _logs(spectrum: Spectrum, index: int) -> Generator[None, None, Floats]:
    try:
        return (yield from result_of(log_profile(spectrum, index)))
    except InputError:
        return np.empty(0)


def describe_state(chain: Chain, spectrum: Spectrum, index: int, ring: bool) -> LongWork[State]:
    """Long work. From its centre a state decays at the rate γ + h forward, and γ − h backward.

    The `spectrum` of an open chain is the one without bias, which multiplies ψₙ by e^{−hn}.
    """
    energy, logs = complex(spectrum.eigenvalues[index]), (yield from _logs(spectrum, index))
    gamma = (yield from result_of(estimate_growth(chain, energy, 10**6, seed=0))).gamma
    error = float(spectrum.errors[index])
    if not logs.size:
        yield State(energy, gamma, logs, logs, error)
        return
    sites, centre = np.arange(len(logs)), np.argmax(logs)
    if ring:
        ahead, behind = (sites - centre) % len(logs), (centre - sites) % len(logs)
        rate = max(gamma.value, abs(chain.bias))
        fall = np.minimum((rate + chain.bias) * ahead, (rate - chain.bias) * behind)
    else:
        tilt = chain.bias * (sites - centre)
        fall, logs = gamma.value * np.abs(sites - centre) + tilt, logs - tilt
        logs -= logs.max()
    yield State(energy, gamma, logs, logs[centre] - fall, error)


def describe_later_state(
    chain: Chain, size: int, seed: int, ring: bool, number: int, index: int
) -> LongWork[State]:
    """Long work: a state of a chain whose spectrum was not kept."""
    solved = chain if ring else replace(chain, bias=0)
    spectrum = yield from result_of(solve_spectrum(solved, size, seed, ring, number, polish=False))
    yield from describe_state(chain, spectrum, index, ring)


def describe_own_state(spectrum: Spectrum, index: int) -> LongWork[State]:
    """Long work. A given matrix has no model, and so no γ to predict from."""
    logs, unknown = (yield from _logs(spectrum, index)), Estimate(math.nan, math.nan)
    energy, error = complex(spectrum.eigenvalues[index]), float(spectrum.errors[index])
    yield State(energy, unknown, logs, np.empty(0), error)
