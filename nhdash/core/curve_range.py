"""γ, N and ρ over a range of energies, at as many points as a plot of that range needs.

Away from the band edge every row is solved, and rows are added where a straight line would show.
Near the edge `nhdash.core.tail` interpolates between fewer solved energies.
"""

import numpy as np

from nhdash.core import tail
from nhdash.core.curves import EDGE_FROM, Curves, solve_curves
from nhdash.core.results import Floats, LongWork, result_of
from nhdash.core.rho_derivatives import solve_derivatives
from nhdash.inputs import MAX_ENERGY, InputError, check_real

_WIDTH, _HEIGHT = 800, 500  # of a plot, in pixels
_FIRST_POINTS = 33
_WIDEST_PIXELS = 7  # between points, so that a value can be read anywhere on the curve


def _in_order(*parts: Curves) -> Curves:
    """One table sorted by energy. Of rows with the same energy, the first is kept."""
    table = type(parts[0]).join(parts)
    return table[np.unique(table.energy, return_index=True)[1]]


def _plotted(table: Curves) -> dict[str, Floats]:
    """The heights at which plots draw each column. γ − log E has a logarithmic axis."""
    names = {"gamma", "rho", "rho_slope", "rho_curvature"} & table.columns().keys()
    drawn = np.isfinite(table.gamma_excess) & (table.gamma_excess > 0)
    excess = np.log(np.where(drawn, table.gamma_excess, np.nan))
    return {name: getattr(table, name) for name in names} | {"gamma_excess": excess}


def _pixel_heights(table: Curves) -> dict[str, float]:
    """How much of each height one pixel holds, if the plot just fits the table."""
    finite = {name: y[np.isfinite(y)] for name, y in _plotted(table).items()}
    return {name: float(np.ptp(y)) / _HEIGHT if y.size else 0 for name, y in finite.items()}


def _midpoints(bulk: Curves, pixels: dict[str, float], narrowest: float) -> Floats:
    """The middle of each gap over which a straight line would miss the curve by half a pixel."""
    x, gaps = bulk.energy, np.diff(bulk.energy)
    split = gaps > min(tail.WIDEST_GAP, narrowest * _WIDEST_PIXELS)
    for name, y in _plotted(bulk).items():
        bends = np.pad(np.abs(np.diff(np.diff(y) / gaps)) * 2 / (x[2:] - x[:-2]), 1)
        split |= np.fmax(bends[:-1], bends[1:]) * gaps**2 / 8 > pixels[name] / 2
    return (x[:-1] + gaps / 2)[split & (gaps > narrowest)]


def _outer_energies(low: float, high: float) -> Floats:
    """Those from 2 up, which cost nothing. They suit a linear axis and a logarithmic one."""
    if high < 2:
        return np.empty(0)
    start = max(low, 2)
    energies = np.append(np.linspace(start, high, 200), np.geomspace(start, high, 200))
    return np.unique(np.clip(energies, start, high))


def solve_range(low: float, high: float, derivatives: bool) -> LongWork[Curves]:
    """Long work: ever finer tables from `low` to `high`, sorted by energy.

    With `derivatives` they are `CurvesWithDerivatives`. The energies nearest to 2 take longest, so
    an early table may have a gap there.
    """
    low, high = check_real("low", low, 0, MAX_ENERGY), check_real("high", high, 0, MAX_ENERGY)
    if low >= high:
        raise InputError(f"range: the low end {low:.12g} must be below the high end {high:.12g}")
    solve = solve_derivatives if derivatives else solve_curves
    # The two parts meet only in a range so wide that their small difference cannot be seen.
    junction = high if high <= EDGE_FROM else max(low, tail.START)
    first = np.linspace(low, junction, _FIRST_POINTS if low < junction else 0)
    bulk = yield from result_of(solve(np.unique(first)))
    outer = yield from result_of(solve(_outer_energies(low, high)))
    edge = bulk[:0]

    def table() -> Curves:
        return _in_order(bulk, outer, edge)

    def refine_bulk() -> LongWork[Curves]:
        nonlocal bulk
        while len(bulk) > 2:
            wanted = _midpoints(bulk, _pixel_heights(table()), (high - low) / _WIDTH)
            if not len(wanted):
                return
            bulk = _in_order(bulk, (yield from result_of(solve(wanted))))
            yield table()

    if len(bulk) or len(outer) > 1:
        yield table()
    if high > EDGE_FROM and low < 2:
        for stage in tail.refine(
            solve, junction, min(high, 2), _WIDTH, lambda: _pixel_heights(table())
        ):
            if stage is None:
                yield None
                continue
            edge = stage
            yield table()
            # The bulk is cheaper than the rest of the tail, and fills more of the plot.
            yield from refine_bulk()
    yield from refine_bulk()
