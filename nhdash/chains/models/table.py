"""The named models: how each draws its hoppings and its potential.

To add a model, add an entry such as this to `MODELS`. The page and the commands then offer it.

    "hn-tent": Model(
        "Hatano–Nelson, tent",
        _HALF_WIDTH,
        potential=lambda rng, w, n: w * (rng.random(n) - rng.random(n)),
    ),

The parameter must not be negative. `Chain.reach`, which sets the plots' axes, takes it for the
greatest |V| or |log t|: change that too if your draws go further. Set `correlated` if the sites
are not independent.

Then list the model in the docstring of `chain` in chain.py, in the help of --parameter in
cli/options.py, and in the manual's table of models. If you know its γ₀ at weak disorder, put that
formula in weak_disorder.py.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nhdash.chains.recurrence import phasors
from nhdash.computing.results import Floats

GOLDEN_MEAN = (math.sqrt(5) - 1) / 2

# Takes a generator, the model's parameter (0 if it has none) and a count, and returns that many
# numbers.
Draw = Callable[[np.random.Generator, float, int], Floats]


class Parameter(NamedTuple):
    """A model's one adjustable number. It is whole if its default is an int."""

    label: str
    default: float
    low: float
    high: float


@dataclass(frozen=True)
class Model:
    """What a model draws. Whatever it leaves out is 0.

    `turns` is a hopping's phase over 2π, `potential` and `imaginary` are the two parts of V, and
    `log_modulus` is log |uₙ| = log |lₙ|. The sites of a `correlated` model are not independent.
    """

    label: str
    parameter: Parameter | None = None
    turns: Draw | None = None
    potential: Draw | None = None
    imaginary: Draw | None = None
    log_modulus: Draw | None = None
    correlated: bool = False


def _box(rng: np.random.Generator, width: float, sites: int) -> Floats:
    return rng.uniform(-width, width, sites)


def _quasiperiodic(rng: np.random.Generator, strength: float, sites: int) -> Floats:
    turns = GOLDEN_MEAN * np.arange(sites) + rng.random()
    return strength * phasors(turns).real


_HALF_WIDTH = Parameter("half-width w", 1.0, 0, 10)

MODELS = {
    "phase": Model("Uniform phases (the paper)", turns=lambda rng, _, n: rng.random(n)),
    "arc": Model(
        "Phases on an arc",
        Parameter("arc width", math.pi / 2, 0, 2 * math.pi),
        turns=lambda rng, width, n: (rng.random(n) - 0.5) * width / (2 * math.pi),
    ),
    "von-mises": Model(
        "Von Mises phases",
        Parameter("concentration κ", 2.0, 0, 50),
        turns=lambda rng, kappa, n: rng.vonmises(0, kappa, n) / (2 * math.pi),
    ),
    "roots": Model(
        "Roots of unity",
        Parameter("order q", 3, 1, 24),
        turns=lambda rng, q, n: rng.integers(int(q), size=n) / q,
    ),
    "sign": Model("Random signs", turns=lambda rng, _, n: rng.integers(2, size=n) / 2),
    "hn-box": Model("Hatano–Nelson, box", _HALF_WIDTH, potential=_box),
    "hn-binary": Model(
        "Hatano–Nelson, binary",
        _HALF_WIDTH,
        potential=lambda rng, w, n: rng.choice(np.array([-w, w]), n),
    ),
    "hn-cauchy": Model(
        "Hatano–Nelson, Cauchy", _HALF_WIDTH, potential=lambda rng, w, n: w * rng.standard_cauchy(n)
    ),
    "aubry-andre": Model(
        "Aubry–André",
        Parameter("strength λ", 3.0, 0, 10),
        potential=_quasiperiodic,
        correlated=True,
    ),
    "complex-box": Model("Complex box potential", _HALF_WIDTH, potential=_box, imaginary=_box),
    "dyson": Model("Random hoppings (Dyson)", _HALF_WIDTH._replace(high=5), log_modulus=_box),
}
