"""The charts around the atlas: a slice of P, ρ with its resonances, and one bound state."""

from collections.abc import Sequence

import numpy as np

from nhdash.charts import (
    CHOSEN,
    FAINT,
    SOLVER,
    SPECIAL,
    Axis,
    Chart,
    Ink,
    Look,
    common,
    hrules,
    line,
    points,
    round_up,
    span,
    vrules,
    with_notes,
)
from nhdash.core import maps
from nhdash.core.atlas import Slice
from nhdash.core.curves.solve import Curves
from nhdash.core.resonances import Resonance
from nhdash.tabs.atlas.picture import RESONANCE

# For each curve: its title, its symbol, and its column.
_CURVES = {
    "rho": ("Density of states ρ and its resonances", "ρ", "rho"),
    "slope": ("Slope of ρ and its resonances", "dρ/dE", "rho_slope"),
    "curvature": ("Curvature of ρ and its resonances", "d²ρ/dE²", "rho_curvature"),
}


def slice_chart(energy: float, ratios: tuple[float, float], found: Slice | None, r: float) -> Chart:
    """P across the page, against the atlas's own axis of r."""
    curve = line("solver", SOLVER, *((found.pdf, found.r) if found else ()))
    limits = None
    if found:
        top = round_up(1.05 * float(found.pdf.max()))
        limits = (0, top) if found.pdf.min() < top / 2 else span(found.pdf, headroom=0)
    return Chart(
        common.with_energy("P", energy),
        "One column of the atlas. Click to choose r.",
        f"P is greatest near r = {found.r[found.pdf.argmax()]:.4g}."
        if found
        else "P is being solved.",
        Axis("P(r, E)", limits),
        Axis("r", ratios),
        (hrules("chosen r", CHOSEN, r), common.named_curve(energy, ratios, curve.y, curve)),
    )


def _name(resonance: Resonance) -> str:
    return maps.energy_name(resonance.energy) or f"{resonance.energy:.4g}"


def _equation(resonance: Resonance) -> str:
    return "{} · {} = 1".format(*map(maps.short_word, resonance.words))


def curve_chart(
    shown: str,
    energies: tuple[float, float],
    table: Curves | None,
    marked: Sequence[Resonance],
    energy: float,
) -> Chart:
    """`shown` is rho, slope or curvature."""
    title, symbol, column = _CURVES[shown]
    x, y = (table.energy, getattr(table, column)) if table else np.empty((2, 0))
    inside = [each for each in marked if table and x[0] <= each.energy <= x[-1]]
    places = [each.energy for each in inside]
    leading = {_name(each): each.energy for each in inside if each.leading}
    marks = points(
        "resonances",
        RESONANCE._replace(weight=1.4),
        places,
        np.interp(places, x, y) if table else (),
    )
    return Chart(
        title,
        "At each mark, two images of r₊ have the product 1. Click one to see its bound state.",
        f"{symbol} against E, with {len(inside)} resonances marked.",
        Axis("E", energies),
        Axis(symbol, span(y, headroom=0.2)),
        (
            vrules("leading resonances", SPECIAL._replace(weight=0.5), leading),
            vrules("chosen energy", CHOSEN, {"E": energy}, labelled=False),
            line("solver", SOLVER, x, y),
            with_notes(marks, (f"{_equation(each)}, order {each.order}" for each in inside)),
        ),
        aligned=True,
    )


def resonance_chart(resonance: Resonance | None) -> Chart:
    """The bound state, over the signs of its chain's bonds."""
    sites, state = resonance.state(margin=4) if resonance else np.empty((2, 0))
    bonds, signs = sites[:-1] + 0.5, resonance.signs if resonance else ()
    positive = np.isin(sites[:-1], np.flatnonzero(np.equal(signs, 1)))
    below = np.full(len(bonds), -0.14)
    return Chart(
        f"Bound state at {_name(resonance)}" if resonance else "Bound state",
        f"The nearest resonance: {_equation(resonance)}." if resonance else "",
        "The state lives on a stretch of bonds, and falls by a factor r₊ at each site outside it.",
        Axis("site n", (-4.5, len(signs) + 4.5)),
        Axis("|ψₙ|", (-0.28, 1.1)),
        (
            line("", FAINT, sites, state),
            points("state", Look(Ink.VERMILION, weight=1.1), sites, state),
            points(
                "bond +1",
                Look(Ink.BLUE, marker="square", weight=1.3),
                bonds[positive],
                below[positive],
            ),
            points(
                "bond −1",
                Look(Ink.MUTED, marker="triangle"),
                bonds[~positive],
                below[~positive],
            ),
        ),
    )
