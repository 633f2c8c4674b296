"""A tab with its own Monte Carlo, which streams, and obeys the seed, Pause, Step and Reset."""

import numpy as np
import param

from nhdash.charts import MONTE_CARLO, Axis, Chart, points, span
from nhdash.viewmodels import Card, Computation, Field, LongWork, Priority, Tab, TabModel

ROUNDS = 200
WALK = Computation("walk", "the walk", Priority.STREAM, pausable_up_to=ROUNDS)


def walk(energy: float, seed: int) -> LongWork[np.ndarray]:
    """The mean of log r over many chains, after each step so far."""
    rng, r, means = np.random.default_rng(seed), np.ones(10_000), []
    for _ in range(ROUNDS):
        r = np.abs(1 / r + energy * np.exp(2j * np.pi * rng.random(len(r))))
        means.append(np.log(r).mean())
        yield np.array(means)


class Walk(TabModel):
    means = param.Array(np.empty(0), doc="The mean of log r after each step")

    pausable = (WALK,)

    def update(self) -> None:
        means = self.subscriptions.latest(WALK, walk, self.choices.E, self.choices.seed)
        self.means = Walk.means if means is None else means


def walk_chart(tab: Walk) -> Chart:
    return Chart(
        title="Chains forget their start",
        caption="All chains begin at r = 1.",
        summary="The mean of log r settles within a few steps.",
        x=Axis("step", (0.9, ROUNDS), log=True),
        y=Axis("mean of log r", span(tab.means)),
        layers=(points("chains", MONTE_CARLO, np.arange(1, len(tab.means) + 1), tab.means),),
    )


TAB: Tab[Walk] = Tab(
    key="walk",
    label="Walk",
    model=Walk,
    controls=lambda tab: [Field("seed")],
    cards=[Card("walk", walk_chart)],
)
