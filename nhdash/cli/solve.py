"""Commands for the solved curves and densities."""

from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.output import TableFormat, check_output, follow, say, write_table
from nhdash.inputs import (
    MAX_ENERGIES,
    MAX_ENERGY,
    InputError,
    check_count,
    check_energies,
    check_energy,
    check_real,
    check_reals,
)


def curves(
    energy: Annotated[
        list[str] | None,
        typer.Option("--energy", "-e", metavar="E", help="An energy. Repeat for more."),
    ] = None,
    span: Annotated[
        tuple[str, str, str] | None,
        typer.Option(
            "--range", metavar="LO HI COUNT", help="Evenly spaced energies, ends included."
        ),
    ] = None,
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
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = TableFormat.CSV,
    output: options.Output = None,
) -> None:
    """The Lyapunov exponent and the density of states, with errors."""
    import numpy as np

    from nhdash.core import methods

    if not energy and span is None:
        raise InputError("give the energies: --energy E, or --range LO HI COUNT")
    wanted: list[object] = [*(energy or [])]
    if span is not None:
        low, high = (check_real("range", end, -MAX_ENERGY, MAX_ENERGY) for end in span[:2])
        if low > high:
            raise InputError(f"range: the low end {low:g} is above the high end {high:g}")
        wanted += list(np.linspace(low, high, check_count("range count", span[2], 1, MAX_ENERGIES)))
    energies, chosen = check_energies(wanted), methods.choose(method, steps, seed, delta, order)
    check_output(output)
    with options.spread_over(threads, scheduler) as spread:
        table = follow("Energies", methods.sweep(chosen, energies, spread), len(energies), len)
    for remark in methods.remarks(chosen, table):
        say(remark)
    write_table(table.columns(), form, output)


def density(
    energy: options.Energy,
    r: Annotated[
        list[str] | None,
        typer.Option("--r", metavar="R", help="A ratio. Repeat for more.  [default: 401 across P]"),
    ] = None,
    form: options.Format = TableFormat.CSV,
    output: options.Output = None,
) -> None:
    """The invariant density P(r, E) and its integral, with errors."""
    import numpy as np

    from nhdash.core.density import solve_density
    from nhdash.core.montecarlo.sample import default_window

    modulus = check_energy(energy)
    radii = check_reals("r", r, 0, np.inf) if r else np.linspace(*default_window(modulus), 401)
    check_output(output)
    solved = follow("Solving", solve_density(modulus))
    if modulus == 0:
        say("at E = 0 the invariant density is not unique: this is its limit as E → 0")
    columns = {
        "energy": np.full(len(radii), modulus),
        "r": radii,
        "density": solved.pdf(radii),
        "cdf": solved.cdf(radii),
        "density_error": solved.pdf_error(radii),
        "cdf_error": solved.cdf_error(radii),
    }
    write_table(columns, form, output)


def closeup(
    energy: options.Energy,
    at: Annotated[
        str, typer.Option(metavar="WORD", help="r+, or an image of it such as T-r+ or T+T-r+.")
    ] = "r+",
    width: Annotated[str, typer.Option(metavar="W", help="The width of the window.")] = "0.02",
    form: options.Format = TableFormat.CSV,
    output: options.Output = None,
) -> None:
    """P and dP/dr around an apparent singularity, and where P is greatest."""
    from nhdash.core import maps
    from nhdash.core.density import solve_density
    from nhdash.core.paper.features import check_width, close_up, window_around

    modulus, word = check_energy(energy), maps.check_word(at)
    centre, across = maps.finite_image(modulus, word), check_width(width)
    check_output(output)
    whole = follow("Solving", solve_density(modulus))
    found = follow("Refining", close_up(whole, window_around(centre, across)))
    say(f"{word} = {centre:.10g}. {found.describe_maximum(word, centre)}")
    columns = {"r": found.r, "offset": found.r - centre, "density": found.pdf, "slope": found.slope}
    write_table({**columns, "density_error": found.density.pdf_error(found.r)}, form, output)
