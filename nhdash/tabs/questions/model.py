"""The results of the tab Peak & edge."""

import param

from nhdash.core import maps
from nhdash.core.curves.band_edge import EdgeLaw, fit_edge_law
from nhdash.core.curves.peak import Peak
from nhdash.core.curves.solve import UNRESOLVED
from nhdash.tabs import common
from nhdash.tabs.common import solved_text
from nhdash.viewmodels import HEADING, PENDING, Readouts


class Questions(common.CurvesModel):
    """The maximum of ρ, and its tail at the band edge."""

    peak = param.ClassSelector(class_=Peak, doc="The maximum of ρ")
    law = param.ClassSelector(class_=EdgeLaw, doc="The heuristic law, with its constant fitted")

    def update(self) -> None:
        super().update()
        self.peak = common.latest_peak(self)
        if not self.law and self.table and self.subscriptions.is_done(common.TABLE):
            self.law = fit_edge_law(self.table)

    def readouts(self) -> Readouts:
        return {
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
