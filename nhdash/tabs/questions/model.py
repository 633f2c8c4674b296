"""The results of the tab Peak & edge."""

import param

from nhdash.core import maps
from nhdash.core.cached import LEADING_ENERGIES, ORDINARY_ENERGY, cached_rho_roughness
from nhdash.core.curves.band_edge import EdgeLaw, fit_edge_law
from nhdash.core.curves.peak import Peak
from nhdash.core.curves.solve import UNRESOLVED
from nhdash.core.roughness.measure import Roughness
from nhdash.tabs import common
from nhdash.tabs.common import solved_text
from nhdash.viewmodels import HEADING, PENDING, Choices, Computation, Priority, Readouts

_ROUGHNESS = Computation("roughness", "the roughness of ρ", Priority.SHARED)
_ORDINARY = Computation("ordinary", "the roughness of ρ", Priority.SHARED)


class QuestionsChoices(Choices):
    leading: param.Selector[int] = param.Selector(
        objects={
            maps.energy_name(each) or f"{each:.5g}": order
            for order, each in enumerate(LEADING_ENERGIES, 1)
        },
        label="Resonance",
        doc="The order of the leading resonance at which the roughness of ρ is shown",
    )


class Questions(common.CurvesModel):
    """The roughness of ρ at a resonance, its maximum, and its tail at the band edge."""

    choices: QuestionsChoices

    roughness = param.ClassSelector(class_=Roughness, doc="That of ρ at the resonance, so far")
    ordinary = param.ClassSelector(class_=Roughness, doc="The same at an ordinary energy")
    measured = param.Boolean(False, doc="Whether `roughness` has all its widths")
    peak = param.ClassSelector(class_=Peak, doc="The maximum of ρ")
    law = param.ClassSelector(class_=EdgeLaw, doc="The heuristic law, with its constant fitted")

    def update(self) -> None:
        super().update()
        latest = self.subscriptions.latest
        self.roughness = latest(_ROUGHNESS, cached_rho_roughness, self.resonance)
        self.measured = self.subscriptions.is_done(_ROUGHNESS)
        self.ordinary = latest(_ORDINARY, cached_rho_roughness, ORDINARY_ENERGY)
        self.peak = common.latest_peak(self)
        if not self.law and self.table and self.subscriptions.is_done(common.TABLE):
            self.law = fit_edge_law(self.table)

    @property
    def resonance(self) -> float:
        """The energy of the chosen resonance."""
        return LEADING_ENERGIES[self.choices.leading - 1]

    def readouts(self) -> Readouts:
        found = self.roughness if self.measured else None
        return {
            "The parabola's bend": HEADING,
            "measured": str(found.bend) if found else PENDING,
            "conjectured": f"{found.fit.predicted}" if found else PENDING,
            "The peak": HEADING,
            "at E": str(self.peak.energy) if self.peak else PENDING,
            "height": self.peak.rho.significant() if self.peak else PENDING,
            "2/√3": f"{maps.BOUND_STATE_ENERGY:.7f}",
            f"At E = {self.choices.E:.6g}": HEADING,
            "γ − log E": solved_text(self.row, "gamma_excess", "gamma_error"),
            "1 − N": solved_text(self.row, "fraction_outside", "integrated_dos_error"),
            "ρ": solved_text(self.row, "rho", "rho_error"),
            "The edge's heuristic law": HEADING,
            "c": f"{self.law.constant:.3f}" if self.law else PENDING,
            "its range": "{:.3f} to {:.3f}".format(*self.law.constant_range)
            if self.law
            else PENDING,
        }

    def remarks(self) -> list[str]:
        return [] if self.row.resolved.all() else [UNRESOLVED]
