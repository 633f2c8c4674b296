"""Commands for finite chains and for γ in the complex plane."""

from dataclasses import asdict
from functools import partial
from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, progress, say
from nhdash.cli.output import choose_output
from nhdash.inputs import InputError, check_complex, check_count, check_seed, check_steps

MAX_EIGENVALUES = 10**7

Model = Annotated[
    str,
    typer.Option(
        metavar="M", help="Such as phase, arc, sign or hn-box. An unknown name lists them all."
    ),
]
Parameter = Annotated[
    str | None,
    typer.Option(
        metavar="X",
        help="The arc's width in radians, von Mises' concentration, the roots' order, "
        "or the potential's half-width.",
    ),
]


def spectrum(
    size: Annotated[str, typer.Option(metavar="N", help="Sites in a chain.")],
    model: Model = "phase",
    parameter: Parameter = None,
    bias: Annotated[str, typer.Option(metavar="H", help="Hoppings are exp(±H).")] = "0",
    ring: Annotated[bool, typer.Option("--ring", help="Close the chain into a ring.")] = False,
    chains: Annotated[
        str, typer.Option(metavar="K", help="Independent chains, one after another.")
    ] = "1",
    seed: options.Seed = "0",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The eigenvalues of random chains."""
    import numpy as np

    from nhdash.cli.charts import eigenvalues_chart
    from nhdash.core.chains.models import chain
    from nhdash.core.chains.spectrum import NOT_CONVERGED, check_size, solve_spectrum

    chosen, sites, first = (
        chain(model, parameter, bias=bias),
        check_size(size, ring),
        check_seed(seed),
    )
    count = check_count("chains", chains, 1, MAX_EIGENVALUES // sites)
    target = choose_output(form, output, rows=count * sites)
    found, trusted = [], True
    with options.spread_over(threads, scheduler) as spread, progress("Chains", count) as advance:
        tasks = ((chosen, sites, first, ring, number) for number in range(count))
        for number, result in enumerate(spread(solve_spectrum, tasks), 1):
            if not result.converged:
                say(f"chain {number}: {NOT_CONVERGED}")
            trusted &= result.converged
            found.append(result.eigenvalues)
            advance(number)
    eigenvalues = np.concatenate(found)
    sampled = {"size": sites, "ring": ring, "chains": count, "seed": first, "converged": trusted}
    target.write(
        {"real": eigenvalues.real, "imag": eigenvalues.imag},
        {"command": "spectrum", **asdict(chosen), **sampled},
        lambda: [eigenvalues_chart(chosen, eigenvalues)],
    )
    if not trusted:
        raise typer.Exit(1)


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
    model: Model = "phase",
    parameter: Parameter = None,
    steps: Annotated[
        str | None,
        typer.Option(metavar="N", help="Steps at each energy.  [default: 1e7, or 1e5 for a map]"),
    ] = None,
    seed: options.Seed = "0",
    threads: options.Threads = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The Lyapunov exponent of any model, at complex energies."""
    import numpy as np

    from nhdash.cli.charts import lyapunov_chart
    from nhdash.core.chains.lyapunov import estimate_growth, map_gamma
    from nhdash.core.chains.models import chain
    from nhdash.tabs.spectrum.charts import gamma_map_chart

    if bool(energy or span) == plane:
        raise InputError("give either energies, by --energy Z or --range LO HI COUNT, or --map")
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
                "Map", map_gamma(chosen, total, first), total, lambda so_far: so_far.sites
            )
            points, gamma, error = found.energies.ravel(), found.gamma.ravel(), found.error.ravel()
            taken, plot = found.sites, partial(gamma_map_chart, chosen, False, found)
        else:
            runs = (estimate_growth(chosen, point, total, first, spread) for point in points)
            ends = [follow("Steps", run, total, lambda so_far: so_far.steps) for run in runs]
            gamma, error = np.transpose([end.gamma for end in ends])
            taken = min(end.steps for end in ends)
            plot = partial(lyapunov_chart, chosen, points, gamma, error)
    target.write(
        {"real": points.real, "imag": points.imag, "gamma": gamma, "gamma_error": error},
        {
            "command": "lyapunov",
            "model": chosen.model,
            "parameter": chosen.parameter,
            "steps": taken,
            "seed": first,
        },
        lambda: [plot()],
    )
