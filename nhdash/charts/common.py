"""The layers, axes and titles that several charts share."""

from nhdash.charts.layers import Axis, Layer, histogram, line, vrules
from nhdash.charts.limits import round_up
from nhdash.charts.looks import CHOSEN, MONTE_CARLO, SOLVER, SPECIAL
from nhdash.core import maps
from nhdash.core.density import Trace
from nhdash.core.montecarlo.run import Run

BOUND_STATE_RULE = vrules("bound state", SPECIAL, {"2/√3": maps.BOUND_STATE_ENERGY})


def chosen_energy(energy: float | None) -> Layer:
    return vrules("chosen energy", CHOSEN, {} if energy is None else {"E": energy})


def solver_trace(trace: Trace | None) -> Layer:
    return line("solver", SOLVER, *((trace.r, trace.pdf) if trace else ()))


def run_histogram(run: Run | None) -> Layer:
    return histogram(
        "Monte Carlo", MONTE_CARLO, *((run.edges, run.density, run.density_error) if run else ())
    )


def density_axis(trace: Trace | None, log: bool = False) -> Axis:
    """The axis of P, with room for the labels of its markers."""
    top = round_up(1.3 * trace.height) if trace else 0
    return Axis("P(r, E)", ((top * 1e-6, top * 300) if log else (0, top)) if trace else None, log)


def with_energy(title: str, energy: float) -> str:
    return f"{title} at E = {maps.energy_name(energy) or format(energy, '.6g')}"
