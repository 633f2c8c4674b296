"""The Chain tab's choices and results."""

from collections.abc import Mapping
from functools import lru_cache

import param

from nhdash.computing.results import Estimate
from nhdash.core.cached import cached_row
from nhdash.core.curves.solve import Curves
from nhdash.core.curves.variance import solve_variance
from nhdash.core.density.stepped import ENERGIES, STARTS, solve_stepped
from nhdash.core.drawing import DensityCurve, SteppedCurve, stepped_curve
from nhdash.core.montecarlo.waves import ChosenPhases, Fan, Wave, grow_fan, grow_wave
from nhdash.inputs import InputError, check_count, quote
from nhdash.tabs import common
from nhdash.viewmodels import (
    HEADING,
    PENDING,
    Choices,
    Computation,
    Priority,
    Readouts,
    TabModel,
    count_text,
)

MOST_AFTER, MOST_SITES = 30, 10_000
# So that a link stays short enough for a QR code.
MOST_CHOSEN = 100
# Where the wave's axis may end. Fewer sites than the third would show no fan.
_LENGTHS = (10, 20, 50, 150, 500, 2000, MOST_SITES)
# Play adds (3 + sites) times this in a frame: two sites a second at first, and all within 15 s.
_GROWTH = 0.04

SITES = Computation("sites", "the chain", pausable_up_to=MOST_SITES)
_STEPPED = Computation("stepped", "P after n steps", Priority.QUICK)
_AHEAD = Computation("ahead", "the later steps")
_FAN = Computation("fan", "the fan")
_ROW = Computation("row", "γ")
_VARIANCE = Computation("variance", "σ")


@lru_cache(maxsize=256)
def _read_phases(text: str) -> ChosenPhases:
    if len(parts := text.split(",") if text else []) > MOST_CHOSEN:
        raise InputError(f"phases: at most {MOST_CHOSEN} can be chosen by hand. Reset clears them")
    chosen = {}
    for part in parts:
        site, colon, degrees = part.partition(":")
        if not colon:
            raise InputError(f"phases: {quote(part)} is not a site and its degrees, like 0:180")
        site_number = check_count("phases (site)", site, 0, MOST_SITES)
        chosen[site_number] = check_count("phases (degrees)", degrees, -360, 360) % 360
    return tuple(sorted(chosen.items()))


class ChainChoices(Choices):
    r0 = param.Number(
        1.0, bounds=STARTS, label="Start r₀", doc="The ratio at which every chain starts"
    )
    after: param.Selector[int] = param.Selector(
        objects=list(range(1, MOST_AFTER + 1)), label="Steps n", doc="The steps since the start"
    )
    phases = param.String(doc="Each site whose next φ was chosen by hand, with φ in degrees")
    fan: param.Selector[str] = param.Selector(
        objects={"One": "none", "Fan": "chains", "Fan − γn": "centred"},
        label="Chains",
        doc="Whether the wave is drawn among thirty others, and with γ·n taken away",
    )

    def check_after(self, value: object) -> int:
        return check_count("after", value, 1, MOST_AFTER)

    def check_phases(self, value: object) -> str:
        return ",".join(f"{site}:{degrees}" for site, degrees in _read_phases(str(value)))

    @param.depends("seed", watch=True)
    def _forget_phases(self) -> None:
        self.phases = ""


class ChainModel(TabModel):
    """One chain, site by site, and the density of r over all chains with its start."""

    choices: ChainChoices

    wave = param.ClassSelector(class_=Wave, doc="The chain so far")
    length = param.Integer(_LENGTHS[0], doc="The site at which the plot of the wave ends")
    others = param.ClassSelector(class_=Fan, doc="Thirty more chains, if `fan` asks for them")
    stepped = param.ClassSelector(class_=SteppedCurve, doc="P after the chosen number of steps")
    landed = param.Number(None, doc="The chain's r after those steps, once it has taken them")
    trace = param.ClassSelector(class_=DensityCurve, doc="The solver's P")
    row = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="The solver's values at the chosen E"
    )
    variance = param.ClassSelector(class_=Estimate, doc="σ², from the solver")

    pausable = (SITES,)

    _sites = 0.0  # with the part of a site that Play has gathered
    _grown: tuple[Wave, int] | None = None

    def update(self) -> None:
        chosen, latest = self.choices, self.subscriptions.latest
        self._grow()
        begun, zoom = (chosen.E, chosen.r0), chosen.zoom.of("after")
        in_view = (max(zoom.left, 0), zoom.right) if zoom and zoom.right > 0 else None
        arguments = *begun, chosen.after, chosen.seed, in_view
        self.stepped = latest(_STEPPED, stepped_curve, *arguments) if self._has_density else None
        if self.stepped:  # the steps are remembered, so the slider of n then waits for none
            latest(_AHEAD, solve_stepped, *begun, MOST_AFTER)
        self.trace = common.earliest_density_curve(self)
        has_fan = chosen.fan != "none"
        self.others = latest(_FAN, grow_fan, *begun, chosen.seed, self.length) if has_fan else None
        self.row = latest(_ROW, cached_row, chosen.E) or Curves.EMPTY
        self.variance = latest(_VARIANCE, solve_variance, chosen.E) if has_fan else None

    def _grow(self) -> None:
        chosen = self.choices
        if self.is_moving:
            self._grow_to(self._sites + _GROWTH * (3 + self._sites))
        sites, lengths = int(self._sites), _LENGTHS[0 if chosen.fan == "none" else 2 :]
        self.length = next(length for length in lengths if length >= sites)
        whole = grow_wave(
            chosen.E, chosen.r0, chosen.seed, _read_phases(chosen.phases), self.length
        )
        if self._grown != (whole, sites):
            self._grown, self.wave = (whole, sites), whole.up_to(sites)
        self.landed = float(whole.ratios[chosen.after]) if sites >= chosen.after else None

    def _grow_to(self, sites: float) -> None:
        """A chain that passes n takes n along, so that its new r lands in the histogram of Pₙ.

        Not under Animate, which shows how one Pₙ changes with E.
        """
        before, self._sites = int(self._sites), min(sites, MOST_SITES)
        is_animated = self.choices.animate and self.is_moving
        if before <= self.choices.after < int(sites) and not is_animated:
            self.choices.after = min(int(sites), MOST_AFTER)

    @property
    def _has_density(self) -> bool:
        return ENERGIES[0] <= self.choices.E <= ENERGIES[1]

    @property
    def is_moving(self) -> bool:
        return not self.choices.paused and self._sites < MOST_SITES

    def reached(self, caught_up: bool = False) -> dict[str, int]:
        return {SITES.key: int(self._sites)} if self._sites >= 1 else {}

    def go_to(self, reached: Mapping[str, int]) -> None:
        self._sites = reached[SITES.key]

    def step(self) -> None:
        self._grow_to(int(self._sites) + 1)

    def reset(self) -> None:
        super().reset()
        if self.choices.after == min(int(self._sites), MOST_AFTER):
            self.choices.after = 1
        self._sites, self.choices.phases = 0, ""

    def choose_phase(self, degrees: float) -> None:
        """Pause, and choose φ for the next step."""
        chosen = dict(_read_phases(self.choices.phases)) | {int(self._sites): round(degrees) % 360}
        self.choices.paused = True
        self.choices.phases = ",".join(f"{site}:{each}" for site, each in chosen.items())

    def start_from(self, r: float) -> None:
        """Pause, and start the chain again from this ratio, with the φ that was next."""
        self.choices.param.update(r0=r, paused=True)
        if self.wave and self._sites >= 1:
            self.reset()
            self.choose_phase(float(self.wave.phases[-1]))

    def readouts(self) -> Readouts:
        wave = self.wave
        spread = {"σ²": self.variance.significant() if self.variance else PENDING}
        return {
            "This chain": HEADING,
            "sites added": count_text(wave.sites) if wave else PENDING,
            "log|ψₙ|": f"{wave.log_modulus[-1]:.3f}" if wave else PENDING,
            "log|ψₙ|/n": f"{wave.log_modulus[-1] / wave.sites:.4f}" if wave and wave.sites else "–",
            "Solver": HEADING,
            "γ": common.solved_text(self.row, "gamma", "gamma_error"),
            **({} if self.choices.fan == "none" else spread),
        }

    def remarks(self) -> list[str]:
        low, high = ENERGIES
        said = {
            f"P after n steps is solved for E from {low:g} to {high:g}. Beyond those it is too "
            "narrow, and at E = 0 the ratio only swaps between r₀ and 1/r₀.": not self._has_density,
            "The chain has all its sites. Reset starts it again.": self.choices.paused
            and self._sites >= MOST_SITES,
        }
        return [text for text, applies in said.items() if applies]
