"""Commands for the paper's series, findings and figures."""

from pathlib import Path
from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow
from nhdash.cli.output import PLOTS, Columns, check_output, choose_output
from nhdash.inputs import InputError, check_choice, check_seed, check_steps


def series(
    order: options.Order = "92",
    of: Annotated[str, typer.Option(metavar="WHAT", help="gamma or rho.")] = "gamma",
    exact: Annotated[
        bool, typer.Option("--exact", help="Add each coefficient as an exact expression in pi.")
    ] = False,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The expansion in powers of E, from exact rationals."""
    from nhdash.cli.charts import coefficients_chart
    from nhdash.core.paper.series import check_order, expand

    highest, of = check_order(order), check_choice("of", of, ("gamma", "rho"))
    target = choose_output(form, output)
    found = follow("Orders", expand(highest), highest, lambda so_far: so_far.powers[-1])
    if of == "rho":
        symbol, powers, coefficients = "ρ", found.powers - 2, found.rho_coefficients
    else:
        symbol, powers, coefficients = "γ", found.powers, found.coefficients
    columns: Columns = {"power": powers, "coefficient": coefficients}
    if exact:
        columns = {**columns, "exact": found.rho_expressions if of == "rho" else found.expressions}
    target.write(
        columns,
        {"command": "series", "of": of, "order": highest},
        lambda: [coefficients_chart(symbol, powers, coefficients)],
    )


def findings(form: options.Format = None, output: options.Output = None) -> None:
    """The maximum and the bends of rho, and the fits at small E, at large order and at the edge."""
    from nhdash.core.findings import measure_findings

    if (target := choose_output(form, output)).form in PLOTS:
        raise InputError(f"format: the findings have no plot to write as {target.form}")
    rows = follow("Measuring", measure_findings())
    columns = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
    target.write(columns, {"command": "findings"})


def figures(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")
    ],
    form: Annotated[str, typer.Option("--format", metavar="F", help="pdf, svg or png.")] = "pdf",
    full: Annotated[
        bool, typer.Option("--full", help="Use the paper's step counts, up to 1e11.")
    ] = False,
    steps: Annotated[
        str, typer.Option(metavar="N", help="Without --full, the most steps of any one run.")
    ] = "1e10",
    seed: options.Seed = "0",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
) -> None:
    """The paper's eight figures, recomputed, each with its data as CSV."""
    from nhdash.cli.figures import FIGURES, Effort, write_figures
    from nhdash.files.writing import make_folder

    form = check_choice("format", form, [each.value for each in PLOTS])
    most, first = check_steps(steps), check_seed(seed)
    make_folder(output)
    for number in range(1, len(FIGURES) + 1):
        for ending in (form, "csv"):
            check_output(output / f"figure{number}.{ending}")
    with options.spread_over(threads, scheduler) as spread:
        effort = Effort(None if full else most, first, spread)
        written = follow("Figures", write_figures(output, form, effort), 2 * len(FIGURES), len)
    print(*written, sep="\n")
