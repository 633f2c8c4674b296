"""Where the microscope looks."""

import math
import re

import param

from nhdash.core import maps
from nhdash.core.paper.closeup import MAX_WIDTH, MIN_WIDTH, check_width, window_around
from nhdash.inputs import InputError, check_window, quote
from nhdash.viewmodels import Choices

PAGE_MAX_DEPTH = 5
PAGE_MAX_BINS = 5000


class MicroscopeChoices(Choices):
    depth = param.Integer(2, bounds=(1, PAGE_MAX_DEPTH), doc="The most maps in an image of r₊")
    point = param.String("r₊", doc="The image of r₊ at the centre, such as T-r+")
    width = param.Number(
        0.02, bounds=(MIN_WIDTH, None), step=0.001, doc=f"The window's width, up to {MAX_WIDTH}"
    )
    window = param.Range(None, doc="A range of r to show, instead of one around the point")
    bins = param.Integer(100, bounds=(1, PAGE_MAX_BINS), doc="The bins of the close-up's histogram")

    def check_point(self, value: object) -> str:
        return maps.check_word(value)

    def check_width(self, value: object) -> float:
        return check_width(value)

    def check_window(self, value: object) -> tuple[float, float]:
        if isinstance(value, str):
            separator = r"\.\.|;" if re.search(r"\.\.|;", value) else ","
            value = re.split(separator, value.strip(" ()[]"))
        low, high = check_window(value)
        if low < 0 or not 0.999 * MIN_WIDTH <= high - low <= 1.001 * MAX_WIDTH:
            raise InputError(
                f"window: {quote((low, high))} must lie above 0, "
                f"and be {MIN_WIDTH:g} to {MAX_WIDTH} wide"
            )
        return low, high

    @param.depends("E", "point", watch=True)
    def _return_to_the_point(self) -> None:
        self.window = None

    @param.depends("E", "point", "width", "window", watch=True)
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
