"""Where the microscope looks."""

import math

import param

from nhdash.core import maps
from nhdash.core.density.closeup import MAX_WIDTH, MIN_WIDTH, check_width, window_around
from nhdash.inputs import MAX_ENERGY, InputError, check_window, quote
from nhdash.tabs.pins import PinChoices
from nhdash.viewmodels.parsing import split_numbers

PAGE_MAX_DEPTH = 5
PAGE_MAX_BINS = 5000
DEPTHS = {str(depth): depth for depth in range(1, PAGE_MAX_DEPTH + 1)}


class MicroscopeChoices(PinChoices):
    depth = param.Integer(2, bounds=(1, PAGE_MAX_DEPTH), doc="The most maps in an image of r₊")
    point = param.String("r₊", doc="The image of r₊ at the centre, such as T-r+")
    width = param.Number(
        0.02, bounds=(MIN_WIDTH, None), step=0.001, doc=f"The window's width, up to {MAX_WIDTH}"
    )
    offset = param.Number(
        0.0,
        bounds=(-2 * MAX_ENERGY, 2 * MAX_ENERGY),
        doc="How far the window's middle lies above the point",
    )
    window = param.Range(None, doc="A range of r to show, instead of one around the point")
    bins = param.Integer(100, bounds=(1, PAGE_MAX_BINS), doc="The bins of the close-up's histogram")
    estimator: param.Selector[str] = param.Selector(
        objects={
            "Best for the width": "auto",
            "Counting": "counting",
            "Focused": "focused",
            "Hidden": "none",
        },
        label="Monte Carlo",
        doc="How Monte Carlo estimates P in the window, or none to hide it",
    )
    derivative: param.Selector[int] = param.Selector(
        objects={"P": 0, "P′": 1, "P″": 2}, doc="Which derivative of P the close-up shows"
    )
    beside: param.Selector[str] = param.Selector(
        objects={"Residuals": "residuals", "Linear map": "linear", "Near s = 0": "linear-closeup"},
        doc="The third plot beside the close-up",
    )

    _window_offset = 0.0  # what `offset` becomes when E moves the point away from the window

    def check_point(self, value: object) -> str:
        return maps.check_word(value)

    def check_width(self, value: object) -> float:
        return check_width(value)

    def check_window(self, value: object) -> tuple[float, float]:
        low, high = check_window(split_numbers(value))
        if low < 0 or not 0.999 * MIN_WIDTH <= high - low <= 1.001 * MAX_WIDTH:
            raise InputError(
                f"window: {quote((low, high))} must lie above 0, "
                f"and be {MIN_WIDTH:g} to {MAX_WIDTH} wide"
            )
        return low, high

    @param.depends("point", watch=True)
    def _return_to_the_point(self) -> None:
        self.window, self.offset = None, 0

    @param.depends("E", watch=True)
    def _follow_the_point(self) -> None:
        """The features of P move with E, so a window keeps its distance from the point."""
        if self.window:
            self.window, self.offset = None, self._window_offset

    @param.depends("window", watch=True)
    def _replace_offset_by_window(self) -> None:
        if self.window:
            (low, high), point = self.window, maps.image(self.E, self.point)
            digits = 4 - math.floor(math.log10(high - low))
            self._window_offset = (
                round((low + high) / 2 - point, digits) if point <= MAX_ENERGY else 0
            )
            self.offset = 0

    @param.depends("offset", watch=True)
    def _replace_window_by_offset(self) -> None:
        if self.offset:
            self.window = None

    @param.depends("E", "point", "width", "offset", "window", watch=True)
    def _reset_bins(self) -> None:
        """Other bins than the default were an opened run's own."""
        self.bins = MicroscopeChoices.bins

    # Each of the next two leaves alone what the other has just made to fit.
    @param.depends("window", watch=True)
    def _fit_width_to_window(self) -> None:
        if self.window and not math.isclose(
            self.window[1] - self.window[0], self.width, rel_tol=4e-4
        ):
            self.width = _rounded_width(self.window)

    @param.depends("width", watch=True)
    def _fit_window_to_width(self) -> None:
        if self.window and _rounded_width(self.window) != self.width:
            self.window = window_around(sum(self.window) / 2, self.width)


def _rounded_width(window: tuple[float, float]) -> float:
    return min(max(float(f"{window[1] - window[0]:.3g}"), MIN_WIDTH), MAX_WIDTH)
