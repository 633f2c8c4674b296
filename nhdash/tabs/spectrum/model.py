"""The last part of the Spectrum tab's view model: γ₀ on a line, ratios, gestures and readouts."""

import math
import re
from dataclasses import replace
from functools import partial

import numpy as np
import param

from nhdash.chains.finite import finite_gamma_along, potential_along
from nhdash.chains.growth.measure import GammaLine
from nhdash.chains.growth.scans import gamma_along
from nhdash.chains.models.chain import Chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.models.table import MODELS
from nhdash.chains.ratio_runs import NEVER_FORGETS, grow_ratios
from nhdash.chains.ratio_walk import bulk_region, bulk_window
from nhdash.chains.ratios import SIDE, ComplexRatios, Ratios, start_complex_ratios, start_ratios
from nhdash.chains.region import Region
from nhdash.chains.spectra.profiles import UNRESOLVED
from nhdash.computing.results import LongWork
from nhdash.core.atlas import Slice, slice_density
from nhdash.core.drawing import density_curve
from nhdash.tabs.spectrum.choices import nearest_range, rounded
from nhdash.tabs.spectrum.eigenvalues import CLOUD
from nhdash.tabs.spectrum.maps import MAP, MapModel
from nhdash.viewmodels import PENDING, Computation, Priority, Readouts, Schedule, count_text
from nhdash.viewmodels.texts import typeset

_LINE_POINTS = 201
_LINE_STEPS, _ROUGH_STEPS = 2 * 10**6, 3 * 10**4
_RATIO_BINS, _FEW_BINS, _FEW_SIDE = 300, 60, 49
_RATIO_STEPS, _ZOOMED_RATIO_STEPS = 10**8, 10**9
_SCHEDULE = Schedule(first=10**5, settled=10**6, seconds=0.2)
# A picture is heavy to send, so it is shown at fewer lengths.
_PICTURES = Schedule(first=10**6, settled=0, seconds=0.3)

_RATIOS = Computation("ratios", "the histogram of r", Priority.STREAM, _ZOOMED_RATIO_STEPS)
_COMPLEX_RATIOS = Computation(
    "complex-ratios", "the histogram of z", Priority.STREAM, _ZOOMED_RATIO_STEPS
)
_ROUGH_RATIOS = Computation("rough-ratios", "the histogram of z")
_POTENTIAL_LINE = Computation("potential-line", "the potential along the line")
_LINE = Computation("line", "γ₀ along the line", Priority.STREAM)
_OWN_RATIOS = Computation("own-ratios", "the histogram of r")
_BULK = Computation("bulk", "the range of the ratios")
_CURVE, _SLICE = Computation("curve", "P"), Computation("slice", "P")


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


def _bulk(source: Chain, energy: complex) -> LongWork[tuple[tuple[float, float], Region]]:
    yield bulk_window(source, energy), bulk_region(source, energy)


def _rough_ratios(
    source: Chain, energy: complex, seed: int, region: Region
) -> LongWork[ComplexRatios]:
    run = start_complex_ratios(source, energy, seed, region, _FEW_SIDE)
    yield from grow_ratios(run, _ROUGH_STEPS)


def _own_ratios(
    matrix: Tridiagonal, energy: complex, window: tuple[float, float] | None, region: Region | None
) -> LongWork[tuple[Ratios, ComplexRatios]]:
    yield (
        start_ratios(matrix, energy, 0, window, _FEW_BINS),
        start_complex_ratios(matrix, energy, 0, region, _FEW_SIDE),
    )


class SpectrumModel(MapModel):
    """Eigenvalues and states of sampled chains or of a matrix, and γ over the complex plane."""

    line = param.ClassSelector(class_=GammaLine, doc="γ across the view, at the chosen Im E")
    potential_line = param.ClassSelector(
        class_=GammaLine, doc="The potential there, if its map is shown"
    )
    ratios = param.ClassSelector(class_=Ratios, doc="The histogram of r at the chosen energy")
    complex_ratios = param.ClassSelector(class_=ComplexRatios, doc="The histogram of z there")
    solver_density = param.ClassSelector(
        class_=Slice, doc="The paper's P at that |E|, for any model of random phases"
    )

    pausable = (CLOUD, MAP, _RATIOS, _COMPLEX_RATIOS)

    def update(self) -> None:
        super().update()
        self._update_line()
        self._update_ratios()

    def _update_line(self) -> None:
        latest, finite = self.subscriptions.latest, replace(self.finite, bias=0)
        if (region := self.region) is None:
            self.line = self.potential_line = None
            return
        first, last = (complex(end, self.energy.imag) for end in region.x)
        if isinstance(finite.source, Chain):
            steps = _ROUGH_STEPS if self.choices.along == "density" else _LINE_STEPS
            self.line = latest(
                _LINE, gamma_along, finite.source, first, last, _LINE_POINTS, steps, finite.seed
            )
        else:
            self.line = latest(_LINE, finite_gamma_along, finite, first, last, 4 * _LINE_POINTS)
        if self.choices.map == "gamma" and not self._own:
            cut = self.finite, self.ring, first, last, 4 * _LINE_POINTS
            self.potential_line = latest(_POTENTIAL_LINE, potential_along, *cut)
        else:
            self.potential_line = None

    def _update_ratios(self) -> None:
        chosen, latest, energy = self.choices, self.subscriptions.latest, self.energy
        if not isinstance(source := self.finite.source, Chain):
            own = latest(_OWN_RATIOS, _own_ratios, source, energy, chosen.r_range, chosen.z_region)
            self.ratios, self.complex_ratios = own or (None, None)
            self.solver_density = None
            return
        if not (bulk := latest(_BULK, _bulk, source, energy)):
            self.ratios = self.complex_ratios = self.solver_density = None
            return
        window, region = chosen.r_range or bulk[0], chosen.z_region or bulk[1]
        stream, settings = self.subscriptions.stream, (source, energy, chosen.seed)
        begin = partial(start_ratios, *settings, window, _RATIO_BINS)
        self.ratios = stream(_RATIOS, begin, grow_ratios, self._budget(chosen.r_range), _SCHEDULE)
        if chosen.histogram == "z":
            begin_z = partial(start_complex_ratios, *settings, region, SIDE)
            budget = self._budget(chosen.z_region)
            self.complex_ratios = stream(_COMPLEX_RATIOS, begin_z, grow_ratios, budget, _PICTURES)
        else:
            self.complex_ratios = latest(_ROUGH_RATIOS, _rough_ratios, *settings, region)
        has_phases = MODELS[source.model].turns is not None
        curve = latest(_CURVE, density_curve, abs(energy)) if has_phases else None
        self.solver_density = curve and latest(_SLICE, slice_density, curve.density, window)

    def _budget(self, zoomed: object) -> int:
        return min(self.choices.steps, _ZOOMED_RATIO_STEPS if zoomed else _RATIO_STEPS)

    def choose_state(self, real: float, imag: float) -> None:
        """Choose a clicked energy, and so the state nearest to it."""
        left, right, bottom, top = self.region or Region.square(1)
        self.choices.state = complex(rounded(real, right - left), rounded(imag, top - bottom))

    def zoom(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Compute the plane, its maps and the line afresh for this window."""
        self.choices.choose("region", (*nearest_range(*x), *nearest_range(*y)))

    def zoom_line(self, low: float, high: float) -> None:
        """Zoom to a range of Re E, around the line if that is in view."""
        half, middle = (high - low) / 2, self.energy.imag
        if (region := self.region) and not region.bottom <= middle <= region.top:
            middle = (region.bottom + region.top) / 2
        self.zoom((low, high), (middle - half, middle + half))

    def reset_zoom(self) -> None:
        self.choices.region = None

    def zoom_ratios(self, low: float, high: float) -> None:
        low, high = nearest_range(max(low, 0), max(high, 0))
        self.choices.r_range = (max(low, 0.0), high)

    def unzoom_ratios(self) -> None:
        self.choices.r_range = None

    def zoom_complex_ratios(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.choices.choose("z_region", (*nearest_range(*x), *nearest_range(*y)))

    def unzoom_complex_ratios(self) -> None:
        self.choices.z_region = None

    def sources(self) -> dict[str, str]:
        if not (own := self._own):
            return {}
        of_the_model = dict.fromkeys(("parameter", "seed", "paused", "reached"), "")
        return {
            "model": "a matrix",
            "matrix": own.name,
            "size": str(own.matrix.size),
            **of_the_model,
        }

    def readouts(self) -> Readouts:
        state, view, cloud = self.state, self.view, self.cloud
        ratios = self.complex_ratios if self.choices.histogram == "z" else self.ratios
        found, in_view = self.gamma_map, {}
        if view and view.inside < view.total:
            in_view["in view"] = count_text(view.inside_of(cloud) if cloud else view.inside)
        if self.own:
            spectrum = self.skin and self.skin.spectrum(self.ring)
            return {
                "eigenvalues": count_text(self.own.matrix.size),
                **in_view,
                "largest error": f"{np.max(spectrum.errors):.1e}" if spectrum else PENDING,
                "state at E": complex_text(state.energy, ".6g", state.error) if state else PENDING,
            }
        return {
            "eigenvalues": count_text(cloud.count) if cloud else PENDING,
            **in_view,
            "sites of the map": count_text(found.sites) if found else PENDING,
            "ratios counted": count_text(ratios.steps) if ratios else PENDING,
            "state at E": complex_text(state.energy, ".4f", state.error) if state else PENDING,
            "its γ₀" if self.choices.bias else "its γ": str(state.gamma) if state else PENDING,
        }

    def remarks(self) -> list[str]:
        said = []
        if self.cloud and self.cloud.failures:
            said.append(f"{self.cloud.failures} chains failed their checks, and may be wrong.")
        if self.own and self.skin and not self.skin.spectrum(self.ring).converged:
            said.append("The eigenvalues failed their checks, and may be wrong.")
        profiles = (self.skin and self.skin.profiles) or ()
        if not all(map(len, profiles)) or (self.state and not len(self.state.logs)):
            said.append(f"{UNRESOLVED}.")
        if self.own:
            said += [f"{self.own.name}: {remark}." for remark in self.own.remarks]
            said.append("A link does not hold your matrix.")
        if self.choices.ring and not self.can_close:
            said.append(
                "The matrix stays open: a ring needs three sites, and a bond between its ends."
            )
        if self.choices.bias and not self.choices.ring:
            said.append(
                "On an open chain the bias moves the states, but no eigenvalue. Try a ring."
            )
        if self.ratios and not self.ratios.mixed:
            said.append(NEVER_FORGETS)
        return said
