"""γ, N and ρ over a range of energies, at as many points as a plot of that range needs.

In the bulk of the band every row is solved, and rows are added where a straight line would show.

Near the edge each energy takes a tenth of a second or more, and has a mesh of its own, whose error
would show as noise in a close-up. So the solved energies there, the nodes, lie on a fixed lattice
in log(2 − E), and a spline through the logarithms of their values gives the rows between.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import NDArray

from nhdash.computing.results import Counts, Floats, LongWork, result_of
from nhdash.core.curves.derivatives import solve_derivatives
from nhdash.core.curves.solve import EDGE_FROM, Curves, solve_curves
from nhdash.core.solvers.edge import RESOLVED_UP_TO
from nhdash.inputs import MAX_ENERGY, InputError, check_real

_WIDTH, _HEIGHT = 800, 500  # of a plot, in pixels
_FIRST_POINTS = 33
_WIDEST_PIXELS = 7  # between points, so that a value can be read anywhere on the curve
# The lattice starts here. From here on ρ falls and is convex, so every column has a logarithm.
START = 1.77
# A resonance could hide between solved energies that are further apart.
_WIDEST_GAP = 0.02
_RIPPLES_UP_TO = 1.87
_STEPS, _LONGEST_STRIDE = 1024, 256
_LATTICE = np.round(2 - np.geomspace(2 - START, 2 - RESOLVED_UP_TO, _STEPS + 1), 12)
# The columns to interpolate, and their errors.
_COLUMNS = {
    "gamma_excess": "gamma_error",
    "fraction_outside": "integrated_dos_error",
    "rho": "rho_error",
    "rho_slope": "rho_slope_error",
    "rho_curvature": "rho_curvature_error",
}

Solve = Callable[[Floats], LongWork[Curves]]
# The rows of the lattice that are known. It is finite, so this needs no limit.
_solved: dict[tuple[Solve, int], Curves] = {}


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
    junction = high if high <= EDGE_FROM else max(low, START)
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
        for stage in _refine_edge(solve, junction, min(high, 2), lambda: _pixel_heights(table())):
            if stage is None:
                yield None
                continue
            edge = stage
            yield table()
            # The bulk is cheaper than the rest of the tail, and fills more of the plot.
            yield from refine_bulk()
    yield from refine_bulk()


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
    split = gaps > min(_WIDEST_GAP, narrowest * _WIDEST_PIXELS)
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


def _refine_edge(
    solve: Solve, low: float, high: float, pixels: Callable[[], dict[str, float]]
) -> LongWork[Curves]:
    """Long work: ever better tables with a row for each pixel, from `low` up to `high` or nearly 2.

    `pixels` gives the height of a pixel for each plotted column: of its logarithm for γ − log E.
    """
    top = min(high, RESOLVED_UP_TO)
    beyond = np.linspace(max(low, top), high, 21)
    beyond = beyond[(beyond > RESOLVED_UP_TO) & (beyond < 2)]
    if low >= RESOLVED_UP_TO:
        last = yield from result_of(_solve_node(solve, _STEPS))
        yield last.join([last[last.energy == low], _bounds(last, beyond)])
        return
    energies = np.linspace(low, top, _WIDTH)
    wanted, known = set(_first_nodes(low, top).tolist()), dict[int, Curves]()
    while wanted:
        # The lowest energy is the cheapest.
        wanted.remove(index := min(wanted))
        known[index] = yield from result_of(_solve_node(solve, index))
        if len(known) < 3:
            continue
        places = np.array(sorted(known))
        nodes = known[index].join(known[place] for place in places)
        rows = _interpolate(nodes, energies[energies <= nodes.energy[-1]])
        yield rows.join([rows, _bounds(known[_STEPS], beyond)]) if _STEPS in known else rows
        in_view = (nodes.energy[1:] > low) & (nodes.energy[:-1] < top)
        split = in_view & (np.diff(places) > 1) & _rough_gaps(nodes, pixels())
        # One gap at a time, since a new node improves the spline in its neighbours too.
        wanted.update(((places[:-1] + places[1:]) // 2)[split][:1].tolist())


def _solve_node(solve: Solve, index: int) -> LongWork[Curves]:
    if (solve, index) not in _solved:
        _solved[solve, index] = yield from result_of(solve(_LATTICE[[index]]))
    yield _solved[solve, index]


def _through(nodes: Floats, logs: Floats, energies: Floats) -> Floats:
    """Interpolate logarithms. Times √δ, they are nearly linear in log δ, with δ = 2 − E."""
    known, wanted = 2 - nodes[::-1], 2 - energies
    spline = scipy.interpolate.CubicSpline(np.log(known), logs[::-1] * np.sqrt(known))
    return spline(np.log(wanted)) / np.sqrt(wanted)


def _larger_end(values: Floats) -> Floats:
    return np.maximum(values[:-1], values[1:])


def _relative_errors(nodes: Curves, name: str) -> tuple[Floats, Floats]:
    """For each gap, the error of the spline and that of the solver, at the worse of its ends.

    The spline's is how far it misses a solved value that it is not given.
    """
    x, values = nodes.energy, np.abs(getattr(nodes, name))
    logs = np.log(values)
    misses = np.array(
        [
            abs(_through(np.delete(x, n), np.delete(logs, n), x[[n]])[0] - logs[n])
            for n in range(1, len(x) - 1)
        ]
    )
    own = getattr(nodes, _COLUMNS[name]) / values
    # A node with a near neighbour is easily predicted, which says little about its wider gap.
    widths = np.diff(np.log(2 - x))
    growth = widths[1:] / widths[:-1]
    before, after = misses / np.minimum(growth, 1) ** 2, misses * np.maximum(growth, 1) ** 2
    return np.maximum(np.append(before, 0), np.append(0, after)), _larger_end(own)


def _interpolate(nodes: Curves, energies: Floats) -> Curves:
    gaps = np.clip(np.searchsorted(nodes.energy, energies) - 1, 0, len(nodes) - 2)
    columns = {"energy": energies}
    for name in _COLUMNS.keys() & nodes.columns():
        values = getattr(nodes, name)
        sizes = np.exp(_through(nodes.energy, np.log(np.abs(values)), energies))
        spline, own = _relative_errors(nodes, name)
        # A miss can be small by luck, so the neighbouring gaps count too.
        spline = scipy.ndimage.maximum_filter1d(spline, 3)
        columns[name] = np.sign(values[0]) * sizes
        columns[_COLUMNS[name]] = np.expm1(spline + own)[gaps] * sizes
    return type(nodes)(
        **columns,
        gamma=np.log(energies) + columns["gamma_excess"],
        integrated_dos=1 - columns["fraction_outside"],
        resolved=np.full(len(energies), True),
    )


def _bounds(last: Curves, energies: Floats) -> Curves:
    """Rows beyond the last that is resolved: 0, with its values as their errors."""
    columns = {"energy": energies}
    for name in _COLUMNS.keys() & last.columns():
        columns[name] = np.zeros(len(energies))
        columns[_COLUMNS[name]] = np.abs(getattr(last, name)).repeat(len(energies))
    return type(last)(
        **columns,
        gamma=np.log(energies),
        integrated_dos=np.ones(len(energies)),
        resolved=np.full(len(energies), False),
    )


def _first_nodes(low: float, high: float) -> Counts:
    """Three to five evenly spaced places on the lattice, around the range."""
    first, last = np.interp([low, high], _LATTICE, np.arange(_STEPS + 1))
    stride = min(2 ** math.ceil(math.log2(max((last - first) / 2, 2))), _LONGEST_STRIDE)
    start = min(int(first // stride) * stride, _STEPS - 2 * stride)
    return np.arange(start, max(last + stride, start + 2 * stride + 1), stride).astype(int)


def _rough_gaps(nodes: Curves, pixels: dict[str, float]) -> NDArray[np.bool_]:
    """The gaps in which the spline's error is more than a plot or the solver's error would hide."""
    rough = (np.diff(nodes.energy) > _WIDEST_GAP) & (nodes.energy[:-1] < _RIPPLES_UP_TO)
    for name in _COLUMNS.keys() & pixels:
        spline, own = _relative_errors(nodes, name)
        sizes = 1 if name == "gamma_excess" else _larger_end(np.abs(getattr(nodes, name)))
        # With all its nodes the spline is several times better than these misses.
        rough |= spline > 2 * pixels[name] / sizes + own
    return rough
