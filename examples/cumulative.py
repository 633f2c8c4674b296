"""A tab from outside the package: the fraction of steps on which r stays below a chosen ratio."""

import numpy as np
import param

import nhdash
from nhdash.charts import CHOSEN, SOLVER, Axis, Chart, line, vrules
from nhdash.viewmodels import (
    PENDING,
    Card,
    Choices,
    Computation,
    LongWork,
    Readouts,
    Slider,
    Tab,
    TabModel,
)

SOLVE = Computation("density", "the density")


def solve(energy: float) -> LongWork[nhdash.Density]:
    yield nhdash.density(energy)


class CumulativeChoices(Choices):
    ratio = param.Number(1.0, bounds=(0, 4), step=0.01, label="Ratio r", doc="Where to read it")


class Cumulative(TabModel):
    choices: CumulativeChoices

    density = param.ClassSelector(class_=nhdash.Density, doc="The solver's P")

    def update(self) -> None:
        self.density = self.subscriptions.latest(SOLVE, solve, self.choices.E)

    def readouts(self) -> Readouts:
        below = f"{self.density.cdf(self.choices.ratio):.5f}" if self.density else PENDING
        return {"fraction below": below}


def cumulative_chart(tab: Cumulative) -> Chart:
    r = np.linspace(0, 4, 401)
    curve = (r, tab.density.cdf(r)) if tab.density else ()
    return Chart(
        title=f"Cumulative distribution at E = {tab.choices.E:g}",
        caption="Click to choose the ratio.",
        summary="The fraction of steps below r rises from 0 towards 1.",
        x=Axis("r", (0, 4)),
        y=Axis("fraction below r", (0, 1.1)),
        layers=(line("solver", SOLVER, *curve), vrules("ratio", CHOSEN, {"r": tab.choices.ratio})),
    )


def choose_ratio(tab: Cumulative, x: float, _y: float) -> None:
    tab.choices.ratio = round(x, 2)


TAB: Tab[Cumulative] = Tab(
    key="cumulative",
    label="Cumulative",
    model=Cumulative,
    choices=CumulativeChoices,
    controls=lambda tab: [Slider("ratio")],
    cards=[Card("cdf", cumulative_chart, on_click=choose_ratio)],
)
