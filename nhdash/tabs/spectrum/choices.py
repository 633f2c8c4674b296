"""What a user can choose in the Spectrum tab."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Self

import param

from nhdash.chains.models.chain import MAX_BIAS, chain
from nhdash.chains.models.table import MODELS
from nhdash.chains.region import Region, check_region
from nhdash.inputs import MAX_ENERGY, InputError, check_complex, check_real, check_window, quote
from nhdash.tabs.spectrum.own_matrix import PAGE_MAX_SIZE, OpenedMatrices, OwnMatrix
from nhdash.viewmodels import Choices
from nhdash.viewmodels.choices import SLIDER_TOP
from nhdash.viewmodels.parsing import split_numbers
from nhdash.viewmodels.texts import as_text
from nhdash.viewmodels.zooms import Zooms

# A user's matrix may have entries of any size.
LARGEST, SMALLEST = 1e302, 1e-302
# The least width of a window, as a fraction of its distance from 0.
NARROWEST = 1e-6
MISSING = (
    "This link shows somebody's own matrix, which a link cannot hold. "
    "Ask for the file, and press Open matrix."
)
# The model and each matrix have a view of their own: these choices, and the zoom of these charts.
_DEFAULT_VIEW = {
    "bias": "0",
    "ring": "0",
    "state": "",
    "region": "",
    "r_range": "",
    "z_region": "",
    "zoom": "",
}
_VIEW_CHARTS = ("profile", "state", "skin")


class SpectrumChoices(Choices):
    model: param.Selector[str] = param.Selector(
        objects={model.label: name for name, model in MODELS.items()}, doc="The kind of disorder"
    )
    parameter = param.Number(
        None, bounds=(0, None), step=0.1, doc="The model's parameter, or None for its default"
    )
    own_matrix = param.String(doc="The checksum of the opened matrix that replaces the model")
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
        doc="The chosen complex energy, or None for E on the real axis",
    )
    region = param.ClassSelector(
        class_=Region, doc="The left, right, bottom and top of the plane in view, or None for all"
    )
    r_range = param.Range(None, doc="The range of the histogram of r, or None for its bulk")
    z_region = param.ClassSelector(
        class_=Region, doc="The four sides of the histogram of z, or None for its bulk"
    )
    along: param.Selector[str] = param.Selector(
        objects={"Density": "density", "γ₀": "gamma", "1/γ₀": "length"},
        doc="What is plotted along a line of energies",
    )
    states: param.Selector[str] = param.Selector(
        objects={"One": "one", "All": "all"}, doc="One state, or the sum over all"
    )
    histogram: param.Selector[str] = param.Selector(
        objects={"r": "r", "z": "z"}, doc="The histogram of the ratio's modulus, or of the ratio"
    )
    map: param.Selector[str] = param.Selector(
        objects={
            "Eigenvalues": "eigenvalues",
            "Potential": "gamma",
            "ρ": "laplacian",
            "Winding": "winding",
            "σ": "pseudospectrum",
        },
        doc="What the main plot shows over the plane",
    )

    @cached_property
    def _opened(self) -> OpenedMatrices:
        return OpenedMatrices()

    @property
    def opened_matrix(self) -> OwnMatrix | None:
        """The matrix that `own_matrix` names, if it has been opened."""
        return self._opened.matrices.get(self.own_matrix)

    def show_matrix(self, own: OwnMatrix) -> None:
        """Put a matrix in place of the model."""
        self._leave_view()
        self._opened.add(own)
        self._enter_view(own.checksum, own.matrix.ring)

    def show_model(self) -> None:
        """Go back to the model, as it was before a matrix replaced it."""
        self._leave_view()
        self._enter_view("", ring=False)

    def _leave_view(self) -> None:
        if not self.opened_matrix:
            view = {key: as_text(getattr(self, key)) for key in _DEFAULT_VIEW}
            view["zoom"] = str(Zooms(each for each in self.zoom if each.chart in _VIEW_CHARTS))
            self._opened.views[self.own_matrix] = view

    def _enter_view(self, checksum: str, ring: bool) -> None:
        view = _DEFAULT_VIEW | {"ring": as_text(ring)} | self._opened.views.pop(checksum, {})
        others = (each for each in self.zoom if each.chart not in _VIEW_CHARTS)
        view["zoom"] = str(Zooms([*others, *self.check_zoom(view["zoom"])]))
        self.own_matrix = checksum
        for key in _DEFAULT_VIEW:
            self.choose(key, view[key])
        self.revision += 1  # the same entries may have come under another name

    def link_lacks(self) -> str:
        if not self.own_matrix:
            return ""
        return "The link does not hold your matrix. Send its file too, for Open matrix."

    def for_browser(self) -> str:
        return self._opened.text

    def from_browser(self, text: str) -> None:
        if self._opened.restore(text, self.own_matrix):
            self.revision += 1
        if self.own_matrix and not self.opened_matrix:
            self.show_model()
            raise InputError(f"{MISSING} Meanwhile, this is a model.")

    def copy_opened(self, other: Self) -> None:
        if other.opened_matrix:
            self._opened.add(other.opened_matrix)

    def kept_on_back(self, query: Mapping[str, str]) -> dict[str, str]:
        """Only its button, or the tour, closes a matrix."""
        if not self.opened_matrix or "own_matrix" in query:
            return {}
        # Not `state`, which would undo the link's E.
        keys = "model", "parameter", "own_matrix", "bias", "ring", "region", "r_range", "z_region"
        return {key: as_text(getattr(self, key)) for key in keys}

    def check_parameter(self, value: float | str) -> float | None:
        checked = chain(self.model, value).parameter
        return checked and float(checked)

    def check_state(self, value: object) -> complex:
        return check_complex("state", value, LARGEST)

    def check_region(self, value: object) -> Region:
        return _check_region("region", value, LARGEST)

    def check_z_region(self, value: object) -> Region:
        return check_region("z_region", _check_region("z_region", value, MAX_ENERGY))

    def check_r_range(self, value: object) -> tuple[float, float]:
        low, high = check_window(split_numbers(value), "r_range")
        if low < 0:
            raise InputError(f"r_range: {low:g} is below 0")
        _check_width("r_range", low, high)
        return low, high

    @param.depends("model", watch=True)
    def _forget_the_last_model(self) -> None:
        forgotten = dict.fromkeys(("parameter", "state", "region", "r_range", "z_region"))
        self.param.update(own_matrix="", **forgotten)

    @param.depends("E", watch=True)
    def _move_the_state(self) -> None:
        """E is a modulus, so a complex energy keeps its direction."""
        if self.state is not None and _modulus(self.state) == self.E:
            return
        moved = self.state and self.state / abs(self.state) * self.E
        self.state = (
            complex(float(f"{moved.real:.6g}"), float(f"{moved.imag:.6g}")) if moved else None
        )

    @param.depends("state", watch=True)
    def _follow_the_state(self) -> None:
        if self.state is None or math.isclose(abs(self.state), self.E, rel_tol=1e-5):
            return
        # E is shared with the other tabs, where the scale of a user's matrix has no place.
        if not self.own_matrix or abs(self.state) <= SLIDER_TOP:
            self.E = _modulus(self.state)


def _modulus(energy: complex) -> float:
    return min(float(f"{abs(energy):.6g}"), MAX_ENERGY)


def _least_width(low: float, high: float) -> float:
    return max(NARROWEST * max(abs(low), abs(high)), SMALLEST)


def _check_width(name: str, low: float, high: float) -> None:
    if high - low < (least := _least_width(low, high)):
        raise InputError(f"{name}: {high:.12g} must be above {low:.12g}, by at least {least:.1g}")


def _check_region(name: str, value: object, largest: float) -> Region:
    sides = split_numbers(value)
    if not isinstance(sides, list | tuple) or len(sides) != 4:
        raise InputError(f"{name}: {quote(value)} is not left, right, bottom and top")
    region = Region(*(check_real(name, side, -largest, largest) for side in sides))
    _check_width(name, *region.x)
    _check_width(name, *region.y)
    return region


def rounded(value: float, width: float) -> float:
    """A place in a window of this width, to the digits that a pointer can tell apart."""
    return round(value, 4 - math.floor(math.log10(width))) + 0.0


def nearest_range(low: float, high: float) -> tuple[float, float]:
    """The allowed range that is nearest to a dragged one, in numbers short enough for a link."""
    centre, width = (low + high) / 2, max(high - low, 1.1 * _least_width(low, high))
    return rounded(centre - width / 2, width), rounded(centre + width / 2, width)
