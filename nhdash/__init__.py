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
    from nhdash.core.chains.lyapunov import lyapunov
    from nhdash.core.chains.matrix_functions import pseudospectrum, winding
    from nhdash.core.chains.matrix_input import tridiagonal
    from nhdash.core.chains.models import Chain, chain
    from nhdash.core.chains.ratios import Ratios, ratios
    from nhdash.core.chains.spectrum import Spectrum, spectrum
    from nhdash.core.chains.tridiagonal import Tridiagonal
    from nhdash.core.curves import Curves
    from nhdash.core.density import Density, density
    from nhdash.core.distribution import Derivatives
    from nhdash.core.linear import LinearDensity
    from nhdash.core.maps import images, r_minus, r_plus, support, t_minus, t_plus
    from nhdash.core.methods import curves
    from nhdash.core.montecarlo.sample import Sample, sample
    from nhdash.core.paper.peak import Peak, peak
    from nhdash.core.paper.series import Series, series
    from nhdash.core.resonances import Resonance, resonances
    from nhdash.core.results import Estimate
    from nhdash.core.rho_derivatives import CurvesWithDerivatives
    from nhdash.inputs import InputError
    from nhdash.runs.checkpoint import load_run, save_run
    from nhdash.runs.matrix_files import load_matrix

_HOMES = {
    "core.maps": ("t_plus", "t_minus", "r_plus", "r_minus", "images", "support"),
    "core.montecarlo.sample": ("sample", "Sample"),
    "core.density": ("density", "Density"),
    "core.distribution": ("Derivatives",),
    "core.linear": ("LinearDensity",),
    "core.methods": ("curves",),
    "core.curves": ("Curves",),
    "core.rho_derivatives": ("CurvesWithDerivatives",),
    "core.resonances": ("resonances", "Resonance"),
    "core.paper.peak": ("peak", "Peak"),
    "core.paper.series": ("series", "Series"),
    "core.chains.models": ("chain", "Chain"),
    "core.chains.matrix_input": ("tridiagonal",),
    "core.chains.tridiagonal": ("Tridiagonal",),
    "core.chains.spectrum": ("spectrum", "Spectrum"),
    "core.chains.lyapunov": ("lyapunov",),
    "core.chains.matrix_functions": ("winding", "pseudospectrum"),
    "core.chains.ratios": ("ratios", "Ratios"),
    "core.results": ("Estimate",),
    "runs.checkpoint": ("save_run", "load_run"),
    "runs.matrix_files": ("load_matrix",),
    "inputs": ("InputError",),
}
# Written out, because a type checker cannot evaluate a computed list.
__all__ = [
    "Ratios", "pseudospectrum", "ratios", "winding",
    "Chain", "Curves", "CurvesWithDerivatives", "Density", "Derivatives", "Estimate", "InputError",
    "LinearDensity", "Peak", "Resonance", "Sample", "Series", "Spectrum", "Tridiagonal",
    "chain", "curves", "density", "images", "load_matrix", "load_run", "lyapunov", "peak",
    "r_minus", "r_plus", "resonances", "sample", "save_run", "series", "spectrum", "support",
    "t_minus", "t_plus", "tridiagonal",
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
