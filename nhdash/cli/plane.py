"""The command for a map of one finite chain's winding number, pseudospectrum or γ₀."""

from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import chain_source, options
from nhdash.cli.messages import progress, say
from nhdash.cli.output import PLOTS, choose_output
from nhdash.inputs import check_choice, check_count, check_seed

if TYPE_CHECKING:
    from nhdash.chains.models.matrix import Tridiagonal
    from nhdash.chains.region import Region

_COLUMNS = {"winding": "winding", "pseudospectrum": "least_singular_value", "gamma": "gamma"}


def plane(
    context: typer.Context,
    of: Annotated[
        str,
        typer.Option(
            metavar="KIND",
            help="winding; pseudospectrum, for the least singular value of H - E; "
            "or gamma, for the exponent of this one chain.",
        ),
    ],
    size: chain_source.Size = None,
    model: options.Model = "phase",
    parameter: options.Parameter = None,
    bias: chain_source.Bias = "0",
    ring: Annotated[
        bool, typer.Option("--ring", help="Close the chain into a ring, as winding always does.")
    ] = False,
    seed: options.Seed = "0",
    matrix: chain_source.Matrix = None,
    window: options.PlaneWindow = None,
    pixels: Annotated[str, typer.Option(metavar="K", help="Points along each side.")] = "200",
    threads: options.Threads = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The winding number, pseudospectrum or exponent of one chain, over the complex plane."""
    import numpy as np

    from nhdash.chains.growth.scans import check_region
    from nhdash.chains.models.chain import chain as model_chain
    from nhdash.chains.plane.matrix_maps import MAP_TOLERANCE, MAX_SIDE, MatrixMap, in_pieces
    from nhdash.chains.plane.singular import TOLERANCE
    from nhdash.chains.region import Region
    from nhdash.chains.spectra.spectrum import check_size
    from nhdash.cli.charts import matrix_map_chart
    from nhdash.computing.random import generator

    kind, side = check_choice("of", of, _COLUMNS), check_count("pixels", pixels, 1, MAX_SIDE)
    ring = ring or kind == "winding"
    chain_source.check_one_source(context)
    if matrix is None:
        chosen, first = model_chain(model, parameter, bias=bias), check_seed(seed)
        # The same chain as the first that `nhdash spectrum` draws.
        chain = chosen.matrix(generator(first, 0), check_size(size, ring), ring)
        label, region = chosen.label, Region.square(chosen.reach)
        settings = {**chain_source.model_settings(chosen), "seed": first}
    else:
        chain, label, settings = chain_source.read_chain(matrix, bias, ring)
        region = _around(chain)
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
