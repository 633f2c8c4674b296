"""The numbers and remarks beside the Spectrum tab's plots."""

import numpy as np

from nhdash.core.chains.gamma_map import GammaMap
from nhdash.core.chains.profiles import UNRESOLVED
from nhdash.core.chains.ratios import NEVER_FORGETS, Ratios
from nhdash.tabs.spectrum.eigenvalues import EigenvalueModel
from nhdash.viewmodels import PENDING, Readouts, count_text


def complex_text(value: complex, form: str = ".4g") -> str:
    return format(value if value.imag else value.real, form).replace("j", "i")


def readouts(tab: EigenvalueModel, found: GammaMap | None, ratios: Ratios | None) -> Readouts:
    state, view = tab.state, tab.view
    in_view = {"in view": count_text(view.inside)} if view and view.inside < view.total else {}
    if tab.own:
        errors = tab.skin.spectrum(tab.ring).errors if tab.skin else None
        return {
            "eigenvalues": count_text(tab.own.matrix.size),
            **in_view,
            "largest error": PENDING if errors is None else f"{np.max(errors):.1e}",
            "state at E": complex_text(state.energy, ".6g") if state else PENDING,
        }
    return {
        "eigenvalues": count_text(tab.cloud.count) if tab.cloud else PENDING,
        **in_view,
        "sites of the map": count_text(found.sites) if found else PENDING,
        "values of r": count_text(ratios.steps) if ratios else PENDING,
        "state at E": f"{state.energy:.4f}".replace("j", "i") if state else PENDING,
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
