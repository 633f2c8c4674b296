"""Chains e^{h}·uₙ·ψₙ₊₁ + e^{−h}·lₙ₋₁·ψₙ₋₁ + Vₙ·ψₙ = E·ψₙ, with |uₙ| = |lₙ| = 1.

A model says how the hoppings' phases and the potential are drawn. To add one, add it to MODELS.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nhdash.core.arguments import RealLike
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.jit import kernel
from nhdash.core.results import Complexes, Floats
from nhdash.core.sine import sin_pi
from nhdash.inputs import InputError, check_choice, check_count, check_real

MAX_BIAS = 3

# Takes a generator, the model's parameter and a count, and returns that many numbers.
Draw = Callable[[np.random.Generator, Any, int], Floats]


class Parameter(NamedTuple):
    """A model's one adjustable number. It is whole if its default is an int."""

    label: str
    default: float
    low: float
    high: float


@dataclass(frozen=True)
class Model:
    """`turns` draws a hopping's phase over 2π, `potential` draws V. Either is 0 if left out."""

    label: str
    parameter: Parameter | None = None
    turns: Draw | None = None
    potential: Draw | None = None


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
        turns=lambda rng, q, n: rng.integers(q, size=n) / q,
    ),
    "sign": Model("Random signs", turns=lambda rng, _, n: rng.integers(2, size=n) / 2),
    "hn-box": Model(
        "Hatano–Nelson, box", _HALF_WIDTH, potential=lambda rng, w, n: rng.uniform(-w, w, n)
    ),
    "hn-binary": Model(
        "Hatano–Nelson, binary", _HALF_WIDTH, potential=lambda rng, w, n: rng.choice([-w, w], n)
    ),
    "hn-cauchy": Model(
        "Hatano–Nelson, Cauchy", _HALF_WIDTH, potential=lambda rng, w, n: w * rng.standard_cauchy(n)
    ),
}


@dataclass(frozen=True)
class Chain:
    """A model of a random chain, with its settings. `nhdash.chain` makes one, and lists the models.

    Attributes
    ----------
    model : str
        The model's name.
    parameter : float or None
        The model's adjustable number, if it has one.
    bias : float
        h, which scales the two hoppings of a bond by e^{h} and e^{−h}.
    has_potential : bool
        Whether the disorder is in V, as in the Hatano–Nelson models, and not in the phases.
    reach : float
        Half the side of a square around 0 that holds the spectrum, or the bulk of it for a Cauchy
        potential.

    Examples
    --------
    >>> import nhdash
    >>> box = nhdash.chain("hn-box", 2)
    >>> box.has_potential, box.reach
    (True, 4.2)
    """

    model: str
    parameter: float | None
    bias: float

    def draw(self, rng: np.random.Generator, sites: int) -> tuple[Floats, Floats, Floats]:
        """Draw the disorder of a stretch of chain.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        sites : int
            The length of the stretch.

        Returns
        -------
        upper, lower, potential : ndarray
            For each site, the phases of u and of l divided by 2π, and V.
        """
        model = MODELS[self.model]
        upper, lower, potential = (
            draw(rng, self.parameter, sites) if draw else np.zeros(sites)
            for draw in (model.turns, model.turns, model.potential)
        )
        return upper, lower, potential

    def matrix(self, rng: np.random.Generator, sites: int, ring: bool = False) -> Tridiagonal:
        """Draw one chain, with its bias.

        Parameters
        ----------
        rng : numpy.random.Generator
            The source of random numbers.
        sites : int
            The length of the chain.
        ring : bool, default False
            Whether the last bond joins the two ends.

        Returns
        -------
        Tridiagonal
            Its matrix.
        """
        upper, lower, potential = self.draw(rng, sites)
        return Tridiagonal(potential + 0j, phasors(upper), phasors(lower), ring).biased(self.bias)

    @property
    def has_potential(self) -> bool:
        return MODELS[self.model].potential is not None

    @property
    def reach(self) -> float:
        """Half the side of a square that holds the spectrum, or the bulk of it for Cauchy's V."""
        width = (self.parameter or 0) if self.has_potential else 0
        return 1.05 * (2 * math.cosh(self.bias) + width)


def chain(model: str = "phase", parameter: RealLike | None = None, *, bias: RealLike = 0) -> Chain:
    """Choose a model of a random chain, for `spectrum` and `lyapunov`.

    Every model is e^{h}·uₙ·ψₙ₊₁ + e^{−h}·lₙ₋₁·ψₙ₋₁ + Vₙ·ψₙ = E·ψₙ, with |uₙ| = |lₙ| = 1. Either the
    phases of u and l are drawn independently and V = 0, or u = l = 1 and V is drawn.

    Parameters
    ----------
    model : str, default "phase"
        - "phase" has uniform phases, and is the paper's model.
        - "arc" has phases uniform on an arc around 0.
        - "von-mises" has phases from the von Mises distribution around 0.
        - "roots" has hoppings that are q-th roots of unity.
        - "sign" has hoppings of ±1.
        - "hn-box", "hn-binary" and "hn-cauchy" are Hatano–Nelson chains. V is uniform on ±w, is
          +w or −w, or has a Cauchy distribution of half-width w.
    parameter : float or str, optional
        The arc's width (0 to 2π, by default π/2), the concentration κ (0 to 50, by default 2),
        the whole number q (1 to 24, by default 3), or w (0 to 10, by default 1). "phase" and
        "sign" have none, and refuse one.
    bias : float or str, default 0
        h, from −3 to 3.

    Returns
    -------
    Chain
        The model with its settings checked. No random numbers are drawn yet.

    Examples
    --------
    >>> import nhdash
    >>> nhdash.chain("roots", 5, bias=0.1)
    Chain(model='roots', parameter=5, bias=0.1)
    """
    model, bias = (
        check_choice("model", model, MODELS),
        check_real("bias", bias, -MAX_BIAS, MAX_BIAS),
    )
    if (wanted := MODELS[model].parameter) is not None:
        check: Any = check_count if isinstance(wanted.default, int) else check_real
        value = wanted.default if parameter is None else parameter
        return Chain(
            model, check(f"parameter ({wanted.label})", value, wanted.low, wanted.high), bias
        )
    if parameter is not None:
        raise InputError(f"parameter: the model {model} has none")
    return Chain(model, None, bias)


def as_chain(value: Chain | str) -> Chain:
    """A chain, or the default chain of a model's name."""
    return (
        chain(value.model, value.parameter, bias=value.bias)
        if isinstance(value, Chain)
        else chain(value)
    )


@kernel
def phasors(turns: Floats) -> Complexes:
    """e^{2πi·turns}, exact at quarter turns, so that a real chain stays real."""
    out = np.empty(turns.size, np.complex128)
    for i in range(turns.size):
        turn = turns[i] - np.rint(turns[i])
        from_axis = min(abs(turn), 0.5 - abs(turn))
        cosine = sin_pi(0.5 - 2 * from_axis) if from_axis else 1.0
        sine = sin_pi(2 * from_axis) if from_axis != 0.25 else 1.0
        out[i] = complex(cosine if abs(turn) < 0.25 else -cosine, sine if turn >= 0 else -sine)
    return out
