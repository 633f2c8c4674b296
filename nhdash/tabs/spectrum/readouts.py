"""The numbers and remarks beside the Spectrum tab's plots."""

import math
import re

import numpy as np

from nhdash.chains.growth.scans import GammaMap
from nhdash.chains.ratios import NEVER_FORGETS, Ratios
from nhdash.chains.spectra.profiles import UNRESOLVED
from nhdash.tabs.spectrum.eigenvalues import EigenvalueModel
from nhdash.viewmodels import PENDING, Readouts, count_text
from nhdash.viewmodels.texts import typeset


def complex_text(value: complex, form: str = ".4g", error: float = 0) -> str:
    """A number without any part that lies within its error of 0, or is lost in rounding.

    >>> complex_text(-3.8e-31 - 1j), complex_text(0.5 + 1e-9j), complex_text(1e-17j, error=1e-16)
    ('−i', '0.5+1×10⁻⁹i', '0')
    """
    noise = max(error if math.isfinite(error) else 0, 1e-15 * abs(value))
    real, imag = (part if abs(part) > noise else 0 for part in (value.real, value.imag))
    if not imag:
        return typeset(format(real, form))
    unit = re.sub("^([-+]?)1$", r"\1", format(imag, f"+{form}" if real else form))
    return typeset(f"{format(real, form) if real else ''}{unit}i")


def readouts(tab: EigenvalueModel, found: GammaMap | None, ratios: Ratios | None) -> Readouts:
    state, view, cloud = tab.state, tab.view, tab.cloud
    in_view = {}
    if view and view.inside < view.total:
        in_view["in view"] = count_text(view.inside_of(cloud) if cloud else view.inside)
    if tab.own:
        spectrum = tab.skin and tab.skin.spectrum(tab.ring)
        return {
            "eigenvalues": count_text(tab.own.matrix.size),
            **in_view,
            "largest error": f"{np.max(spectrum.errors):.1e}" if spectrum else PENDING,
            "state at E": complex_text(state.energy, ".6g", state.error) if state else PENDING,
        }
    return {
        "eigenvalues": count_text(cloud.count) if cloud else PENDING,
        **in_view,
        "sites of the map": count_text(found.sites) if found else PENDING,
        "values of r": count_text(ratios.steps) if ratios else PENDING,
        "state at E": complex_text(state.energy, ".4f", state.error) if state else PENDING,
        "its γ₀" if tab.choices.bias else "its γ": str(state.gamma) if state else PENDING,
    }


def remarks(tab: EigenvalueModel, ratios: Ratios | None) -> list[str]:
    said = []
    if tab.cloud and tab.cloud.failures:
        said.append(f"{tab.cloud.failures} chains failed their checks, and may be wrong.")
    if tab.own and tab.skin and not tab.skin.spectrum(tab.ring).converged:
        said.append("The eigenvalues failed their checks, and may be wrong.")
    profiles = (tab.skin and tab.skin.profiles) or ()
    if not all(map(len, profiles)) or (tab.state and not len(tab.state.logs)):
        said.append(f"{UNRESOLVED}.")
    if tab.own:
        said += [f"{tab.own.name}: {remark}." for remark in tab.own.remarks]
        said.append("A link does not hold your matrix.")
    if tab.choices.ring and not tab.can_close:
        said.append("The matrix stays open: a ring needs three sites, and a bond between its ends.")
    if tab.choices.bias and not tab.choices.ring:
        said.append("On an open chain the bias moves the states, but no eigenvalue. Try a ring.")
    if ratios and not ratios.mixed:
        said.append(NEVER_FORGETS)
    return said
