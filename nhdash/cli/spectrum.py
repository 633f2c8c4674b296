"""The command for the eigenvalues of finite chains."""

from dataclasses import asdict
from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import progress, say
from nhdash.cli.output import choose_output
from nhdash.inputs import check_count, check_seed

MAX_EIGENVALUES = 10**7


def spectrum(
    size: Annotated[str, typer.Option(metavar="N", help="Sites in a chain.")],
    model: options.Model = "phase",
    parameter: options.Parameter = None,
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
