"""Solving γ and ρ afresh for the range of E that a plot is zoomed to."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np
import param

from nhdash.core.curves.refine import START, solve_range
from nhdash.core.curves.solve import EDGE_FROM, Curves
from nhdash.inputs import MAX_ENERGY
from nhdash.jobs.pool import Pool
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
        class_=tuple, default=(), doc="Each zoomed chart's name, with its finer Curves"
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
        tables = {
            chart: self.subscriptions.latest(_computation(chart), solve_range, *zoom)
            for chart, zoom in self._zooms.items()
        }
        self.zoomed = tuple((chart, table) for chart, table in tables.items() if table)

    def finer(self, chart: str) -> Curves:
        """The rows that have been solved for a chart's zoom."""
        return dict(self.zoomed).get(chart, Curves.EMPTY)

    def refined(self, chart: str, table: Curves) -> Curves:
        """A sorted table, with the rows of a chart's zoom added."""
        if not (finer := self.finer(chart)):
            return table
        # Near the edge the finer rows are interpolated, so a solved one would stick out.
        first, last = max(finer.energy[0], START), finer.energy[-1]
        kept = table[(table.energy < first) | (table.energy > last) | (last <= EDGE_FROM)]
        both = Curves.join([Curves(*(getattr(finer, name) for name in table.columns())), kept])
        return both[np.unique(both.energy, return_index=True)[1]]


R = TypeVar("R", bound=RefiningModel)


def refining(card: Card[R], derivatives: bool = False) -> Card[R]:
    """A card of a RefiningModel with E as its x axis, made to refine when it is zoomed."""

    def zoom(tab: RefiningModel, x: tuple[float, float], _y: tuple[float, float]) -> None:
        tab.zoom_energies(card.name, *x, derivatives)

    def unzoom(tab: RefiningModel) -> None:
        tab.unzoom_energies(card.name)

    return replace(card, on_zoom=zoom, on_undo_zoom=unzoom)
