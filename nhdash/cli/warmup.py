"""Compiling every kernel ahead of its first use."""

from collections.abc import Callable
from functools import partial

from nhdash.chains.growth.lyapunov import lyapunov
from nhdash.chains.plane.matrix_maps import pseudospectrum, winding
from nhdash.chains.ratios import ratios
from nhdash.chains.spectra.spectrum import spectrum
from nhdash.core.density.invariant import density
from nhdash.core.methods import curves
from nhdash.core.montecarlo.sample import sample, start_linear

# Tiny computations that between them call each kernel.
WARMUPS: list[Callable[[], object]] = [
    partial(sample, 1, 1000),
    partial(sample, 1, 1000, focused=True),
    lambda: density(1).derivatives(1),
    lambda: start_linear(1).refine(1000),
    partial(curves, 1, "paper-monte-carlo", steps=1000),
    lambda: spectrum(([1j, 0], [1], [2])).summed_profile(),
    partial(spectrum, "phase", 50),
    partial(ratios, "dyson", 1, 1000),
    partial(winding, [[0, 2, 1], [1, 0, 2], [2, 1, 0]], 0),
    partial(pseudospectrum, [[0, 2], [1, 0]], 0),
    partial(lyapunov, "sign", 0, 1000),
    partial(lyapunov, "dyson", 1, 1000),
    partial(lyapunov, lambda rng, size: (0, 1e-99, 1e-99), 1, 1000),
]
