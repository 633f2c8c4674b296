"""The paper's eight figures, recomputed, in the order of its captions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from nhdash.charts import (
    APPROXIMATION,
    MONTE_CARLO,
    SOLVER,
    Axis,
    Chart,
    Ink,
    Look,
    common,
    images,
    line,
    points,
    tables,
)
from nhdash.computing.parallel import Spread
from nhdash.computing.results import finish
from nhdash.core import maps
from nhdash.core.curves.peak import peak
from nhdash.core.curves.solve import Curves, solve_overview
from nhdash.core.density.closeup import close_up
from nhdash.core.density.linear import linear_close_up, solve_linear
from nhdash.core.drawing import density_curve
from nhdash.core.methods import Method, sweep
from nhdash.core.montecarlo.run import R, grow
from nhdash.core.montecarlo.sample import default_window, start, start_linear
from nhdash.core.paper import fits, grid
from nhdash.core.paper.series import series
from nhdash.files.writing import write_atomically
from nhdash.tabs.microscope import charts as microscope
from nhdash.tabs.microscope.lens import Lens, bin_centres
from nhdash.tabs.microscope.linear_charts import linear_chart, linear_close_up_chart
from nhdash.tabs.overview import charts as overview

_HALF_WIDTH = 0.01


@dataclass(frozen=True)
class Effort:
    """How the figures are computed. No run takes more than `most_steps`, if that is given."""

    most_steps: int | None
    seed: int
    spread: Spread
    taken: list[int] = field(default_factory=list)  # the steps of the present figure's runs

    def steps(self, papers: int) -> int:
        self.taken.append(min(papers, self.most_steps or papers))
        return self.taken[-1]

    def run(self, begun: R, papers_steps: int) -> R:
        return finish(grow(begun, self.steps(papers_steps), self.spread))

    @cached_property
    def table(self) -> Curves:
        return finish(solve_overview())


def _map(_: Effort) -> list[Chart]:
    return [
        replace(overview.map_chart(maps.BOUND_STATE_ENERGY), title="The random map at E = 2/√3")
    ]


def _histograms(effort: Effort) -> list[Chart]:
    return [
        overview.density_chart(
            energy,
            effort.run(start(energy, effort.seed, bins=400), 10**7),
            finish(density_curve(energy)),
        )
        for energy in (0.7, 1.2, 1.7, 2.2)
    ]


def _close_up(effort: Effort) -> list[Chart]:
    centre = maps.r_plus(1.7)
    window = centre - _HALF_WIDTH, centre + _HALF_WIDTH
    run = effort.run(start(1.7, effort.seed, window, 50), 10**11)
    close = finish(close_up(finish(density_curve(1.7)).density, window))
    chart = microscope.close_up_chart(Lens(1.7, "r₊", centre, window), None, close)
    # Points, because so long a run's line would hide under the solver's.
    offsets = bin_centres(run) - centre
    bins = points("Monte Carlo", MONTE_CARLO, offsets, run.density, run.density_error)
    return [replace(chart, layers=(bins, *chart.layers))]


def _curves(effort: Effort, method: Method, name: str) -> list[Chart]:
    found = finish(sweep(method, np.arange(1, 89) / 40, effort.spread))
    if not method.samples:  # the grid has no error bars of its own
        found = replace(found, gamma_error=0 * found.gamma, rho_error=0 * found.rho)
    return [
        overview.gamma_chart(effort.table, sweep=found, sweep_name=name),
        overview.rho_chart(effort.table, peak=peak(), sweep=found, sweep_name=name),
    ]


def _monte_carlo_curves(effort: Effort) -> list[Chart]:
    method = Method("paper-monte-carlo", effort.steps(10**8), effort.seed)
    return _curves(effort, method, "paper's Monte Carlo")


def _grid_density(energy: float) -> Chart:
    solved, on_grid = finish(density_curve(energy)), finish(grid.solve_density(energy))
    return Chart(
        common.with_energy("P on the paper's grid", energy),
        "",
        "The paper's 1000-point discretisation of P, on the solver's curve.",
        Axis("r", default_window(energy)),
        common.density_axis(solved),
        (
            points("paper's grid", Look(Ink.GREEN, marker="square", weight=0.8), *on_grid),
            line("solver", Look(Ink.TEXT, weight=0.4), solved.r, solved.pdf),
        ),
    )


def _grid_densities(_: Effort) -> list[Chart]:
    return [_grid_density(energy) for energy in (1.2, 1.7)]


def _grid_curves(effort: Effort) -> list[Chart]:
    return _curves(effort, Method("paper-grid"), "paper's grid")


def _coefficients(_: Effort) -> list[Chart]:
    test = fits.root_test(series())
    exponent, fitted = f"ν = {test.exponent:.2f}", test.n[5:]
    chart = Chart(
        "Growth of the coefficients",
        "",
        "",
        Axis("1/n", (0.008, 1.3), log=True),
        Axis("1 / ²ⁿ√|a₂ₙ|", (0.05, 5), log=True),
        (
            points("coefficients", SOLVER._replace(weight=0.9), 1 / test.n, test.radii),
            line(
                f"fit, {exponent}", APPROXIMATION, 1 / fitted, test.scale * fitted**-test.exponent
            ),
        ),
    )
    return [chart]


def _linearised(effort: Effort) -> list[Chart]:
    whole = effort.run(start_linear(1.7, effort.seed, bins=400), 10**7)
    near = effort.run(start_linear(1.7, effort.seed, (-_HALF_WIDTH, _HALF_WIDTH), 200), 10**11)
    solved = finish(solve_linear(1.7))
    wide, close = (finish(linear_close_up(solved, run.settings.window)) for run in (whole, near))
    return [
        linear_chart(1.7, whole, wide),
        linear_close_up_chart(near.settings.window, near, close),
    ]


FIGURES: list[Callable[[Effort], list[Chart]]] = [
    _map,
    _histograms,
    _close_up,
    _monte_carlo_curves,
    _grid_densities,
    _grid_curves,
    _coefficients,
    _linearised,
]


def write_figures(folder: Path, form: str, effort: Effort) -> Iterator[list[Path]]:
    """Write each figure and its CSV, yielding the files so far."""
    written: list[Path] = []
    for number, make in enumerate(FIGURES, 1):
        effort.taken.clear()
        charts = make(effort)
        settings = {
            "figure": str(number),
            "seed": str(effort.seed),
            "most steps": str(min(effort.most_steps or 10**11, 10**11)),
        }
        if effort.taken:
            settings["steps"] = ", ".join(map(str, dict.fromkeys(effort.taken)))
        for suffix, content in (
            (form, images.to_image(charts, form)),
            ("csv", tables.to_csv(charts, settings)),
        ):
            written.append(folder / f"figure{number}.{suffix}")
            write_atomically(written[-1], content)
        yield written
