"""Commands for the solved density P."""

from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import choose_output
from nhdash.inputs import MAX_ENERGY, check_energy, check_reals

if TYPE_CHECKING:
    from nhdash.computing.results import Floats
    from nhdash.core.density.distribution import Derivatives


def density(
    energy: options.Energy,
    r: Annotated[
        list[str] | None,
        typer.Option("--r", metavar="R", help="A ratio. Repeat for more.  [default: 401 across P]"),
    ] = None,
    span: Annotated[options.Range, options.range_of("ratios")] = None,
    form: options.Format = None,
    output: options.Output = None,
    derivatives: Annotated[
        bool, typer.Option("--derivatives", help="Add the slope and the curvature, with errors.")
    ] = False,
    linear: Annotated[
        bool, typer.Option("--linear", help="Solve the map linearised at r+. Then --r gives s.")
    ] = False,
) -> None:
    """The invariant density P(r, E) and its integral, with errors."""
    import numpy as np

    from nhdash.charts import Chart
    from nhdash.cli.charts import density_charts
    from nhdash.computing.results import finish
    from nhdash.core.density.distribution import Distribution, even_points, outline
    from nhdash.core.density.invariant import refine_density, solve_density
    from nhdash.core.density.linear import check_linear_energy, solve_linear
    from nhdash.core.montecarlo.sample import default_window

    modulus = check_linear_energy(energy) if linear else check_energy(energy)
    radii = np.append(
        check_reals("r", r or [], -np.inf if linear else 0, np.inf),
        options.spaced_reals(span, -2 * MAX_ENERGY if linear else 0, 2 * MAX_ENERGY),
    )
    chosen, window = radii.size > 0, default_window(modulus, linear)
    radii = radii if chosen else even_points(window)
    target = choose_output(form, output)
    solved: Distribution
    if linear:
        solved = follow("Solving", solve_linear(modulus))
    else:
        solved = follow("Solving", solve_density(modulus))
        solved = follow("Refining", refine_density(solved)) if derivatives else solved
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
    if derivatives:
        columns |= _derivative_columns(solved.derivatives(radii))
        if unresolved := np.isinf(columns["curvature_error"]).sum():
            say(f"{unresolved} of the points lie on features too fine to resolve: see the errors")

    def plot() -> list[Chart]:
        if chosen or not derivatives:
            return density_charts(modulus, linear, columns)
        # Evenly spaced points would step over the curvature's narrow peaks.
        finer = finish(outline(solved, window))
        outlined = {"r": finer.r, "density": finer.pdf, "density_error": finer.pdf_error}
        return density_charts(modulus, linear, outlined | _derivative_columns(finer))

    kind = {"linear": True} if linear else {}
    target.write(columns, {"command": "density", "energy": modulus, **kind}, plot)


def _derivative_columns(found: "Derivatives") -> dict[str, "Floats"]:
    names = "slope", "curvature", "slope_error", "curvature_error"
    return {name: getattr(found, name) for name in names}


def closeup(
    energy: options.Energy,
    at: Annotated[
        str, typer.Option(metavar="WORD", help="r+, or an image of it such as T-r+ or T+T-r+.")
    ] = "r+",
    width: Annotated[str, typer.Option(metavar="W", help="The width of the window.")] = "0.02",
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """P and its derivatives around an apparent singularity, and where P is greatest."""
    from nhdash.core import maps
    from nhdash.core.density.closeup import check_width, close_up, window_around
    from nhdash.core.density.distribution import even_points
    from nhdash.core.density.invariant import solve_density
    from nhdash.tabs.microscope.charts import close_up_chart, derivative_chart
    from nhdash.tabs.microscope.lens import Lens

    modulus, word = check_energy(energy), maps.check_word(at)
    centre, across = maps.finite_image(modulus, word), check_width(width)
    lens = Lens(modulus, word, centre, window_around(centre, across))
    target = choose_output(form, output)
    whole = follow("Solving", solve_density(modulus))
    found = follow("Refining", close_up(whole, lens.window))
    say(f"{word} = {centre:.10g}. {found.describe_maximum(word, centre)}")
    columns = {
        "r": found.r,
        "offset": found.r - centre,
        "density": found.pdf,
        "slope": found.slope,
        "density_error": found.pdf_error,
        "slope_error": found.slope_error,
        "curvature": found.curvature,
        "curvature_error": found.curvature_error,
    }
    # A table keeps to evenly spaced rows. The plots have the further points too.
    rows = found.r.searchsorted(even_points(lens.window))
    target.write(
        {name: column[rows] for name, column in columns.items()},
        {"command": "closeup", "energy": modulus, "at": word, "width": across, **lens.constants},
        lambda: [
            close_up_chart(lens, None, found),
            *(derivative_chart(lens, n, found) for n in (1, 2)),
        ],
    )
