"""γ₀ and the localisation length along a line of energies."""

import numpy as np

from nhdash.core.chains.growth import GammaLine
from nhdash.core.chains.models import Chain
from nhdash.core.chains.one_chain import walk_one_chain
from nhdash.core.chains.weak_disorder import law_name, weak_disorder
from nhdash.core.random import generator
from nhdash.core.results import Floats, LongWork
from nhdash.inputs import MAX_ENERGIES, check_count

__all__ = ["GammaLine", "gamma_along", "law_name", "localisation_length", "weak_disorder"]

# Short enough draws for a page to stay live.
_DRAW = 2**14
_CORRELATED_DRAW = 2**18


def gamma_along(
    chain: Chain, first: complex, last: complex, count: int, steps: int, seed: int
) -> LongWork[GammaLine]:
    """Long work: γ₀ at evenly spaced energies, ends included, in stages that sharpen.

    All energies share one chain, so the errors of close neighbours are not independent.
    """
    energies = np.linspace(first, last, check_count("count", count, 1, MAX_ENERGIES), dtype=complex)
    longest = _CORRELATED_DRAW if chain.is_correlated else _DRAW
    yield from walk_one_chain(chain, energies, max(steps, 2), generator(seed), longest)


def localisation_length(gamma: Floats, error: Floats) -> tuple[Floats, Floats]:
    """1/γ₀ and its error, to first order.

    Within two errors of 0, γ₀ sets no upper limit to the length, and does not show that it is
    infinite either. The length is then nan, and its error is infinite.

    >>> localisation_length(np.array([0.5, 0.01]), np.array([0.01, 0.01]))
    (array([ 2., nan]), array([0.04,  inf]))
    """
    known = gamma > 2 * error
    length = 1 / np.where(known, gamma, np.nan)
    return length, np.where(known, error * length**2, np.inf)
