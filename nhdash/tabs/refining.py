"""Solving γ and ρ afresh for the range of E that a plot is zoomed to."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
import param

from nhdash.core.curve_range import solve_range
from nhdash.core.curves import Curves
from nhdash.inputs import MAX_ENERGY
from nhdash.runs.pool import Pool
from nhdash.viewmodels import Card, Choices, Computation, Priority, TabModel

_NARROWEST = 1e-6


class _Zoom(NamedTuple):
    low: float
    high: float
    derivatives: bool


@cache
def _computation(chart: str) -> Computation:
    return Computation(f"zoom-{chart}", "the zoomed curve", Priority.STREAM)


class RefiningModel(TabModel):
    """A view model whose plots against E get more points where they are zoomed."""

    zoomed = param.ClassSelector(
        class_=tuple, default=(), doc="The Curves of each range of E that a plot is zoomed to"
    )

    def __init__(self, choices: Choices, pool: Pool) -> None:
        super().__init__(choices, pool)
        self._zooms: dict[str, _Zoom] = {}

    def zoom_energies(self, chart: str, low: float, high: float, derivatives: bool = False) -> None:
        """Solve a range of E more finely, in place of this chart's last."""
        # A little wider, so that the curve reaches the frame.
        margin = max(0.02 * (high - low), _NARROWEST)
        low, high = max(low - margin, 0), min(high + margin, MAX_ENERGY)
        self.unzoom_energies(chart)
        if high - low >= _NARROWEST:
            self._zooms[chart] = _Zoom(low, high, derivatives)

    def unzoom_energies(self, chart: str) -> None:
        self._zooms.pop(chart, None)

    def update_zoomed(self) -> None:
        """Call this in `update`."""
        tables = (
            self.subscriptions.latest(_computation(chart), solve_range, *zoom)
            for chart, zoom in self._zooms.items()
        )
        self.zoomed = tuple(table for table in tables if table)

    def refined(self, table: Curves) -> Curves:
        """A sorted table, with its rows replaced by finer ones wherever there are any."""
        for finer in sorted(self.zoomed, key=lambda each: -np.ptp(each.energy)):
            names = table.columns()
            inside = Curves(*(getattr(finer, name) for name in names))
            below, above = table.energy < finer.energy[0], table.energy > finer.energy[-1]
            table = Curves.join([table[below], inside, table[above]])
        return table


R = TypeVar("R", bound=RefiningModel)


def refining(
    card: Card[R], energy_of: Callable[[float], float] = float, derivatives: bool = False
) -> Card[R]:
    """A card of a RefiningModel, made to refine when it is zoomed. `energy_of` reads its x axis."""

    def zoom(tab: RefiningModel, x: tuple[float, float], _y: tuple[float, float]) -> None:
        tab.zoom_energies(card.name, energy_of(x[0]), energy_of(x[1]), derivatives)

    def unzoom(tab: RefiningModel) -> None:
        tab.unzoom_energies(card.name)

    depends = [*(card.depends or ()), "zoomed"]
    return replace(card, depends=depends, on_zoom=zoom, on_undo_zoom=unzoom)
