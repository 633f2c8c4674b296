"""A model with its settings, which draws chains e^{h}·uₙ·ψₙ₊₁ + e^{−h}·lₙ₋₁·ψₙ₋₁ + Vₙ·ψₙ = E·ψₙ.

The model is one of those named in table.py, or a user's function of (rng, size).
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.models.table import MODELS, Draw
from nhdash.chains.recurrence import phasors
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, Floats
from nhdash.inputs import InputError, check_choice, check_count, check_real, quote
from nhdash.inputs.arguments import RealLike

# Returns H[n,n], H[n,n+1] and H[n+1,n].
ChainFunction = Callable[[np.random.Generator, int], Sequence[ArrayLike]]

MAX_BIAS = 3
# The name of every model that is given as a function.
OWN = "own"
# The length of the chain from which a function's reach is judged.
_SAMPLE_SITES = 1000


@dataclass(frozen=True)
class Chain:
    """A model of a random chain, with its settings. `nhdash.chain` makes one, and lists the models.

    Attributes
    ----------
    model : str
        The model's name, or "own" for a function.
    parameter : float or None
        The model's adjustable number, if it has one.
    bias : float
        h, which scales the two hoppings of a bond by e^{h} and e^{−h}.
    function : callable or None
        What draws the chain, if the model was given as a function.
    label : str
        The model's name for a title.
    has_potential : bool
        Whether there is a V, as in the Hatano–Nelson models, and not only random hoppings.
    is_real_when_open : bool
        Whether the model makes every eigenvalue of an open chain real. False for a function.
    is_phases_and_potential : bool
        Whether the hoppings' phases and a real V are all its disorder, so that `draw` gives it.
    is_correlated : bool
        Whether one site may depend on another, as in "aubry-andre" and in any function.
    reach : float
        Half the side of a square around 0 that holds the spectrum, or the bulk of it for a Cauchy
        potential. For a function it is judged from one chain of 1000 sites.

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
    function: ChainFunction | None = field(default=None, repr=False, hash=False)

    def draw(self, rng: np.random.Generator, sites: int) -> tuple[Floats, Floats, Floats]:
        """Draw the phases and the real potential of a stretch of chain.

        That is not all the disorder of "complex-box", "dyson" or a function, so they refuse.
        `matrix` draws any model.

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
        if not self.is_phases_and_potential:
            raise InputError(
                f"the model {self.model} has more than phases and a real V: use matrix"
            )
        model = MODELS[self.model]
        upper, lower, potential = self._draw_each(
            rng, sites, model.turns, model.turns, model.potential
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
        if self.function is not None:
            return _call_function(self.function, rng, sites, ring).biased(self.bias)
        model = MODELS[self.model]
        upper, lower, real, imaginary, logs = self._draw_each(
            rng,
            sites,
            model.turns,
            model.turns,
            model.potential,
            model.imaginary,
            model.log_modulus,
        )
        moduli = np.exp(logs)
        return Tridiagonal(
            real + 1j * imaginary, moduli * phasors(upper), moduli * phasors(lower), ring
        ).biased(self.bias)

    def _draw_each(self, rng: np.random.Generator, sites: int, *draws: Draw | None) -> list[Floats]:
        """In this order, on which a seed's chain depends. What the model leaves out is 0."""
        return [
            draw(rng, self.parameter or 0.0, sites) if draw else np.zeros(sites) for draw in draws
        ]

    @cached_property
    def _sample(self) -> Tridiagonal:
        return self.matrix(generator(0), _SAMPLE_SITES)

    @property
    def label(self) -> str:
        return "Your own model" if self.function is not None else MODELS[self.model].label

    @property
    def has_potential(self) -> bool:
        if self.function is not None:
            return bool(self._sample.diagonal.any())
        return MODELS[self.model].potential is not None

    @property
    def is_real_when_open(self) -> bool:
        if self.function is not None:
            return False
        return not (MODELS[self.model].turns or MODELS[self.model].imaginary)

    @property
    def is_phases_and_potential(self) -> bool:
        if self.function is not None:
            return False
        return not (MODELS[self.model].imaginary or MODELS[self.model].log_modulus)

    @property
    def is_correlated(self) -> bool:
        return self.function is not None or MODELS[self.model].correlated

    @property
    def reach(self) -> float:
        """Half the side of a square that holds the spectrum, or the bulk of it for Cauchy's V."""
        if self.function is not None:
            drawn = self._sample  # Gershgorin's discs, but for the few that a long tail throws far
            rows = np.abs([drawn.diagonal[1:], drawn.upper[1:], drawn.lower[:-1]]).sum(axis=0)
            return 1.05 * float(np.quantile(rows, 0.99)) or 1.0
        model, width = MODELS[self.model], self.parameter or 0
        hopping = math.exp(width) if model.log_modulus else 1
        return 1.05 * (2 * hopping * math.cosh(self.bias) + (width if model.potential else 0))


def chain(
    model: str | ChainFunction = "phase", parameter: RealLike | None = None, *, bias: RealLike = 0
) -> Chain:
    """Choose a model of a random chain, or give your own, for `spectrum` and `lyapunov`.

    Every model is e^{h}·uₙ·ψₙ₊₁ + e^{−h}·lₙ₋₁·ψₙ₋₁ + Vₙ·ψₙ = E·ψₙ. Unless it says otherwise,
    u = l = 1 and V = 0. Random phases of u and l are drawn independently.

    Parameters
    ----------
    model : str or callable, default "phase"
        - "phase" has uniform phases, and is the paper's model.
        - "arc" has phases uniform on an arc around 0.
        - "von-mises" has phases from the von Mises distribution around 0.
        - "roots" has hoppings that are q-th roots of unity.
        - "sign" has hoppings of ±1.
        - "hn-box", "hn-binary" and "hn-cauchy" are Hatano–Nelson chains. V is uniform on ±w, is
          +w or −w, or has a Cauchy distribution of half-width w.
        - "aubry-andre" has Vₙ = λ·cos(2παn + θ), with α = (√5 − 1)/2 and a random θ.
        - "complex-box" has Re V and Im V independent, and uniform on ±w.
        - "dyson" has u = l, with their logarithm uniform on ±w.
        - A function of (rng, size) returns (diagonal, upper, lower), which are V, u and l. Each
          is a number or an array of `size` numbers, real or complex. Unless the chain is a ring,
          the hoppings may have one fewer. It should take all its random numbers from `rng`, a
          `numpy.random.Generator`, so that one seed gives one chain.
    parameter : float or str, optional
        The arc's width (0 to 2π, by default π/2), the concentration κ (0 to 50, by default 2),
        the whole number q (1 to 24, by default 3), λ (0 to 10, by default 3), or w (0 to 10, or
        to 5 for "dyson", by default 1). "phase", "sign" and a function have none, and refuse one.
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
    >>> def gaussian(rng, size):
    ...     return rng.normal(0, 0.5, size), 1, 1
    >>> nhdash.chain(gaussian, bias=0.2)
    Chain(model='own', parameter=None, bias=0.2)
    """
    bias = check_real("bias", bias, -MAX_BIAS, MAX_BIAS)
    if callable(model):
        if parameter is not None:
            raise InputError("parameter: a model that is a function has none")
        return Chain(OWN, None, bias, _check_function(model))
    model = check_choice("model", model, MODELS)
    if (wanted := MODELS[model].parameter) is None:
        if parameter is not None:
            raise InputError(f"parameter: the model {model} has none")
        return Chain(model, None, bias)
    name, value = f"parameter ({wanted.label})", wanted.default if parameter is None else parameter
    if isinstance(wanted.default, int):
        return Chain(model, check_count(name, value, int(wanted.low), int(wanted.high)), bias)
    return Chain(model, check_real(name, value, wanted.low, wanted.high), bias)


def as_chain(value: Chain | str | ChainFunction) -> Chain:
    """A chain, or the default chain of a model's name or of a function."""
    if not isinstance(value, Chain):
        return chain(value)
    model = value.model if value.function is None else value.function
    return chain(model, value.parameter, bias=value.bias)


def _check_function(function: ChainFunction) -> ChainFunction:
    """A function that can be called with two arguments. It is not called yet."""
    try:
        inspect.signature(function).bind(None, None)
    except TypeError:
        raise InputError("model: the function must take two arguments, rng and size") from None
    except ValueError:
        pass  # some compiled functions have no signature to read
    return function


def _call_function(
    function: ChainFunction, rng: np.random.Generator, size: int, ring: bool
) -> Tridiagonal:
    """The chain that the function draws. A last bond that it leaves out is 0."""
    result = function(rng, size)
    if not isinstance(result, tuple | list) or len(result) != 3:
        raise InputError(
            f"model: the function returned {quote(result)}, not (diagonal, upper, lower)"
        )
    return Tridiagonal(
        _entries("diagonal", result[0], size, may_be_short=False),
        _entries("upper", result[1], size, may_be_short=not ring),
        _entries("lower", result[2], size, may_be_short=not ring),
        ring,
    )


def _entries(name: str, values: ArrayLike, size: int, may_be_short: bool) -> Complexes:
    """One of the three things that a function returned, checked, with an entry for each site."""
    where = f"model: the function's {name}"
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "biufc":
        raise InputError(f"{where} is {quote(values)}, not a number or an array of numbers")
    if array.shape == (size - 1,) and may_be_short:
        array = np.append(array, 0)
    if array.shape not in ((), (size,)):
        wanted = f"{size} or {size - 1}" if may_be_short else size
        closing = name != "diagonal" and array.shape == (size - 1,)
        raise InputError(
            f"{where} has the shape {array.shape}, but {size} sites need {wanted} entries"
            + (": on a ring the last one joins the ends" if closing else "")
        )
    entries = np.full(size, array, complex)
    if not (finite := np.isfinite(entries)).all():
        site = int(np.argmin(finite))
        raise InputError(f"{where} is {np.broadcast_to(array, size)[site]} at index {site}")
    return entries
