"""The first part of the Spectrum tab's view model: the chain, its eigenvalues and its states."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import param

from nhdash.chains.finite import FiniteChain, Skin, solve_skin
from nhdash.chains.models.chain import Chain, chain
from nhdash.chains.models.matrix import MatrixLike, as_tridiagonal
from nhdash.chains.models.table import MODELS
from nhdash.chains.region import Region
from nhdash.chains.spectra.cloud import (
    Cloud,
    CloudView,
    Profile,
    bin_profile,
    grow_cloud,
    start_cloud,
    view_cloud,
)
from nhdash.chains.spectra.spectrum import Spectrum, solve_spectrum
from nhdash.chains.state import State, describe_later_state, describe_own_state, describe_state
from nhdash.charts import round_up
from nhdash.computing.parallel import Work
from nhdash.computing.results import Complexes, LongWork, finish, result_of
from nhdash.core.curves.solve import Curves
from nhdash.inputs import MAX_ENERGY, InputError
from nhdash.jobs.pool import Pool
from nhdash.tabs import common
from nhdash.tabs.refining import RefiningModel
from nhdash.tabs.spectrum.choices import MISSING, SpectrumChoices
from nhdash.tabs.spectrum.meanings import ANY_CHAIN
from nhdash.tabs.spectrum.own_matrix import PAGE_MAX_SIZE, OwnMatrix, short_name
from nhdash.viewmodels import Computation, Priority, Schedule
from nhdash.viewmodels.glossary import Introduction

EIGENVALUES = 10**6
_MAX_CHAINS = 20_000
_SCHEDULE = Schedule(first=1, settled=20, seconds=0.2)
# A picture is heavy to send, so a growing cloud is counted again only after this much growth.
_GROWTH = 1.3
# A model's axes are fitted to this many eigenvalues, of chains no longer than this.
_SAMPLE, _LONGEST = 600, 300

CLOUD = Computation("chains", "eigenvalues", Priority.STREAM, _MAX_CHAINS)
_EXTENT = Computation("extent", "the axes")
_SKIN = Computation("skin", "one chain's states", Priority.BACKGROUND)
_VIEW = Computation("view", "the picture", Priority.BACKGROUND)
_PROFILE = Computation("profile", "the density", Priority.BACKGROUND)
_STATE = Computation("state", "the state")


def fit_region(eigenvalues: Complexes, narrowest: float = 1e-5) -> Region:
    """Round limits around them all. Both axes have one scale, unless that would waste the room.

    The longer axis reaches at least `narrowest` of its distance from 0 to either side.
    """
    if not len(eigenvalues):
        return Region.square(1)
    parts = np.array([eigenvalues.real, eigenvalues.imag])
    lows, highs = parts.min(axis=1) / 2, parts.max(axis=1) / 2
    centres, halves = lows + highs, highs - lows
    longer = max(halves.max(), narrowest * np.abs(centres).max()) or 1.0
    sides: list[float] = []
    for centre, half in zip(centres, halves, strict=True):
        half = round_up(1.08 * float(longer if half > 0.7 * longer else max(half, longer / 5)))
        middle = round(centre / (half / 20)) * (half / 20)
        sides += [float(f"{middle + side * half:.12g}") for side in (-1, 1)]
    return Region(*sides)


def model_extent(chain: Chain, size: int) -> LongWork[Region]:
    """Long work: limits for a model's eigenvalues, open and as a ring, whatever the seed."""
    sites = min(size, _LONGEST)
    # The paper's model shows the circle of radius 2, within which its spectrum lies.
    found = [np.array([2, 2j])] if chain.model == "phase" else []
    for number in range(math.ceil(_SAMPLE / sites)):
        work = solve_spectrum(chain, sites, 0, number % 2 == 1, number)
        found.append((yield from result_of(work)).eigenvalues)
    values = np.concatenate(found)
    values = np.append(values, -values)
    # A Cauchy potential throws a few eigenvalues very far.
    x, y = (np.clip(part, -chain.reach, chain.reach) for part in (values.real, values.imag))
    region = fit_region(x + 1j * y)
    yield Region(*np.clip(region, -chain.reach, chain.reach).tolist())


class EigenvalueModel(RefiningModel):
    """The part of `SpectrumModel` that finds eigenvalues, of a model or of the user's matrix."""

    choices: SpectrumChoices

    own = param.ClassSelector(class_=OwnMatrix, doc="The user's matrix, which replaces the model")
    extent = param.ClassSelector(class_=Region, doc="The part of the plane that holds the spectrum")
    cloud = param.ClassSelector(class_=Cloud, doc="A model's eigenvalues so far")
    skin = param.ClassSelector(class_=Skin, doc="The first chain, open and as a ring")
    view = param.ClassSelector(class_=CloudView, doc="The eigenvalues in view")
    profile = param.ClassSelector(
        class_=Profile, doc="Their density along a line, if it is zoomed or is that of a matrix"
    )
    state = param.ClassSelector(class_=State, doc="The state nearest to the chosen energy")
    table = param.ClassSelector(
        class_=Curves, default=Curves.EMPTY, doc="The solver's curves, for the paper's model only"
    )

    def __init__(self, choices: SpectrumChoices, pool: Pool) -> None:
        super().__init__(choices, pool)
        self._counted: Cloud | Spectrum | None = None  # what the view is made from
        self._profile_range: tuple[float, float] | None = None
        self._zoomed_axis: object = None  # the `_profile_axis` on which that range was chosen
        self._pixels = 400  # along a side of the view
        choices.param.watch(lambda *_: self.unzoom_profile(), ["model", "lesson", "own_matrix"])

    @property
    def _own(self) -> OwnMatrix | None:
        """As it is now. The result `own` follows at the next update."""
        return self.choices.opened_matrix

    def open_matrix(
        self, matrix: MatrixLike, name: str = "your matrix", remarks: tuple[str, ...] = ()
    ) -> None:
        """Show a matrix in place of the model. It may be any that `nhdash.spectrum` takes."""
        matrix = as_tridiagonal(matrix)
        if matrix.size > PAGE_MAX_SIZE:
            raise InputError(f"matrix: the page shows up to {PAGE_MAX_SIZE} sites")
        self.choices.show_matrix(OwnMatrix(short_name(name), matrix, remarks))
        centre = complex(np.sum(matrix.diagonal / matrix.size))
        rows = np.abs([matrix.diagonal - centre, matrix.upper, matrix.lower])
        if abs(self.energy - centre) / 3 > rows.max():  # far from every eigenvalue
            self.choices.state = centre

    def close_matrix(self) -> None:
        """Go back to the model."""
        self.choices.show_model()

    @property
    def chain(self) -> Chain:
        """The chain as its eigenvalues feel it: an open one's bias only tilts the states."""
        chosen = self.choices
        return chain(chosen.model, chosen.parameter, bias=chosen.bias if chosen.ring else 0)

    @property
    def biased_chain(self) -> Chain:
        """The chain with its bias, whether it is open or a ring."""
        return replace(self.chain, bias=self.choices.bias)

    @property
    def finite(self) -> FiniteChain:
        """The user's matrix, or else the seed's first chain."""
        chosen = self.choices
        if self._own:
            return FiniteChain(self._own.matrix, chosen.bias, self._own.matrix.size)
        return FiniteChain(replace(self.chain, bias=0), chosen.bias, chosen.size, chosen.seed)

    @property
    def can_close(self) -> bool:
        """Whether there is a bond that would join the two ends."""
        if not self._own:
            return True
        matrix = self._own.matrix
        return matrix.size > 2 and bool(matrix.upper[-1] or matrix.lower[-1])

    @property
    def ring(self) -> bool:
        return self.choices.ring and self.can_close

    @property
    def has_uniform_phases(self) -> bool:
        return self.choices.model == "phase" and not self._own

    @property
    def subject(self) -> str:
        if not self.choices.own_matrix:
            return MODELS[self.choices.model].label
        return self._own.name if self._own else "a matrix that is not open"

    @property
    def introduction(self) -> Introduction:
        of_the_paper = self.choices.model == "phase" and not (self._own or self.choices.bias)
        return super().introduction if of_the_paper else ANY_CHAIN

    @property
    def energy(self) -> complex:
        """The chosen energy."""
        chosen = complex(self.choices.E if self.choices.state is None else self.choices.state)
        too_far = abs(chosen) > MAX_ENERGY and not self._own
        return chosen / abs(chosen) * MAX_ENERGY * (1 - 1e-15) if too_far else chosen

    @property
    def region(self) -> Region | None:
        """The part of the plane in view."""
        return self.choices.region or self.extent

    def update(self) -> None:
        self.own, region = self._own, self.choices.region
        if self.choices.own_matrix and not self._own:
            raise InputError(MISSING)
        if region and not self._own and max(map(abs, region)) > MAX_ENERGY:
            raise InputError(f"A model's region must lie within ±{MAX_ENERGY:g}")
        if self._profile_range and self._zoomed_axis != self._profile_axis:
            self.unzoom_profile()  # as the page does when an axis changes
        if self._own:
            self._update_matrix()
        else:
            self._update_model()
        if self.has_uniform_phases:
            self.table = common.latest_table(self)
            self.update_zoomed()
        else:
            self.table, self.zoomed = Curves.EMPTY, ()

    def _update_model(self) -> None:
        chosen, subscriptions = self.choices, self.subscriptions
        self.extent = subscriptions.latest(_EXTENT, model_extent, self.biased_chain, chosen.size)
        begin = partial(start_cloud, self.chain, chosen.size, chosen.seed, chosen.ring)
        chains = min(math.ceil(EIGENVALUES / chosen.size), _MAX_CHAINS)
        self.cloud = subscriptions.stream(CLOUD, begin, grow_cloud, chains, _SCHEDULE)
        self.skin = subscriptions.latest(_SKIN, solve_skin, self.finite)
        self._count(self.cloud, self._profile_range)
        if self.cloud:
            work, arguments = self._state_work(self.cloud)
            self.state = subscriptions.latest(_STATE, work, *arguments)
        else:
            self.state = None

    def _update_matrix(self) -> None:
        self.cloud, self.skin = None, self.subscriptions.latest(_SKIN, solve_skin, self.finite)
        if not self.skin:
            self.extent = self.view = self.profile = self.state = None
            return
        both = np.append(self.skin.open.eigenvalues, self.skin.ring.eigenvalues)
        self.extent, spectrum = fit_region(both), self.skin.spectrum(self.ring)
        self._count(spectrum, self._profile_range or self.extent.x)
        index = int(np.argmin(np.abs(spectrum.eigenvalues - self.energy)))
        self.state = self.subscriptions.latest(_STATE, describe_own_state, spectrum, index)

    def _count(self, source: Cloud | Spectrum | None, ends: tuple[float, float] | None) -> None:
        """Count the eigenvalues for the view, and for the profile between its `ends`.

        The last pictures stay until newer ones of the same eigenvalues replace them.
        """
        subscriptions, last = self.subscriptions, self._counted
        growing = CLOUD in subscriptions.waiting_for and not self.choices.paused
        if isinstance(source, Cloud) and isinstance(last, Cloud) and source.continues(last):
            shown = self.view is not None and self.view.total == last.count
            if not growing or (shown and source.count >= _GROWTH * last.count):
                self._counted = source
        elif source is not last:
            self._counted, self.view, self.profile = source, None, None
        if self._counted and self.region:
            pixels = self._pixels // 2 if growing else self._pixels
            view = subscriptions.latest(_VIEW, view_cloud, self._counted, self.region, pixels)
            self.view = view or self.view
        if self._counted and ends:
            profile = subscriptions.latest(_PROFILE, bin_profile, self._counted, *ends)
            self.profile = profile or self.profile
        else:
            self.profile = None

    def show_latest(self) -> None:
        if not (cloud := self.cloud) or not (region := self.region):
            return
        before, self._counted = self._state_work(cloud), cloud
        self.view = finish(view_cloud(cloud, region, self._pixels))
        if self._profile_range:
            self.profile = finish(bin_profile(cloud, *self._profile_range))
        work, arguments = self._state_work(cloud)
        if (work, arguments) != before:
            self.state = finish(work(*arguments))

    def _state_work(self, cloud: Cloud) -> tuple[Work[State], tuple[object, ...]]:
        """What finds the state nearest to the chosen energy, and its arguments."""
        chosen, view, biased = self.choices, self.view, self.biased_chain
        one_chain = chosen.map == "gamma"  # whose eigenvalues are the only ones to click on
        spectrum, index = cloud.nearest(self.energy, 1) if one_chain else cloud.nearest(self.energy)
        if not one_chain and chosen.region and view and len(view.points):
            # A zoomed plot shows later chains as points too.
            nearest = np.argmin(distances := np.abs(view.points - self.energy))
            if distances[nearest] < abs(spectrum.eigenvalues[index] - self.energy):
                place = divmod(int(view.places[nearest]), cloud.size)
                return describe_later_state, (biased, cloud.size, cloud.seed, cloud.ring, *place)
        return describe_state, (biased, spectrum, index, cloud.ring)

    def fit_screen(self, width: float, height: float) -> None:
        """Count in nearly a bin to each pixel. With more, a line of eigenvalues could go unseen."""
        side = min(width, height)
        self._pixels = int(np.clip(min(0.85 * side, side - 70) // 10 * 10, 100, 1200))

    @property
    def _profile_axis(self) -> object:
        """What the profile's limits depend on."""
        return self.finite if self._own else self.chain.reach

    def zoom_profile(self, x: tuple[float, float], _y: tuple[float, float]) -> None:
        """Count the eigenvalues, and solve for ρ, in a range of the profile."""
        low = max(x[0], 0) if self.cloud and self.cloud.radial else x[0]
        self._profile_range = (low, x[1]) if low < x[1] else None
        self._zoomed_axis = self._profile_axis
        self.zoom_energies("profile", *x)

    def unzoom_profile(self) -> None:
        self._profile_range = None
        self.unzoom_energies("profile")
