"""The atlas's choices and results, and what gestures on it mean."""

import math

import numpy as np
import param

from nhdash.core import maps
from nhdash.core.atlas import (
    COLUMNS,
    ENERGY_WIDTHS,
    RATIO_WIDTHS,
    ROWS,
    Atlas,
    AtlasWindow,
    Slice,
    check_side,
    nearest_side,
    slice_density,
    solve_atlas,
)
from nhdash.core.cached import cached_range
from nhdash.core.curves.refine import solve_range
from nhdash.core.curves.solve import Curves
from nhdash.core.density.closeup import MIN_WIDTH
from nhdash.core.resonances import Resonance, resonances
from nhdash.tabs import common
from nhdash.tabs.atlas.picture import OnCurve, nearest_curve
from nhdash.tabs.microscope.window import MicroscopeChoices
from nhdash.viewmodels import HEADING, PENDING, Computation, Priority, Readouts, TabModel
from nhdash.viewmodels.parsing import split_numbers

PAGE_MAX_ORDER = 6
_WHOLE = AtlasWindow()

# The whole atlas is the same for everybody, so it is kept, and comes first.
_WHOLE_PICTURE = Computation("atlas", "the atlas", Priority.SHARED)
_WHOLE_CURVE = Computation("curve", "ρ and its derivatives", Priority.SHARED)
_PICTURE = Computation("zoomed-atlas", "the atlas", Priority.BACKGROUND)
_CURVE = Computation("zoomed-curve", "ρ and its derivatives", Priority.STREAM)
_SLICE = Computation("slice", "the slice")
# The part of a plot's width, and of its height, that its axes take up, in pixels.
_AXES = 90, 50
# In pixels. A click this near to a curve is on it, as it is for the name under the pointer.
_ON_CURVE = 7
# A finger may miss a resonance's mark by so much.
_ON_MARK = 22


class AtlasChoices(MicroscopeChoices):
    picture: param.Selector[str] = param.Selector(
        objects={"P": "density", "log P": "log", "Ridges": "curvature"},
        doc="What the atlas's colours show",
    )
    curve: param.Selector[str] = param.Selector(
        objects={"ρ": "rho", "ρ′": "slope", "ρ″": "curvature"}, doc="The curve below the atlas"
    )
    energies = param.Range(_WHOLE.energies, doc="The range of E in the atlas")
    ratios = param.Range(_WHOLE.ratios, doc="The range of r in the atlas")
    r = param.Number(
        None, bounds=(0, RATIO_WIDTHS[1]), doc="The ratio chosen in the atlas, or None for r₊"
    )
    resonances = param.Integer(
        4,
        bounds=(1, PAGE_MAX_ORDER),
        label="Resonance order",
        doc="The highest order of the resonances that are marked",
    )

    def check_energies(self, value: object) -> tuple[float, float]:
        return check_side("energies", split_numbers(value), ENERGY_WIDTHS)

    def check_ratios(self, value: object) -> tuple[float, float]:
        return check_side("ratios", split_numbers(value), RATIO_WIDTHS)


class AtlasModel(TabModel):
    """P over the (E, r) plane, with ρ and the resonances below it."""

    choices: AtlasChoices

    atlas = param.ClassSelector(
        class_=Atlas, doc="The picture. A zoom keeps it until one replaces it"
    )
    columns = param.Integer(COLUMNS[3], doc="The columns that the screen needs")
    rows = param.Integer(ROWS // 2, doc="The rows that it needs")
    slice = param.ClassSelector(
        class_=Slice, doc="P at the chosen E, across the atlas's range of r"
    )
    curve = param.ClassSelector(class_=Curves, doc="ρ and its derivatives, across its range of E")
    marked = param.ClassSelector(class_=tuple, default=(), doc="The resonances, by energy")
    resonance = param.ClassSelector(class_=Resonance, doc="The one that is nearest to E")

    # In pixels, inside the axes: the picture, and the width of the plot of ρ.
    _frame, _curve_width = (720.0, 280.0), 720.0

    @property
    def region(self) -> AtlasWindow:
        return AtlasWindow(self.choices.energies, self.choices.ratios)

    @property
    def r(self) -> float:
        """The chosen ratio."""
        return maps.r_plus(self.choices.E) if self.choices.r is None else self.choices.r

    def update(self) -> None:
        chosen, subscriptions, region = self.choices, self.subscriptions, self.region
        picture = _WHOLE_PICTURE if region == AtlasWindow() else _PICTURE
        solved = subscriptions.latest(picture, solve_atlas, region, self.columns)
        shown = self.atlas
        # A larger screen begins again from the coarsest picture, which would be a step back.
        if solved and not (shown and shown.region == region and shown.columns >= solved.columns):
            self.atlas = solved
        if region.energies == AtlasWindow().energies:
            self.curve = subscriptions.latest(_WHOLE_CURVE, cached_range, *region.energies)
        else:
            self.curve = subscriptions.latest(_CURVE, solve_range, *region.energies, True)
        whole = common.latest_density_curve(self)
        self.slice = whole and subscriptions.latest(
            _SLICE, slice_density, whole.density, region.ratios
        )
        self.marked = self.resonances_to_mark()
        self.resonance = self._nearest_resonance(chosen.E)

    def resonances_to_mark(self) -> tuple[Resonance, ...]:
        return tuple(sorted(resonances(self.choices.resonances), key=lambda each: each.energy))

    def _nearest_resonance(self, energy: float) -> Resonance:
        return min(resonances(self.choices.resonances), key=lambda each: abs(each.energy - energy))

    def fit_screen(self, width: float, height: float) -> None:
        """Ask for about one column and one row to each pixel."""
        enough = (count for count in COLUMNS[2:] if count >= 0.9 * (width - _AXES[0]))
        self.rows = ROWS // 2 if 0.9 * (height - _AXES[1]) <= ROWS // 2 else ROWS
        self.columns = next(enough, COLUMNS[-1])
        self._frame = max(width - _AXES[0], 1), max(height - _AXES[1], 1)

    def note_curve_width(self, width: float, _height: float) -> None:
        """The plot of ρ has a new size, so a pixel there is another range of E."""
        self._curve_width = max(width - _AXES[0], 1)

    def choose_point(self, energy: float, r: float) -> None:
        """Choose E and r, to the digits that a click can tell apart."""
        self.choices.E = _rounded(max(energy, 0.0), self.choices.energies)
        self.choose_ratio(0, r)

    def choose_ratio(self, _density: float, r: float) -> None:
        self.choices.r = _rounded(min(max(r, 0.0), RATIO_WIDTHS[1]), self.choices.ratios)

    def choose_resonance(self, energy: float, _height: float) -> None:
        """Choose the resonance at a click, or just the energy if there is none."""
        (low, high), nearest = self.choices.energies, self._nearest_resonance(energy).energy
        hit = abs(nearest - energy) * self._curve_width <= _ON_MARK * (high - low)
        self.choices.E = nearest if hit else _rounded(max(energy, 0.0), (low, high))

    def zoom(self, energies: tuple[float, float], ratios: tuple[float, float]) -> None:
        """Show the allowed region that is nearest to this one."""
        self.zoom_energies(*energies)
        self.choices.ratios = nearest_side(*ratios, RATIO_WIDTHS)

    def zoom_energies(self, low: float, high: float) -> None:
        self.choices.energies = nearest_side(low, high, ENERGY_WIDTHS)

    def reset_zoom(self) -> None:
        self.choices.param.update(energies=AtlasWindow().energies, ratios=AtlasWindow().ratios)

    @property
    def feature(self) -> str | None:
        """The image of r₊ whose curve or ridge passes through the chosen point, if one does."""
        if self.choices.r is None:
            return "r₊"
        found = self._image_at(self.choices.E, self.choices.r)
        return found.word if found else None

    def _image_at(self, energy: float, r: float) -> OnCurve | None:
        """A drawn curve comes first. A strong image may make a ridge without having one."""
        drawn = nearest_curve(self.region, self.choices.depth, self._frame, energy, r)
        if drawn and drawn.pixels <= _ON_CURVE:
            return drawn
        if word := maps.nearest_word(energy, self.choices.ratios, r):
            pixels = self._pixels_between(r, maps.image(energy, word))
            return OnCurve(word, energy, pixels) if pixels <= _ON_CURVE / 2 else None
        return None

    def _pixels_between(self, r: float, other: float) -> float:
        low, high = self.choices.ratios
        return abs(r - other) / (high - low) * self._frame[1]

    @property
    def point_is_in_view(self) -> bool:
        (left, right), (bottom, top) = self.choices.energies, self.choices.ratios
        return left <= self.choices.E <= right and bottom <= self.r <= top

    def open_in_microscope(self) -> None:
        """Centre the close-up on the image at the chosen point, or else on the point itself.

        The middle of the view stands in for a point that lies outside it.
        """
        chosen, (low, high) = self.choices, self.choices.ratios
        if not self.point_is_in_view:
            self.choose_point(sum(chosen.energies) / 2, (low + high) / 2)
        found = None if chosen.r is None else self._image_at(chosen.E, chosen.r)
        # A steep curve may pass right beside the point, and yet be far away at the same E.
        if found and self._pixels_between(self.r, maps.image(chosen.E, found.word)) > 2 * _ON_CURVE:
            chosen.E = round(found.energy, 5 - math.floor(math.log10(np.ptp(chosen.energies))))
        width = max(float(f"{(high - low) / 10:.2g}"), MIN_WIDTH)
        offset = 0.0 if found else _rounded(self.r - maps.r_plus(chosen.E), (0, width))
        point = found.word if found else "r₊"
        chosen.param.update(tab="microscope", point=point, width=width, offset=offset, window=None)

    def readouts(self) -> Readouts:
        found, word = self.resonance, self.feature
        point = {
            "The chosen point": HEADING,
            "r": f"{self.r:.7g}",
            "P": self.slice.at(self.r).significant(6) if self.slice else PENDING,
            "near the image": maps.short_word(word) if word else "none",
        }
        if not found:
            return point
        first, second = (
            f"{maps.short_word(word)} = {image:.6g}"
            for word, image in zip(found.words, found.images, strict=True)
        )
        return point | {
            "This resonance"
            if maps.same_energy(found.energy, self.choices.E)
            else "The nearest resonance": HEADING,
            "at E": f"{found.energy:.10g}",
            "order": str(found.order),
            "one image": first,
            "the other": second,
            "bond signs": " ".join("+" if sign > 0 else "−" for sign in found.signs),
        }

    def remarks(self) -> list[str]:
        said = [common.NOT_UNIQUE] if self.choices.E == 0 else []
        return said if self.point_is_in_view else [*said, "The chosen point is outside the view."]


def _rounded(value: float, window: tuple[float, float]) -> float:
    return round(value, 3 - math.floor(math.log10(window[1] - window[0])))
