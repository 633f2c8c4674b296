"""Eigenvalues of sampled chains of any model, and γ over the complex plane."""

import cmath
from dataclasses import replace
from functools import partial
from typing import ClassVar

import param

from nhdash.core.chains.cloud import describe_state, grow_cloud, start_cloud
from nhdash.core.chains.lyapunov import map_gamma
from nhdash.core.chains.models import MODELS, Chain, chain
from nhdash.core.curves import Curves
from nhdash.runs.pool import Kind
from nhdash.runs.stream import Pace
from nhdash.viewmodels.tab import PENDING, Pausable, Readouts, TabModel, count_text

EIGENVALUES = 10**6
_CLOUD, _MAP = "eigenvalues", "the map"
_MAX_CHAINS = 20_000
_MAP_SITES = 4 * 10**5
_PACE = Pace(first=1, settled=20, seconds=0.2)


class SpectrumModel(TabModel):
    cloud = param.Parameter(doc="The Cloud of eigenvalues so far")
    gamma_map = param.Parameter()
    state = param.Parameter(doc="The State nearest to the last click")
    table = param.Parameter(Curves.EMPTY, doc="The solver's curves, for the paper's model only")

    pausable: ClassVar = {
        "chains": Pausable(_CLOUD, _MAX_CHAINS),
        "map": Pausable(_MAP, _MAP_SITES),
    }

    @property
    def chain(self) -> Chain:
        """The chain as its eigenvalues feel it: an open one's bias only tilts the states."""
        chosen = self.choices
        return chain(chosen.model, chosen.parameter, bias=chosen.bias if chosen.ring else 0)

    @property
    def subject(self) -> str:  # type: ignore[override]
        return MODELS[self.choices.model].label

    @property
    def uses_energy(self) -> bool:  # type: ignore[override]
        """Only with uniform phases does the modulus of E say everything."""
        return self.choices.model == "phase"

    def plan(self) -> None:
        chosen, desk, model = self.choices, self.desk, self.chain
        begin = partial(start_cloud, model, chosen.size, chosen.seed, chosen.ring)
        chains = min(-(-EIGENVALUES // chosen.size), _MAX_CHAINS)
        self.cloud = desk.stream(_CLOUD, begin, grow_cloud, chains, _PACE)
        self.gamma_map = desk.need(
            _MAP, Kind.STUDY, map_gamma, model, _MAP_SITES, chosen.seed, live=True
        )
        self.table = self._need_table() if self.uses_energy else Curves.EMPTY
        biased = replace(model, bias=chosen.bias)
        self.state = self.cloud and desk.need(
            "the state", Kind.ANSWER, describe_state, biased, *self._picked(), chosen.ring
        )

    def _picked(self) -> tuple[object, int]:
        if self.choices.state is not None:
            return self.cloud.nearest(self.choices.state)
        # Until a click, one of the first chain's, so that it stays put as more arrive.
        return self.cloud.nearest(cmath.rect(1.2, 0.8), chains=1)

    def readouts(self) -> Readouts:
        return {
            "eigenvalues": count_text(self.cloud.count) if self.cloud else PENDING,
            "sites of the map": count_text(self.gamma_map.sites) if self.gamma_map else PENDING,
            "state at E": f"{self.state.energy:.4f}".replace("j", "i") if self.state else PENDING,
            "its γ₀" if self.choices.bias else "its γ": str(self.state.gamma)
            if self.state
            else PENDING,
        }

    def remarks(self) -> list[str]:
        said = []
        if self.cloud and self.cloud.failures:
            said.append(f"{self.cloud.failures} chains failed their checks, and may be wrong.")
        if self.choices.bias and not self.choices.ring:
            said.append(
                "On an open chain the bias moves the states, but no eigenvalue. Try a ring."
            )
        return said
