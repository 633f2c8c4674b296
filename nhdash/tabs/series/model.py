"""The Series tab's choices and results."""

import numpy as np
import param

from nhdash.core.cached import cached_density_series, cached_growth, cached_series
from nhdash.core.drawing import DensityCurve
from nhdash.core.paper import fits
from nhdash.core.paper.borel import SeriesGrowth
from nhdash.core.paper.series import (
    MAX_ORDER,
    PAPER_ORDER,
    DensitySeries,
    Series,
)
from nhdash.tabs import common
from nhdash.tabs.common import solved_text
from nhdash.viewmodels import (
    HEADING,
    PENDING,
    Choices,
    Computation,
    Priority,
    Readouts,
    Slider,
)

# The series is called a rough guess where even its best order misses γ by this fraction.
_ROUGH = 0.01

_SERIES = Computation("series", "the series", Priority.SHARED)
_GROWTH = Computation("growth", "the growth of the series", Priority.SHARED)
_TERMS = Computation("terms", "the series of P", Priority.SHARED)


class SeriesChoices(Choices):
    order = param.Integer(
        8, bounds=(2, MAX_ORDER), step=2, label="Order of the series", doc="The highest power of E"
    )


def order_slider(choices: SeriesChoices) -> Slider:
    """Its far end opens up the orders beyond the paper's."""
    return Slider(
        "order", bounds=(2, MAX_ORDER if choices.order > PAPER_ORDER else PAPER_ORDER + 2)
    )


class SeriesTabChoices(SeriesChoices):
    expanded: param.Selector[str] = param.Selector(
        objects={"γ": "gamma", "ρ": "rho", "P": "density"},
        doc="Whose series the main plot of Series shows",
    )


class SeriesModel(common.CurvesModel):
    """The expansions in powers of E, beside the solver."""

    choices: SeriesChoices

    trace = param.ClassSelector(class_=DensityCurve, doc="The solver's P")
    series = param.ClassSelector(class_=Series, doc="γ's series, to at least the chosen order")
    terms = param.ClassSelector(class_=DensitySeries, doc="P's series, to the same order")
    growth = param.ClassSelector(class_=SeriesGrowth, doc="How γ's coefficients grow")

    def update(self) -> None:
        super().update()
        self.trace = common.latest_density_curve(self)
        highest = PAPER_ORDER if self.choices.order <= PAPER_ORDER else MAX_ORDER
        so_far = self.subscriptions.latest(_SERIES, cached_series, highest)
        self.series = series = so_far if self.subscriptions.is_done(_SERIES) else None
        self.terms = series and self.subscriptions.latest(_TERMS, cached_density_series, series)
        self.growth = self.subscriptions.latest(_GROWTH, cached_growth)

    def readouts(self) -> Readouts:
        if not (self.series and self.row and self.table):
            return {"γ, truncated": PENDING}
        index = self.choices.order // 2 - 1
        k1, k2 = fits.fit_small_energy(self.table)
        whole, upper = (fits.root_test(self.series, upper_half) for upper_half in (False, True))
        return {
            "γ, truncated": f"{self.series.partial_sums(self.choices.E)[0, index]:.9g}",
            "γ, solver": solved_text(self.row, "gamma", "gamma_error"),
            "last coefficient": f"{self.series.coefficients[index]:.6g}",
            "Fits": HEADING,
            "|A|": str(self.growth.modulus) if self.growth else PENDING,
            "arg A, degrees": str(self.growth.angle) if self.growth else PENDING,
            "ν": _exponent_text(whole),
            "ν, upper half": _exponent_text(upper),
            "k₁": str(k1),
            "1/(2π)": f"{self.series.coefficients[0]:.7f}",
            "k₂": str(k2),
            "1/(6π²)": f"{self.series.coefficients[1]:.5f}",
        }

    def remarks(self) -> list[str]:
        if not (self.series and self.row):
            return []
        gamma = self.row.gamma[0]
        misses = np.abs(self.series.partial_sums(self.choices.E)[0] - gamma)
        rough = np.nanmin(misses) > _ROUGH * gamma
        return [f"At this E, no order comes within {_ROUGH:.0%} of γ."] if rough else []


def _exponent_text(test: fits.RootTest) -> str:
    return "{:.3f} (n = {} to {})".format(test.exponent, *test.fitted)
