"""The commands for one finite chain, of any model or from a file: spectrum and plane."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import progress, say
from nhdash.cli.output import PLOTS, check_not_input, choose_output
from nhdash.inputs import InputError, check_choice, check_count, check_real, check_seed

if TYPE_CHECKING:
    from nhdash.chains.models.chain import Chain
    from nhdash.chains.models.matrix import Tridiagonal
    from nhdash.chains.region import Region
    from nhdash.chains.spectra.spectrum import Spectrum
    from nhdash.computing.parallel import Work
    from nhdash.files.workbook import Cell

Size = Annotated[
    str | None, typer.Option(metavar="N", help="Sites in a chain. Needed without --matrix.")
]
Bias = Annotated[str, typer.Option(metavar="H", help="Hoppings are multiplied by exp(±H).")]
Matrix = Annotated[
    str | None,
    typer.Option(
        metavar="FILE",
        help="Your own chain: a table with the columns diagonal, upper, lower, or a whole "
        "matrix, as text, XLSX, .npy, .npz or Matrix Market. - is standard input.",
    ),
]

_MODEL_OPTIONS = ("size", "model", "parameter", "chains", "seed")
_MAX_EIGENVALUES = 10**7
# For each kind of `plane`, the name of its column.
_MAP_COLUMNS = {
    "winding": "winding",
    "pseudospectrum": "least_singular_value",
    "gamma": "gamma",
    "potential": "potential",
}


def _check_one_source(context: typer.Context) -> None:
    """Refuse a command that gives both a model's options and a file, or neither."""
    if context.params["matrix"] is None:
        if context.params["size"] is None:
            raise InputError("give --size N for a model's chain, or --matrix FILE for your own")
        return
    sources = {name: context.get_parameter_source(name) for name in _MODEL_OPTIONS}
    if given := [f"--{name}" for name, by in sources.items() if by and by.name != "DEFAULT"]:
        raise InputError(
            f"{' and '.join(given)} cannot go with --matrix, whose file gives the whole chain"
        )
    check_not_input(context.params["output"], context.params["matrix"])


def _model_settings(chain: "Chain") -> dict[str, "Cell"]:
    """How an export describes a model."""
    return {"model": chain.model, "parameter": chain.parameter, "bias": chain.bias}


def _read_chain(path: str, bias: str, ring: bool) -> tuple["Tridiagonal", str, dict[str, "Cell"]]:
    """A file's matrix with the bias applied, its name for a title, and its settings."""
    from nhdash.chains.models.chain import MAX_BIAS
    from nhdash.files.matrices import read_file

    h = check_real("bias", bias, -MAX_BIAS, MAX_BIAS)
    # Bytes that are not UTF-8 may be in a file's name, but not in a workbook or a plot.
    name = "standard input" if path == "-" else Path(path).name.encode(errors="replace").decode()
    matrix, remarks = read_file(None if path == "-" else Path(path), ring)
    for remark in remarks:
        say(f"{name}: {remark}")
    if ring and not (matrix.upper[-1] or matrix.lower[-1]):
        say(f"{name}: the bond that joins the ends is 0, so this ring is open and cannot wind")
    return matrix.biased(h), name, {"matrix": name, "bias": h}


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
    size: Size = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    bias: Bias = "0",
    ring: Annotated[bool, typer.Option("--ring", help="Close the chain into a ring.")] = False,
    chains: Annotated[
        str, typer.Option(metavar="K", help="Independent chains, one after another.")
    ] = "1",
    seed: options.Seed = "0",
    threads: options.Threads = None,
    scheduler: options.Scheduler = None,
    form: options.Format = None,
    output: options.Output = None,
    matrix: Matrix = None,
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
    _check_one_source(context)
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
    count = check_count("chains", chains, 1, _MAX_EIGENVALUES // sites)
    settings = _model_settings(chosen)
    settings |= {"size": sites, "ring": ring, "chains": count, "seed": first}
    tasks = ((chosen, sites, first, ring, number) for number in range(count))
    return _Request(chosen.label, settings, sites, count, solve_spectrum, tasks)


def _file_request(path: str, bias: str, ring: bool) -> _Request:
    from nhdash.chains.spectra.spectrum import solve_matrix

    matrix, name, settings = _read_chain(path, bias, ring)
    settings |= {"size": matrix.size, "ring": ring}
    return _Request(name, settings, matrix.size, 1, solve_matrix, [(matrix,)])


def plane(
    context: typer.Context,
    of: Annotated[
        str,
        typer.Option(
            metavar="KIND",
            help="winding; pseudospectrum, for the least singular value of H - E; "
            "potential, for log|det(E - H)|/N; or gamma, for the exponent of this one chain.",
        ),
    ],
    size: Size = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    bias: Bias = "0",
    ring: Annotated[
        bool, typer.Option("--ring", help="Close the chain into a ring, as winding always does.")
    ] = False,
    seed: options.Seed = "0",
    matrix: Matrix = None,
    window: options.PlaneWindow = None,
    pixels: Annotated[str, typer.Option(metavar="K", help="Points along each side.")] = "200",
    threads: options.Threads = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The winding number, pseudospectrum, potential or exponent of one chain, over the plane."""
    import numpy as np

    from nhdash.chains.models.chain import chain
    from nhdash.chains.plane.matrix_maps import MAP_TOLERANCE, MAX_SIDE, MatrixMap, in_pieces
    from nhdash.chains.plane.singular import TOLERANCE
    from nhdash.chains.region import Region, check_region
    from nhdash.chains.spectra.spectrum import check_size
    from nhdash.cli.charts import matrix_map_chart
    from nhdash.computing.random import generator

    kind, side = check_choice("of", of, _MAP_COLUMNS), check_count("pixels", pixels, 1, MAX_SIDE)
    ring = ring or kind == "winding"
    _check_one_source(context)
    if matrix is None:
        chosen, first = chain(model, parameter, bias=bias), check_seed(seed)
        # The same chain as the first that `nhdash spectrum` draws.
        finite = chosen.matrix(generator(first, 0), check_size(size, ring), ring)
        label, region = chosen.label, Region.square(chosen.reach)
        settings = {**_model_settings(chosen), "seed": first}
    else:
        finite, label, settings = _read_chain(matrix, bias, ring)
        region = _around(finite)
    region = region if window is None else check_region("window", window)
    target = choose_output(form, output, rows=side**2)
    tolerance = MAP_TOLERANCE if target.form in PLOTS else TOLERANCE
    energies, pieces, done = region.energies(side, side), [], 0
    with options.spread_over(threads, None) as spread, progress("Map", side**2) as advance:
        for piece in in_pieces(finite, kind, energies, tolerance, spread):
            pieces.append(piece)
            advance(done := done + piece.size)
    values = np.concatenate(pieces)
    found = MatrixMap.of(finite, kind, region, values.reshape(energies.shape))
    if floored := int(np.sum(np.isfinite(values) & (values <= found.floor))):
        say(f"{floored} values are at the floor, {found.floor:.1g} or less, and only upper bounds")
    target.write(
        {
            "real": energies.real.ravel(),
            "imag": energies.imag.ravel(),
            _MAP_COLUMNS[kind]: values.astype(int) if kind == "winding" else values,
        },
        {"command": "plane", "of": kind, **settings, "size": finite.size, "ring": ring},
        lambda: [matrix_map_chart(label, found)],
    )


def _around(matrix: "Tridiagonal") -> "Region":
    """A rectangle a little larger than Gershgorin's discs, which hold the spectrum."""
    import numpy as np

    from nhdash.chains.region import Region

    hoppings = np.abs([matrix.upper, matrix.lower])
    hoppings[:, -1] *= matrix.ring
    centres, radii = matrix.diagonal, hoppings[0] + np.roll(hoppings[1], 1)
    sides = [
        (float(np.min(part - radii)), float(np.max(part + radii)))
        for part in (centres.real, centres.imag)
    ]
    extent = max(max(high - low, 1e-6 * abs(high)) for low, high in sides)
    (left, right), (bottom, top), margin = *sides, extent / 20 or 1.0
    return Region(left - margin, right + margin, bottom - margin, top + margin)
