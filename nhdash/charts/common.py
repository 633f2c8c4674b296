"""The layers, axes and titles that several charts share."""

from collections.abc import Sequence

from nhdash.charts.layers import Axis, Layer, histogram, line, vrules, with_notes
from nhdash.charts.limits import round_up
from nhdash.charts.style import CHOSEN, MONTE_CARLO, SOLVER, SPECIAL
from nhdash.computing.results import Floats
from nhdash.core import maps
from nhdash.core.drawing import DensityCurve
from nhdash.core.montecarlo.run import Run
from nhdash.core.montecarlo.sample import default_window

BOUND_STATE_RULE = vrules("bound state", SPECIAL, {"2/√3": maps.BOUND_STATE_ENERGY})


def chosen_energy(energy: float | None) -> Layer:
    return vrules("chosen energy", CHOSEN, {} if energy is None else {"E": energy})


def solver_line(solved: DensityCurve | None) -> Layer:
    return line("solver", SOLVER, *((solved.r, solved.pdf) if solved else ()))


def named_curve(energy: float, window: tuple[float, float], r: Floats, layer: Layer) -> Layer:
    """A curve against r that names the nearest strong image of r₊ when it is pointed at."""
    words = maps.nearest_words(energy, window, r)
    notes = {word: f"near {maps.short_word(word)}" if word else layer.name for word in set(words)}
    return with_notes(layer, [notes[word] for word in words])


def named_density(energy: float, solved: DensityCurve | None) -> Layer:
    layer = solver_line(solved)
    return named_curve(energy, default_window(energy), layer.x, layer)


def run_histogram(run: Run | None) -> Layer:
    return histogram(
        "Monte Carlo", MONTE_CARLO, *((run.edges, run.density, run.density_error) if run else ())
    )


def density_window(
    energy: float, pinned: Sequence[DensityCurve | None] = ()
) -> tuple[float, float]:
    """The range of r that holds P at this energy, and the pinned ones."""
    energies = energy, *(each.density.energy for each in pinned if each)
    lows, highs = zip(*map(default_window, energies), strict=True)
    return min(lows), max(highs)


def density_axis(
    solved: DensityCurve | None, log: bool = False, pinned: Sequence[DensityCurve | None] = ()
) -> Axis:
    """The axis of P, with room for the labels of its markers."""
    top = round_up(1.3 * max((each.height for each in (solved, *pinned) if each), default=0))
    return Axis("P(r, E)", ((top * 1e-6, top * 300) if log else (0, top)) if solved else None, log)


def with_energy(title: str, energy: float) -> str:
    return f"{title} at E = {energy_text(energy)}"


def energy_text(energy: float) -> str:
    return maps.energy_name(energy) or format(energy, ".6g")
