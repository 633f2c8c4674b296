"""The random-phase non-Hermitian chain of Derrida, Jacobsen and Zeitak.

The names below are the public API. Each loads on first use, and none loads Panel or Bokeh.

>>> import nhdash
>>> round(float(nhdash.curves("2/√3").rho[0]), 6)
0.145235
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from nhdash.core.chains.lyapunov import lyapunov as lyapunov
    from nhdash.core.chains.models import Chain as Chain
    from nhdash.core.chains.models import chain as chain
    from nhdash.core.chains.spectrum import Spectrum as Spectrum
    from nhdash.core.chains.spectrum import spectrum as spectrum
    from nhdash.core.curves import Curves as Curves
    from nhdash.core.density import Density as Density
    from nhdash.core.density import density as density
    from nhdash.core.maps import images as images
    from nhdash.core.maps import r_minus as r_minus
    from nhdash.core.maps import r_plus as r_plus
    from nhdash.core.maps import support as support
    from nhdash.core.maps import t_minus as t_minus
    from nhdash.core.maps import t_plus as t_plus
    from nhdash.core.methods import curves as curves
    from nhdash.core.montecarlo.sample import Sample as Sample
    from nhdash.core.montecarlo.sample import sample as sample
    from nhdash.core.paper.peak import Peak as Peak
    from nhdash.core.paper.peak import peak as peak
    from nhdash.core.paper.series import Series as Series
    from nhdash.core.paper.series import series as series
    from nhdash.core.results import Estimate as Estimate
    from nhdash.inputs import InputError as InputError
    from nhdash.runs.checkpoint import load_run as load_run
    from nhdash.runs.checkpoint import save_run as save_run

_HOMES = {
    "core.maps": ("t_plus", "t_minus", "r_plus", "r_minus", "images", "support"),
    "core.montecarlo.sample": ("sample", "Sample"),
    "core.density": ("density", "Density"),
    "core.methods": ("curves",),
    "core.curves": ("Curves",),
    "core.paper.peak": ("peak", "Peak"),
    "core.paper.series": ("series", "Series"),
    "core.chains.models": ("chain", "Chain"),
    "core.chains.spectrum": ("spectrum", "Spectrum"),
    "core.chains.lyapunov": ("lyapunov",),
    "core.results": ("Estimate",),
    "runs.checkpoint": ("save_run", "load_run"),
    "inputs": ("InputError",),
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"nhdash.{home}"), name)
    raise AttributeError(f"module 'nhdash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
