"""The command for the eigenvalues of finite chains: a model's, or one from a file."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import chain_source, options
from nhdash.cli.messages import progress, say
from nhdash.cli.output import choose_output
from nhdash.inputs import InputError, check_count, check_seed

if TYPE_CHECKING:
    from nhdash.chains.spectra.spectrum import Spectrum
    from nhdash.computing.parallel import Work
    from nhdash.files.workbook import Cell

MAX_EIGENVALUES = 10**7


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
    size: chain_source.Size = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    bias: chain_source.Bias = "0",
    ring: Annotated[bool, typer.Option("--ring", help="Close the chain into a ring.")] = False,
    chains: Annotated[
        str, typer.Option(metavar="K", help="Independent chains, one after another.")
    ] = "1",
    seed: options.Seed = "0",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output: options.Output = None,
    matrix: chain_source.Matrix = None,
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
    chain_source.check_one_source(context)
    if matrix is None:
        request = _model_request(model, parameter, bias, size, ring, chains, seed)
    else:
        request = _file_request(matrix, bias, ring)

    import numpy as np

    from nhdash.chains.spectra.spectrum import MATRIX_NOT_CONVERGED, NOT_CONVERGED
    from nhdash.cli.charts import profile_chart, spectrum_chart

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
    if profile:
        columns = {"site": np.arange(request.sites), "weight": weight}
        target.write(columns, settings, lambda: [profile_chart(label, weight)])
    else:
        eigenvalues = np.concatenate(found)
        columns = {"real": eigenvalues.real, "imag": eigenvalues.imag}
        if errors:
            columns["error"] = np.concatenate(found_errors)
        show_far = matrix is not None  # a Cauchy potential's outliers would hide the rest
        pooled = replace(result, eigenvalues=eigenvalues)  # of all the chains
        target.write(columns, settings, lambda: [spectrum_chart(label, pooled, show_far)])
    if not trusted:
        raise typer.Exit(1)


def _model_request(
    model: str,
    parameter: str | None,
    bias: str,
    size: str | None,
    ring: bool,
    chains: str,
    seed: str,
) -> _Request:
    from nhdash.chains.models.chain import chain
    from nhdash.chains.spectra.spectrum import check_size, solve_spectrum

    chosen = chain(model, parameter, bias=bias)
    sites, first = check_size(size, ring), check_seed(seed)
    count = check_count("chains", chains, 1, MAX_EIGENVALUES // sites)
    settings = chain_source.model_settings(chosen)
    settings |= {"size": sites, "ring": ring, "chains": count, "seed": first}
    tasks = ((chosen, sites, first, ring, number) for number in range(count))
    return _Request(chosen.label, settings, sites, count, solve_spectrum, tasks)


def _file_request(path: str, bias: str, ring: bool) -> _Request:
    from nhdash.chains.spectra.spectrum import solve_matrix

    matrix, name, settings = chain_source.read_chain(path, bias, ring)
    settings |= {"size": matrix.size, "ring": ring}
    return _Request(name, settings, matrix.size, 1, solve_matrix, [(matrix,)])
