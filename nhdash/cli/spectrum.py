"""The command for the eigenvalues of finite chains: a model's, or one from a file."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import progress, say
from nhdash.cli.output import PLOTS, choose_output
from nhdash.inputs import InputError, check_count, check_real, check_seed

if TYPE_CHECKING:
    from nhdash.charts.workbook import Cell
    from nhdash.core.chains.spectrum import Spectrum
    from nhdash.core.parallel import Work

MAX_EIGENVALUES = 10**7

_FOR_MODELS = ("size", "model", "parameter", "chains", "seed")


@dataclass(frozen=True)
class _Request:
    """The chains to solve, each by `solve(*task)`, and how exports describe them."""

    label: str
    settings: dict[str, "Cell"]
    sites: int
    count: int
    solve: "Work[Spectrum]"
    tasks: Iterable[tuple[object, ...]]


def spectrum(
    context: typer.Context,
    size: Annotated[
        str | None, typer.Option(metavar="N", help="Sites in a chain. Needed without --matrix.")
    ] = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    bias: Annotated[
        str, typer.Option(metavar="H", help="Hoppings are multiplied by exp(±H).")
    ] = "0",
    ring: Annotated[bool, typer.Option("--ring", help="Close the chain into a ring.")] = False,
    chains: Annotated[
        str, typer.Option(metavar="K", help="Independent chains, one after another.")
    ] = "1",
    seed: options.Seed = "0",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output: options.Output = None,
    matrix: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="Your own chain: a table with the columns diagonal, upper, lower, or a whole "
            "matrix, as text, XLSX, .npy or Matrix Market. - is standard input.",
        ),
    ] = None,
    errors: Annotated[
        bool, typer.Option("--errors", help="Add a column with each eigenvalue's error.")
    ] = False,
    profile: Annotated[
        bool,
        typer.Option("--profile", help="Write the summed profile of the states instead."),
    ] = False,
) -> None:
    """The eigenvalues of random chains, or of your own matrix."""
    if errors and profile:
        raise InputError("--errors is for eigenvalues, and cannot go with --profile")
    if matrix is not None:
        _refuse_model_flags(context)
        request = _from_file(matrix, bias, ring)
    elif size is None:
        raise InputError("give --size N for a model's chain, or --matrix FILE for your own")
    else:
        request = _from_model(model, parameter, bias, size, ring, chains, seed)

    import numpy as np

    from nhdash.cli.eigenvalues_chart import eigenvalues_chart, profile_chart
    from nhdash.core.chains.spectrum import MATRIX_NOT_CONVERGED, NOT_CONVERGED

    target = choose_output(form, output, rows=request.sites * (1 if profile else request.count))
    found, found_errors, weight, trusted = [], [], np.zeros(request.sites), True
    with (
        options.spread_over(threads, scheduler) as spread,
        progress("Chains", request.count) as advance,
    ):
        for number, result in enumerate(spread(request.solve, request.tasks), 1):
            if not result.converged:
                say(f"chain {number}: {NOT_CONVERGED}" if matrix is None else MATRIX_NOT_CONVERGED)
            trusted &= result.converged
            if profile:
                weight += result.summed_profile() / request.count
            else:
                found.append(result.eigenvalues)
                found_errors.append(result.errors)
            advance(number)
    label, settings = request.label, {"command": "spectrum", **request.settings}
    settings["converged"] = trusted
    if matrix is not None and target.form in PLOTS:
        # Matplotlib would typeset what lies between two dollar signs.
        label = settings["matrix"] = label.replace("$", r"\$")
    if profile:
        columns = {"site": np.arange(request.sites), "weight": weight}
        target.write(columns, settings, lambda: [profile_chart(label, weight)])
    else:
        eigenvalues = np.concatenate(found)
        columns = {"real": eigenvalues.real, "imag": eigenvalues.imag}
        if errors:
            columns["error"] = np.concatenate(found_errors)
        show_far = matrix is not None  # a Cauchy potential's outliers would hide the rest
        target.write(columns, settings, lambda: [eigenvalues_chart(label, eigenvalues, show_far)])
    if not trusted:
        raise typer.Exit(1)


def _refuse_model_flags(context: typer.Context) -> None:
    sources = {name: context.get_parameter_source(name) for name in _FOR_MODELS}
    if given := [f"--{name}" for name, by in sources.items() if by and by.name != "DEFAULT"]:
        raise InputError(
            f"{' and '.join(given)} cannot go with --matrix, whose file gives the whole chain"
        )


def _from_model(
    model: str, parameter: str | None, bias: str, size: str, ring: bool, chains: str, seed: str
) -> _Request:
    from nhdash.core.chains.models import chain
    from nhdash.core.chains.spectrum import check_size, solve_spectrum

    chosen = chain(model, parameter, bias=bias)
    sites, first = check_size(size, ring), check_seed(seed)
    count = check_count("chains", chains, 1, MAX_EIGENVALUES // sites)
    settings: dict[str, Cell] = {
        "model": chosen.model,
        "parameter": chosen.parameter,
        "bias": chosen.bias,
        "size": sites,
        "ring": ring,
        "chains": count,
        "seed": first,
    }
    tasks = ((chosen, sites, first, ring, number) for number in range(count))
    return _Request(chosen.label, settings, sites, count, solve_spectrum, tasks)


def _from_file(path: str, bias: str, ring: bool) -> _Request:
    from nhdash.core.chains.models import MAX_BIAS
    from nhdash.core.chains.spectrum import solve_matrix
    from nhdash.runs.matrix_files import load_matrix, read_stream

    h = check_real("bias", bias, -MAX_BIAS, MAX_BIAS)
    if path != "-":
        # Bytes that are not UTF-8 may be in a file's name, but not in a workbook or a plot.
        name, matrix = (
            Path(path).name.encode(errors="replace").decode(),
            load_matrix(path, ring=ring),
        )
    elif sys.stdin is None:
        raise InputError("cannot read standard input: it is closed")
    else:
        name = "standard input"
        matrix = read_stream(name, sys.stdin.buffer, ring)
    if ring and not (matrix.upper[-1] or matrix.lower[-1]):
        say(f"{name}: the bond that joins the ends is 0, so this ring is an open chain")
    settings: dict[str, Cell] = {"matrix": name, "bias": h, "size": matrix.size, "ring": ring}
    return _Request(name, settings, matrix.size, 1, solve_matrix, [(matrix.biased(h),)])
