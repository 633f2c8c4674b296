"""A long chain of any model, drawn a stretch at a time, with its hoppings made equal in modulus."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from nhdash.core.chains.models import Chain
from nhdash.core.results import Complexes, Floats
from nhdash.inputs import InputError


class Stretch(NamedTuple):
    """Sites of tₙ·ψₙ₊₁ = (E − Vₙ)·ψₙ − βₙ₋₁·tₙ₋₁·ψₙ₋₁, where uₙ·lₙ = βₙ·tₙ² and |βₙ| = 1."""

    potential: Complexes
    log_ahead: Floats  # log tₙ
    log_behind: Floats  # log tₙ₋₁
    phase: Complexes  # βₙ₋₁

    def part(self, first: int, last: int) -> "Stretch":
        cut = slice(first, last)
        return Stretch(
            self.potential[cut], self.log_ahead[cut], self.log_behind[cut], self.phase[cut]
        )


def _polar(hoppings: Complexes) -> tuple[Floats, Complexes]:
    """log |u| and u/|u|, without overflow at either end of the range of floats."""
    x, y = hoppings.real, hoppings.imag
    larger = np.maximum(np.abs(x), np.abs(y))
    if not larger.all():
        raise InputError(
            f"model: a hopping is 0 at index {np.argmin(larger)}. That cuts the chain, "
            "so γ₀ is infinite and the localisation length is 0"
        )
    if not y.any():
        return np.log(larger), np.sign(x) + 0j
    x, y = x / larger, y / larger
    rest = np.sqrt(x**2 + y**2)
    return np.log(larger) + np.log(rest), x / rest + 1j * (y / rest)


def draw_stretches(
    chain: Chain, rng: np.random.Generator, sites: int, longest: int
) -> Iterator[Stretch]:
    """So many sites in all. Each stretch is one draw, and is joined to the one before it."""
    unbiased, log_last, phase_last = replace(chain, bias=0.0), None, 1 + 0j
    for first in range(0, sites, longest):
        count = min(longest, sites - first)
        # A function need not give the bond after its last site.
        drawn = unbiased.matrix(rng, count + (chain.function is not None))
        (log_upper, upper), (log_lower, lower) = map(
            _polar, (drawn.upper[:count], drawn.lower[:count])
        )
        logs, phases = (log_upper + log_lower) / 2, upper * lower
        yield Stretch(
            drawn.diagonal[:count],
            logs,
            np.append(logs[0] if log_last is None else log_last, logs[:-1]),
            np.append(phase_last, phases[:-1]),
        )
        log_last, phase_last = logs[-1], phases[-1]
