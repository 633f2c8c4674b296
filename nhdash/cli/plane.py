"""The command for a map of one finite chain's winding number, pseudospectrum or γ₀."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import progress, say
from nhdash.cli.output import PLOTS, choose_output
from nhdash.inputs import InputError, check_choice, check_count, check_real, check_seed

if TYPE_CHECKING:
    from nhdash.charts.workbook import Cell
    from nhdash.core.chains.region import Region
    from nhdash.core.chains.tridiagonal import Tridiagonal

    # A chain, its name for a title, a region that holds its spectrum, and its settings.
    Source = tuple[Tridiagonal, str, Region, dict[str, Cell]]

_COLUMNS = {"winding": "winding", "pseudospectrum": "least_singular_value", "gamma": "gamma"}


def plane(
    of: Annotated[
        str,
        typer.Option(
            metavar="KIND",
            help="winding; pseudospectrum, for the least singular value of H - E; "
            "or gamma, for the exponent of this one chain.",
        ),
    ],
    size: Annotated[
        str | None, typer.Option(metavar="N", help="Sites in the chain. Needed without --matrix.")
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="M", help="As for nhdash spectrum.  [default: phase]")
    ] = None,
    parameter: options.Parameter = None,
    bias: Annotated[
        str, typer.Option(metavar="H", help="Hoppings are multiplied by exp(±H).")
    ] = "0",
    ring: Annotated[
        bool, typer.Option("--ring", help="Close the chain into a ring, as winding always does.")
    ] = False,
    seed: Annotated[
        str | None, typer.Option(metavar="S", help="One seed gives one chain.  [default: 0]")
    ] = None,
    matrix: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own chain, as for nhdash spectrum.")
    ] = None,
    window: options.PlaneWindow = None,
    pixels: Annotated[str, typer.Option(metavar="K", help="Points along each side.")] = "200",
    threads: options.Threads = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The winding number, pseudospectrum or exponent of one chain, over the complex plane."""
    import numpy as np

    from nhdash.cli.plane_chart import plane_chart
    from nhdash.core.chains.gamma_map import check_region
    from nhdash.core.chains.matrix_maps import MAP_TOLERANCE, MAX_SIDE, MatrixMap, in_pieces
    from nhdash.core.chains.singular import TOLERANCE

    kind, side = check_choice("of", of, _COLUMNS), check_count("pixels", pixels, 1, MAX_SIDE)
    ring = ring or kind == "winding"
    if matrix is not None:
        flags = {"--size": size, "--model": model, "--parameter": parameter, "--seed": seed}
        if given := [flag for flag, value in flags.items() if value is not None]:
            raise InputError(
                f"{' and '.join(given)} cannot go with --matrix, whose file gives the whole chain"
            )
        chain, label, region, settings = _from_file(matrix, bias, ring)
    elif size is None:
        raise InputError("give --size N for a model's chain, or --matrix FILE for your own")
    else:
        chain, label, region, settings = _from_model(model, parameter, bias, size, ring, seed)
    region = region if window is None else check_region("window", window)
    target = choose_output(form, output, rows=side**2)
    tolerance = MAP_TOLERANCE if target.form in PLOTS else TOLERANCE
    energies, pieces, done = region.energies(side, side), [], 0
    with options.spread_over(threads, None) as spread, progress("Map", side**2) as advance:
        for piece in in_pieces(chain, kind, energies, tolerance, spread):
            pieces.append(piece)
            advance(done := done + piece.size)
    values = np.concatenate(pieces)
    found = MatrixMap.of(chain, kind, region, values.reshape(energies.shape))
    if floored := int(np.sum(np.isfinite(values) & (values <= found.floor))):
        say(f"{floored} values are at the floor, {found.floor:.1g} or less, and only upper bounds")
    target.write(
        {
            "real": energies.real.ravel(),
            "imag": energies.imag.ravel(),
            _COLUMNS[kind]: values.astype(int) if kind == "winding" else values,
        },
        {"command": "plane", "of": kind, **settings, "size": chain.size, "ring": ring},
        lambda: [plane_chart(label, found)],
    )


def _from_model(
    model: str | None, parameter: str | None, bias: str, size: str, ring: bool, seed: str | None
) -> "Source":
    """The same chain as the first that `nhdash spectrum` draws."""
    from nhdash.core.chains.models import chain
    from nhdash.core.chains.region import Region
    from nhdash.core.chains.spectrum import check_size
    from nhdash.core.random import generator

    chosen = chain("phase" if model is None else model, parameter, bias=bias)
    first, reach = check_seed(0 if seed is None else seed), chosen.reach
    return (
        chosen.matrix(generator(first, 0), check_size(size, ring), ring),
        chosen.label,
        Region(-reach, reach, -reach, reach),
        {"model": chosen.model, "parameter": chosen.parameter, "bias": chosen.bias, "seed": first},
    )


def _from_file(path: Path, bias: str, ring: bool) -> "Source":
    from nhdash.core.chains.models import MAX_BIAS
    from nhdash.runs.matrix_files import load_matrix

    h = check_real("bias", bias, -MAX_BIAS, MAX_BIAS)
    matrix = load_matrix(path, ring=ring).biased(h)
    # Bytes that are not UTF-8 may be in a file's name, but not in a workbook or a plot.
    name = path.name.encode(errors="replace").decode()
    if ring and not (matrix.upper[-1] or matrix.lower[-1]):
        say(f"{name}: the bond that joins the ends is 0, so this ring is open and cannot wind")
    return matrix, name, _around(matrix), {"matrix": name, "bias": h}


def _around(matrix: "Tridiagonal") -> "Region":
    """A rectangle a little larger than Gershgorin's discs, which hold the spectrum."""
    import numpy as np

    from nhdash.core.chains.region import Region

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
