"""The Spectrum tab's choices and results."""

import cmath
from dataclasses import replace
from functools import partial

import param

from nhdash.core.chains.cloud import Cloud, State, describe_state, grow_cloud, start_cloud
from nhdash.core.chains.gamma_map import GammaMap, map_gamma
from nhdash.core.chains.models import MAX_BIAS, MODELS, Chain, chain
from nhdash.core.curves import Curves
from nhdash.inputs import check_complex
from nhdash.tabs import common
from nhdash.tabs.refining import RefiningModel
from nhdash.viewmodels import (
    PENDING,
    Choices,
    Computation,
    Priority,
    Readouts,
    Schedule,
    count_text,
)

PAGE_MAX_SIZE = 5000
EIGENVALUES = 10**6
_MAX_CHAINS = 20_000
_MAP_SITES = 4 * 10**5
_SCHEDULE = Schedule(first=1, settled=20, seconds=0.2)

_CLOUD = Computation("chains", "eigenvalues", Priority.STREAM, _MAX_CHAINS)
_MAP = Computation("map", "the map", Priority.BACKGROUND, _MAP_SITES)
_STATE = Computation("state", "the state")


class SpectrumChoices(Choices):
    model: param.Selector[str] = param.Selector(
        objects={model.label: name for name, model in MODELS.items()}, doc="The kind of disorder"
    )
    parameter = param.Number(
        None, bounds=(0, None), step=0.1, doc="The model's parameter, or None for its default"
    )
    bias = param.Number(
        0.0,
        bounds=(-MAX_BIAS, MAX_BIAS),
        step=0.01,
        label="Bias h",
        doc="The hoppings are multiplied by exp(±h)",
    )
    size = param.Integer(
        300, bounds=(3, PAGE_MAX_SIZE), label="Sites", doc="The length of each chain"
    )
    ring = param.Boolean(
        False, label="Close the chain into a ring", doc="Join the last site to the first"
    )
    state = param.ClassSelector(
        class_=complex,
        label="State nearest to",
        doc="Show the state whose energy is nearest to this one",
    )

    def check_parameter(self, value: float | str) -> float | None:
        checked = chain(self.model, value).parameter
        return checked and float(checked)

    def check_state(self, value: object) -> complex:
        return check_complex("state", value)

    @param.depends("model", watch=True)
    def _forget_the_last_model(self) -> None:
        self.param.update(parameter=None, state=None)


class SpectrumModel(RefiningModel):
    """Eigenvalues and states of sampled chains, and γ over the complex plane."""

    choices: SpectrumChoices

    cloud = param.ClassSelector(class_=Cloud, doc="The eigenvalues so far")
    gamma_map = param.ClassSelector(class_=GammaMap, doc="γ over the complex plane")
    state = param.ClassSelector(class_=State, doc="The state nearest to the last click")
    table = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="The solver's curves, for the paper's model only"
    )

    pausable = (_CLOUD, _MAP)
    energy_note = (
        "This model depends on the direction of E too. The other tabs are about uniform phases."
    )

    @property
    def chain(self) -> Chain:
        """The chain as its eigenvalues feel it: an open one's bias only tilts the states."""
        chosen = self.choices
        return chain(chosen.model, chosen.parameter, bias=chosen.bias if chosen.ring else 0)

    @property
    def subject(self) -> str:
        return MODELS[self.choices.model].label

    @property
    def uses_energy(self) -> bool:
        """Only with uniform phases does the modulus of E say everything."""
        return self.choices.model == "phase"

    def update(self) -> None:
        chosen, subscriptions, model = self.choices, self.subscriptions, self.chain
        begin = partial(start_cloud, model, chosen.size, chosen.seed, chosen.ring)
        chains = min(-(-EIGENVALUES // chosen.size), _MAX_CHAINS)
        self.cloud = subscriptions.stream(_CLOUD, begin, grow_cloud, chains, _SCHEDULE)
        self.gamma_map = subscriptions.latest(_MAP, map_gamma, model, _MAP_SITES, chosen.seed)
        self.table = common.latest_table(self) if self.uses_energy else Curves.EMPTY
        if self.uses_energy:
            self.update_zoomed()
        else:
            self.zoomed = ()
        self.state = self.cloud and self._latest_state(self.cloud)

    def _latest_state(self, cloud: Cloud) -> State | None:
        chosen = self.choices
        if chosen.state is not None:
            spectrum, index = cloud.nearest(chosen.state)
        else:  # until a click, one of the first chain's, so that it stays put as more arrive
            spectrum, index = cloud.nearest(cmath.rect(1.2, 0.8), chains=1)
        biased = replace(self.chain, bias=chosen.bias)
        return self.subscriptions.latest(
            _STATE, describe_state, biased, spectrum, index, chosen.ring
        )

    def choose_state(self, real: float, imag: float) -> None:
        """Show the state nearest to a clicked energy."""
        self.choices.state = complex(round(real, 4), round(imag, 4))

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
