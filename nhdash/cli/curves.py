"""The command for γ, N and ρ against the energy."""

from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import choose_output
from nhdash.inputs import MAX_ENERGY, InputError, check_energies


def curves(
    energy: Annotated[
        list[str] | None,
        typer.Option("--energy", "-e", metavar="E", help="An energy. Repeat for more."),
    ] = None,
    span: Annotated[options.Range, options.range_of("energies")] = None,
    method: Annotated[
        str,
        typer.Option(
            metavar="M", help="solver, monte-carlo, paper-monte-carlo, paper-grid or series."
        ),
    ] = "solver",
    steps: options.Steps = "1e8",
    seed: options.Seed = "0",
    delta: Annotated[
        str,
        typer.Option(
            metavar="D", help="The step in E of paper-grid; monte-carlo averages rho over E ± D."
        ),
    ] = "0.025",
    order: options.Order = "16",
    derivatives: Annotated[
        bool,
        typer.Option(
            "--derivatives", help="Add the slope and the curvature of rho, by the solver."
        ),
    ] = False,
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The Lyapunov exponent and the density of states, with errors."""
    from nhdash.cli.charts import curves_charts
    from nhdash.core import methods
    from nhdash.core.curves.derivatives import solve_derivatives

    if not energy and span is None:
        raise InputError("give the energies: --energy E, or --range LO HI COUNT")
    energies = check_energies(
        [*(energy or []), *options.spaced_reals(span, -MAX_ENERGY, MAX_ENERGY)]
    )
    chosen, target = methods.choose(method, steps, seed, delta, order), choose_output(form, output)
    methods.check_derivatives(derivatives, chosen)
    with options.spread_over(threads, scheduler) as spread:
        work = (
            solve_derivatives(energies) if derivatives else methods.sweep(chosen, energies, spread)
        )
        table = follow("Energies", work, len(energies), len)
    for remark in methods.remarks(chosen, table):
        say(remark)
    settings = {"command": "curves", **chosen.settings}
    if derivatives:
        settings["derivatives"] = True
    target.write(table.columns(), settings, lambda: curves_charts(table, chosen))
