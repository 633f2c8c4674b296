"""What a user can choose in the Spectrum tab."""

import math

import param

from nhdash.core.chains.model_table import MODELS
from nhdash.core.chains.models import MAX_BIAS, chain
from nhdash.core.chains.region import Region
from nhdash.inputs import InputError, check_complex, check_real, check_window, quote
from nhdash.viewmodels import Choices
from nhdash.viewmodels.parsing import split_numbers

PAGE_MAX_SIZE = 5000
# A user's matrix may have entries of any size.
LARGEST, SMALLEST = 1e302, 1e-302
# The least width of a window, as a fraction of its distance from 0.
NARROWEST = 1e-6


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
        doc="The chosen complex energy, or None for E on the real axis",
    )
    region = param.ClassSelector(
        class_=Region, doc="The left, right, bottom and top of the plane in view, or None for all"
    )
    r_range = param.Range(None, doc="The range of the histogram of r, or None for its bulk")
    along: param.Selector[str] = param.Selector(
        objects={"Density": "density", "γ₀": "gamma", "1/γ₀": "length"},
        doc="What is plotted along a line of energies",
    )
    states: param.Selector[str] = param.Selector(
        objects={"One": "one", "All": "all"}, doc="One state, or the sum over all"
    )
    map: param.Selector[str] = param.Selector(
        objects={"γ₀": "gamma", "Δγ₀": "laplacian", "Winding": "winding", "σ": "pseudospectrum"},
        doc="What the map of the plane shows",
    )

    def check_parameter(self, value: float | str) -> float | None:
        checked = chain(self.model, value).parameter
        return checked and float(checked)

    def check_state(self, value: object) -> complex:
        return check_complex("state", value, LARGEST)

    def check_region(self, value: object) -> Region:
        sides = split_numbers(value)
        if not isinstance(sides, list | tuple) or len(sides) != 4:
            raise InputError(f"region: {quote(value)} is not left, right, bottom and top")
        region = Region(*(check_real("region", side, -LARGEST, LARGEST) for side in sides))
        _check_width("region", *region.x)
        _check_width("region", *region.y)
        return region

    def check_r_range(self, value: object) -> tuple[float, float]:
        low, high = check_window(split_numbers(value), "r_range")
        if low < 0:
            raise InputError(f"r_range: {low:g} is below 0")
        _check_width("r_range", low, high)
        return low, high

    @param.depends("model", watch=True)
    def _forget_the_last_model(self) -> None:
        self.param.update(parameter=None, state=None, region=None, r_range=None)

    @param.depends("E", watch=True)
    def _move_the_state(self) -> None:
        """E is a modulus, so a complex energy keeps its direction."""
        moved = self.state and self.state / abs(self.state) * self.E
        self.state = (
            complex(float(f"{moved.real:.6g}"), float(f"{moved.imag:.6g}")) if moved else None
        )


def _least_width(low: float, high: float) -> float:
    return max(NARROWEST * max(abs(low), abs(high)), SMALLEST)


def _check_width(name: str, low: float, high: float) -> None:
    if high - low < (least := _least_width(low, high)):
        raise InputError(f"{name}: {high:.12g} must be above {low:.12g}, by at least {least:.1g}")


def rounded(value: float, width: float) -> float:
    """A place in a window of this width, to the digits that a pointer can tell apart."""
    return round(value, 4 - math.floor(math.log10(width))) + 0.0


def nearest_range(low: float, high: float) -> tuple[float, float]:
    """The allowed range that is nearest to a dragged one, in numbers short enough for a link."""
    centre, width = (low + high) / 2, max(high - low, 1.1 * _least_width(low, high))
    return rounded(centre - width / 2, width), rounded(centre + width / 2, width)
