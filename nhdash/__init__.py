"""The random-phase non-Hermitian chain of Derrida, Jacobsen and Zeitak.

The names below are the public API. Each loads on first use, and none loads Panel or Bokeh.
`help()` on any of them gives its formula, its limits and an example. Start with `curves`, `density`
and `sample`.

>>> import nhdash
>>> round(float(nhdash.curves("2/√3").rho[0]), 6)
0.145235
"""

import importlib
from typing import TYPE_CHECKING

from nhdash.version import __version__ as __version__

if TYPE_CHECKING:
    from nhdash.chains.growth.lyapunov import GammaWithRho, lyapunov
    from nhdash.chains.models.chain import Chain, chain
    from nhdash.chains.models.matrix import Tridiagonal, tridiagonal
    from nhdash.chains.plane.matrix_maps import pseudospectrum, winding
    from nhdash.chains.ratios import ComplexRatios, Ratios, ratios
    from nhdash.chains.spectra.spectrum import Spectrum, spectrum
    from nhdash.computing.results import Estimate
    from nhdash.core.curves.derivatives import CurvesWithDerivatives
    from nhdash.core.curves.peak import Peak, peak
    from nhdash.core.curves.solve import Curves
    from nhdash.core.curves.variance import CurvesWithVariance
    from nhdash.core.density.distribution import Derivatives
    from nhdash.core.density.invariant import Density, density
    from nhdash.core.density.linear import LinearDensity
    from nhdash.core.density.stepped import SteppedDensity
    from nhdash.core.maps import images, r_minus, r_plus, support, t_minus, t_plus
    from nhdash.core.methods import curves
    from nhdash.core.montecarlo.sample import Sample, sample
    from nhdash.core.paper.series import Series, series
    from nhdash.core.resonances import Resonance, resonances
    from nhdash.core.roughness.measure import Roughness
    from nhdash.core.roughness.solve import roughness
    from nhdash.files.matrices import load_matrix
    from nhdash.files.saved_runs import load_run, save_run
    from nhdash.inputs import InputError

_HOMES = {
    "chains.growth.lyapunov": ("GammaWithRho", "lyapunov"),
    "chains.models.chain": ("Chain", "chain"),
    "chains.models.matrix": ("tridiagonal", "Tridiagonal"),
    "chains.plane.matrix_maps": ("pseudospectrum", "winding"),
    "chains.ratios": ("ComplexRatios", "Ratios", "ratios"),
    "chains.spectra.spectrum": ("Spectrum", "spectrum"),
    "computing.results": ("Estimate",),
    "core.curves.derivatives": ("CurvesWithDerivatives",),
    "core.curves.peak": ("Peak", "peak"),
    "core.curves.solve": ("Curves",),
    "core.curves.variance": ("CurvesWithVariance",),
    "core.density.distribution": ("Derivatives",),
    "core.density.invariant": ("Density", "density"),
    "core.density.linear": ("LinearDensity",),
    "core.density.stepped": ("SteppedDensity",),
    "core.maps": ("images", "r_minus", "r_plus", "support", "t_minus", "t_plus"),
    "core.methods": ("curves",),
    "core.montecarlo.sample": ("Sample", "sample"),
    "core.paper.series": ("Series", "series"),
    "core.resonances": ("Resonance", "resonances"),
    "core.roughness.measure": ("Roughness",),
    "core.roughness.solve": ("roughness",),
    "files.matrices": ("load_matrix",),
    "files.saved_runs": ("load_run", "save_run"),
    "inputs": ("InputError",),
}
# Written out, because a type checker cannot evaluate a computed list.
__all__ = [
    "Chain",
    "ComplexRatios",
    "Curves",
    "CurvesWithDerivatives",
    "CurvesWithVariance",
    "Density",
    "Derivatives",
    "Estimate",
    "GammaWithRho",
    "InputError",
    "LinearDensity",
    "Peak",
    "Ratios",
    "Resonance",
    "Roughness",
    "Sample",
    "Series",
    "Spectrum",
    "SteppedDensity",
    "Tridiagonal",
    "chain",
    "curves",
    "density",
    "images",
    "load_matrix",
    "load_run",
    "lyapunov",
    "peak",
    "pseudospectrum",
    "r_minus",
    "r_plus",
    "ratios",
    "resonances",
    "roughness",
    "sample",
    "save_run",
    "series",
    "spectrum",
    "support",
    "t_minus",
    "t_plus",
    "tridiagonal",
    "winding",
]  # fmt: skip


# A type checker that saw this function would accept any name, however misspelt.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(importlib.import_module(f"nhdash.{home}"), name)
        raise AttributeError(f"module 'nhdash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
