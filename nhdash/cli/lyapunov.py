"""The command for γ in the complex plane."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow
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
    plane: Annotated[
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
) -> None:
    """The Lyapunov exponent and the localisation length of any model, at complex energies."""
    import numpy as np

    from nhdash.chains.growth.scans import (
        check_region,
        localisation_length,
        map_gamma,
        weak_disorder,
    )
    from nhdash.chains.models.chain import chain
    from nhdash.cli.charts import gamma_map_chart, lyapunov_chart

    if bool(energy or span) == plane:
        raise InputError("give either energies, by --energy Z or --range LO HI COUNT, or --map")
    if window is not None and not plane:
        raise InputError("--window needs --map")
    region = None if window is None else check_region("window", window)
    chosen, first = chain(model, parameter), check_seed(seed)
    total = check_steps(steps) if steps is not None else 10**5 if plane else 10**7
    points = np.array([check_complex("energy", value) for value in energy or []], complex)
    if span is not None:
        low, high = (check_complex("range", end) for end in span[:2])
        points = np.append(points, options.spaced(low, high, span[2]))
    target = choose_output(form, output)
    with options.spread_over(threads, None) as spread:
        if plane:
            found = follow(
                "Map", map_gamma(chosen, total, first, region), total, lambda so_far: so_far.sites
            )
            points, gamma, error = found.energies.ravel(), found.gamma.ravel(), found.error.ravel()
            taken, plot = found.sites, partial(gamma_map_chart, chosen, found)
        else:
            line = _follow_energies(chosen, points, total, first, spread)
            gamma, error, taken = line.gamma, line.error, line.steps
            plot = partial(lyapunov_chart, chosen, points, gamma, error)
    length, length_error = localisation_length(gamma, error)
    target.write(
        {
            "real": points.real,
            "imag": points.imag,
            "gamma": gamma,
            "gamma_error": error,
            "length": length,
            "length_error": length_error,
            "weak_disorder": weak_disorder(chosen, points),
        },
        {
            "command": "lyapunov",
            "model": chosen.model,
            "parameter": chosen.parameter,
            "steps": taken,
            "seed": first,
        },
        lambda: [plot()],
    )


def _follow_energies(
    chain: "Chain", energies: "Complexes", steps: int, seed: int, spread: "Spread"
) -> "GammaLine":
    """γ at each energy, behind a progress bar."""
    import numpy as np

    from nhdash.chains.growth.lyapunov import estimate_growth, estimate_growths
    from nhdash.chains.growth.measure import GammaLine

    if chain.model != "phase":
        work = estimate_growths(chain, energies, steps, seed, spread)
        return follow("Steps", work, steps, lambda so_far: so_far.steps)
    # For this model estimate_growths yields only its final result, so the bar would not move.
    runs = (estimate_growth(chain, energy, steps, seed, spread) for energy in energies)
    ends = [follow("Steps", run, steps, lambda so_far: so_far.steps) for run in runs]
    gamma, error = np.transpose([end.gamma for end in ends])
    return GammaLine(energies, gamma, error, min(end.steps for end in ends))
