"""The second part of the Spectrum tab's view model: the maps, and the numbers in their titles."""

import math
from dataclasses import dataclass, replace

import numpy as np
import param

from nhdash.chains.finite import FiniteChain, map_finite, map_finite_gamma
from nhdash.chains.growth.scans import MAP_SIDE, GammaMap, map_delta, map_gamma
from nhdash.chains.growth.thouless import Rho, estimate_rho, share_inside
from nhdash.chains.models.chain import Chain
from nhdash.chains.plane.matrix_maps import MatrixMap, effective_bias
from nhdash.chains.region import Region
from nhdash.charts.limits import value_limits
from nhdash.computing.results import Complexes, Estimate, Floats, LongWork, result_of, short_repr
from nhdash.core.cached import cached_row
from nhdash.tabs.spectrum.eigenvalues import EigenvalueModel
from nhdash.viewmodels import Computation, Priority

_MAP_SITES, _RHO_STEPS = 4 * 10**5, 10**7
# What is not in view is computed only roughly, so that choosing it shows something at once.
_MAP_PIXELS, _ROUGH_PIXELS = 256, 48
_EQUIPOTENTIALS = 20

MAP = Computation("map", "the map", Priority.BACKGROUND, _MAP_SITES)
_OWN_MAP = Computation("own-map", "the map", Priority.BACKGROUND)
_POTENTIAL = Computation("potential", "the potential", Priority.BACKGROUND)
_WINDING = Computation("winding", "the winding number", Priority.BACKGROUND)
_PSEUDOSPECTRUM = Computation("pseudospectrum", "the pseudospectrum", Priority.BACKGROUND)
_FLUX = Computation("flux", "E·γ′")
_RHO = Computation("rho", "ρ at E", Priority.STREAM)


@dataclass(frozen=True, eq=False)
class Potential:
    """One chain's potential, indexed [y, x], with limits for its colours and even steps in them."""

    region: Region
    values: Floats
    limits: tuple[float, float]
    equipotentials: Complexes

    def __repr__(self) -> str:
        return short_repr(self, shape=self.values.shape, limits=self.limits)


def _potential(chain: FiniteChain, ring: bool, region: Region, pixels: int) -> LongWork[Potential]:
    for found in map_finite(chain, ring, "potential", region, pixels):
        if found is None:
            yield None
            continue
        low, high = value_limits(found.values)
        # Down into the wells. An exact eigenvalue has −∞, which is drawn as the lowest value.
        wells = np.quantile(np.nan_to_num(found.values, neginf=low), 0.001)
        low = min(low, math.floor(50 * wells) / 50)
        levels = low + (high - low) * (np.arange(_EQUIPOTENTIALS) + 0.5) / _EQUIPOTENTIALS
        finite = np.maximum(found.values, levels[0] - 1)
        curves = np.concatenate([region.contour(finite, level) for level in levels])
        yield Potential(region, found.values, (low, high), curves)


def _rho_at(chain: Chain, energy: complex, delta: float, seed: int) -> LongWork[Rho]:
    for stage in estimate_rho(chain, np.array([energy]), delta, _RHO_STEPS, seed):
        yield stage.rho if stage else None


def _solved_flux(radius: float) -> LongWork[Estimate]:
    row = yield from result_of(cached_row(radius))
    yield Estimate(float(row.integrated_dos[0]), float(row.integrated_dos_error[0]))


class MapModel(EigenvalueModel):
    """The part of `SpectrumModel` that maps the complex plane."""

    gamma_map = param.ClassSelector(class_=GammaMap, doc="γ₀ and ρ over the complex plane")
    rho = param.ClassSelector(class_=Rho, doc="ρ at the chosen energy, if its map is shown")
    potential = param.ClassSelector(class_=Potential, doc="log|det(E − H)|/N of the first chain")
    flux = param.ClassSelector(class_=Estimate, doc="E·γ′ at |E|, if the potential is shown")
    winding = param.ClassSelector(class_=MatrixMap, doc="The winding number of the first chain")
    pseudospectrum = param.ClassSelector(
        class_=MatrixMap, doc="The least singular value of H − E, for the first chain"
    )

    @property
    def map_region(self) -> Region | None:
        """The part of the plane in the maps."""
        whole = self.extent if self._own else Region.square(self.biased_chain.reach)
        return self.choices.region or whole

    @property
    def is_the_papers(self) -> bool:
        """Whether the eigenvalues are those of the paper's chain, for which the solver has N."""
        return self.has_uniform_phases and not self.chain.bias

    @property
    def bias(self) -> float:
        """h, with that of the matrix's own hoppings."""
        return effective_bias(self.finite.matrix(False)) if self._own else self.choices.bias

    def update(self) -> None:
        super().update()
        self._update_maps()
        self._update_at_energy()

    def _update_maps(self) -> None:
        chosen, latest, region = self.choices, self.subscriptions.latest, self.map_region
        if region is None:
            self.gamma_map = self.potential = self.winding = self.pseudospectrum = None
            return
        if self._own:
            unbiased = replace(self.finite, bias=0)
            self.gamma_map = latest(_OWN_MAP, map_finite_gamma, unbiased, region, _MAP_PIXELS)
        else:
            biased, sides = self.biased_chain, (chosen.region, MAP_SIDE, MAP_SIDE)
            self.gamma_map = latest(
                MAP, map_gamma, biased, _MAP_SITES, chosen.seed, *sides, self._delta
            )
        finite, pixels = self.finite, self._pixels_of
        self.potential = latest(_POTENTIAL, _potential, finite, self.ring, region, pixels("gamma"))
        self.winding, self.pseudospectrum = (
            latest(work, map_finite, finite, ring, work.key, region, pixels(work.key))
            for work, ring in ((_WINDING, self.can_close), (_PSEUDOSPECTRUM, self.ring))
        )

    def _pixels_of(self, option: str) -> int:
        return _MAP_PIXELS if self.choices.map == option else _ROUGH_PIXELS

    @property
    def _delta(self) -> float:
        return map_delta(self.biased_chain, self.choices.region)

    def _update_at_energy(self) -> None:
        """The number in the main plot's title."""
        chosen, latest, radius = self.choices, self.subscriptions.latest, abs(self.energy)
        shown, flux, rho = None if self._own else chosen.map, None, None
        if shown == "laplacian":
            unbiased = replace(self.chain, bias=0)
            rho = latest(_RHO, _rho_at, unbiased, self.energy, self._delta, chosen.seed)
        elif shown == "gamma" and self.is_the_papers:
            flux = latest(_FLUX, _solved_flux, radius)
        elif shown == "gamma":
            flux = latest(_FLUX, share_inside, self.chain, radius, chosen.seed)
        self.flux, self.rho = flux, rho
