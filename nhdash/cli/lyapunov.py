"""The command for γ₀ and ρ of a long chain of any model."""

from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import choose_output
from nhdash.inputs import InputError, check_complex, check_seed, check_steps

if TYPE_CHECKING:
    from nhdash.chains.growth.measure import GammaLine
    from nhdash.chains.models.chain import Chain
    from nhdash.computing.parallel import Spread
    from nhdash.computing.results import Complexes


def lyapunov(
    energy: Annotated[
        list[str] | None,
        typer.Option(
            "--energy", "-e", metavar="Z", help="An energy such as 0.8+0.3i. Repeat for more."
        ),
    ] = None,
    span: Annotated[options.Range, options.range_of("energies on a line in the plane")] = None,
    as_map: Annotated[
        bool, typer.Option("--map", help="Instead, a 128 by 128 grid, on one thread.")
    ] = False,
    window: options.PlaneWindow = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    steps: Annotated[
        str | None,
        typer.Option(metavar="N", help="Steps at each energy.  [default: 1e7, or 1e5 for a map]"),
    ] = None,
    seed: options.Seed = "0",
    threads: options.Threads = None,
    form: options.Format = None,
    output: options.Output = None,
    rho: Annotated[
        bool, typer.Option("--rho", help="Add the density of eigenvalues, on one thread.")
    ] = False,
    delta: Annotated[
        str | None,
        typer.Option(
            metavar="D",
            help="rho is a mean over the square E ± D ± iD.  [default: 0.05, or 2 pixels of a map]",
        ),
    ] = None,
) -> None:
    """The Lyapunov exponent, localisation length and density of states of any model.

    The column weak_disorder holds a formula from perturbation theory, or at small E a heuristic.
    """
    import numpy as np

    from nhdash.chains.growth.lyapunov import check_rho, gamma_columns
    from nhdash.chains.growth.measure import GammaLine
    from nhdash.chains.growth.scans import map_delta, map_gamma
    from nhdash.chains.growth.thouless import DELTA, estimate_rho
    from nhdash.chains.models.chain import chain
    from nhdash.chains.region import check_region
    from nhdash.cli.charts import lyapunov_charts, lyapunov_map_charts

    if bool(energy or span) == as_map:
        raise InputError("give either energies, by --energy Z or --range LO HI COUNT, or --map")
    if window is not None and not as_map:
        raise InputError("--window needs --map")
    region = None if window is None else check_region("window", window)
    chosen, first = chain(model, parameter), check_seed(seed)
    total = check_steps(steps) if steps is not None else 10**5 if as_map else 10**7
    points = np.array([check_complex("energy", value) for value in energy or []], complex)
    if span is not None:
        low, high = (check_complex("range", end) for end in span[:2])
        points = np.append(points, options.spaced(low, high, span[2]))
    half_side = check_rho(rho, delta, map_delta(chosen, region) if as_map else DELTA)
    target, found, density = choose_output(form, output), None, None
    with options.spread_over(threads, None) as spread:
        if as_map:
            work = map_gamma(chosen, total, first, region, delta=half_side)
            found = follow("Map", work, total, lambda so_far: so_far.sites)
            gamma, error, density = found.gamma.ravel(), found.error.ravel(), found.rho
            line = GammaLine(found.energies.ravel(), gamma, error, found.sites)
        else:
            line = _follow_energies(chosen, points, total, first, spread)
            if half_side:
                stages = estimate_rho(chosen, points, half_side, total, first)
                density = follow("Steps for ρ", stages, total, lambda so_far: so_far.line.steps).rho
    if density and density.remark:
        say(f"{density.remark}: rho is nan there.")
    if density and np.isfinite(density.value).any():
        say(f"rho is a mean over the square E ± δ ± iδ with δ = {density.delta:.6g}")
    settings = {"command": "lyapunov", "model": chosen.model, "parameter": chosen.parameter}
    settings |= {"steps": line.steps, "seed": first, **({"delta": half_side} if rho else {})}
    target.write(
        gamma_columns(chosen, line, density),
        settings,
        lambda: (
            lyapunov_map_charts(chosen, found) if found else lyapunov_charts(chosen, line, density)
        ),
    )


def _follow_energies(
    chain: "Chain", energies: "Complexes", steps: int, seed: int, spread: "Spread"
) -> "GammaLine":
    """γ at each energy, behind a progress bar."""
    import numpy as np

    from nhdash.chains.growth.measure import GammaLine
    from nhdash.chains.growth.walks import estimate_growth, estimate_growths

    if chain.model != "phase":
        work = estimate_growths(chain, energies, steps, seed, spread)
        return follow("Steps", work, steps, lambda so_far: so_far.steps)
    # For this model estimate_growths yields only its final result, so the bar would not move.
    runs = (estimate_growth(chain, energy, steps, seed, spread) for energy in energies)
    ends = [follow("Steps", run, steps, lambda so_far: so_far.steps) for run in runs]
    gamma, error = np.transpose([end.gamma for end in ends])
    return GammaLine(energies, gamma, error, min(end.steps for end in ends))
