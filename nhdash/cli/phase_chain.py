"""The commands that solve the paper's chain, from curves and density to the atlas."""

from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import PLOTS, choose_output
from nhdash.inputs import (
    MAX_ENERGY,
    InputError,
    check_choice,
    check_count,
    check_energies,
    check_energy,
    check_reals,
)

if TYPE_CHECKING:
    from nhdash.charts import Chart
    from nhdash.computing.results import Floats
    from nhdash.core.density.distribution import Derivatives

_ATLAS_COLUMNS = 1025  # of its picture
_MAX_ATLAS_POINTS = 2001  # along each side of its table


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
    variance: Annotated[
        bool,
        typer.Option("--variance", help="Add the variance of log|psi| per site (solver only)."),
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
    from nhdash.core.curves.variance import add_variance

    if not energy and span is None:
        raise InputError("give the energies: --energy E, or --range LO HI COUNT")
    energies = check_energies(
        [*(energy or []), *options.spaced_reals(span, -MAX_ENERGY, MAX_ENERGY)]
    )
    chosen, target = methods.choose(method, steps, seed, delta, order), choose_output(form, output)
    methods.check_solver_columns(chosen, derivatives=derivatives, variance=variance)
    with options.spread_over(threads, scheduler) as spread:
        work = (
            solve_derivatives(energies) if derivatives else methods.sweep(chosen, energies, spread)
        )
        table = follow("Energies", work, len(energies), len)
    if variance:
        table = follow("Variances", add_variance(table), len(energies), len)
    for remark in methods.remarks(chosen, table):
        say(remark)
    flags = {"derivatives": derivatives, "variance": variance}
    settings = {"command": "curves", **chosen.settings, **{k: on for k, on in flags.items() if on}}
    target.write(table.columns(), settings, lambda: curves_charts(table, chosen))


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
    start: Annotated[
        str | None,
        typer.Option(metavar="R0", help="With --after, where every chain starts.  [default: 1]"),
    ] = None,
    after: Annotated[
        str | None,
        typer.Option(metavar="N", help="Give the density after so many steps, up to 1000."),
    ] = None,
) -> None:
    """The density P(r, E) and its integral, with errors: invariant, or after some steps."""
    import numpy as np

    from nhdash.cli.charts import density_charts, stepped_chart
    from nhdash.computing.results import finish
    from nhdash.core.density.distribution import Distribution, even_points, outline
    from nhdash.core.density.invariant import is_stepped, refine_density, solve_density
    from nhdash.core.density.linear import check_linear_energy, solve_linear
    from nhdash.core.density.stepped import check_stepping, solve_stepped, stepped_window
    from nhdash.core.montecarlo.sample import default_window

    stepping = check_stepping(energy, start, after) if is_stepped(linear, start, after) else None
    if stepping and derivatives:
        raise InputError("derivatives: only the invariant density has them, so leave out --after")
    modulus = check_linear_energy(energy) if linear else check_energy(energy)
    radii = np.append(
        check_reals("r", r or [], -np.inf if linear else 0, np.inf),
        options.spaced_reals(span, -2 * MAX_ENERGY if linear else 0, 2 * MAX_ENERGY),
    )
    chosen, window = radii.size > 0, default_window(modulus, linear)
    target = choose_output(form, output)
    solved: Distribution
    kind: dict[str, float] = {}
    if stepping:
        solved = stepped = follow("Stepping", solve_stepped(*stepping))
        window, kind = stepped_window(stepped), {"start": stepped.start, "after": stepped.after}
    elif linear:
        solved, kind = follow("Solving", solve_linear(modulus)), {"linear": True}
    else:
        solved = follow("Solving", solve_density(modulus))
        solved = follow("Refining", refine_density(solved)) if derivatives else solved
    radii = radii if chosen else even_points(window)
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

    def plot() -> list["Chart"]:
        if stepping:
            return [stepped_chart(stepped, window, columns if chosen else None)]
        if chosen or not derivatives:
            return density_charts(modulus, linear, columns)
        # Evenly spaced points would step over the curvature's narrow peaks.
        finer = finish(outline(solved, window))
        outlined = {"r": finer.r, "density": finer.pdf, "density_error": finer.pdf_error}
        return density_charts(modulus, linear, outlined | _derivative_columns(finer))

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


def roughness(
    energy: options.Energy,
    at: Annotated[
        str | None,
        typer.Option(metavar="POINT", help="An image such as T-r+, or any r.  [default: r+]"),
    ] = None,
    width: Annotated[
        list[str] | None,
        typer.Option(
            metavar="W", help="A width. Repeat for more.  [default: from 0.1 down to the error]"
        ),
    ] = None,
    of: Annotated[
        str, typer.Option(metavar="WHAT", help="density, or rho against E around the energy.")
    ] = "density",
    linear: Annotated[
        bool, typer.Option("--linear", help="Measure the map linearised at r+. Then --at gives s.")
    ] = False,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """Whether P is singular at a point, or rho at an energy: its roughness against the width."""
    from nhdash.core.cached import cached_rho_roughness
    from nhdash.core.roughness.solve import check_measurement, solve_roughness

    wanted = check_measurement(energy, at, width or None, of, linear)
    target = choose_output(form, output)
    if wanted.of == "rho":
        for stage in solve_roughness(wanted) if width else cached_rho_roughness(wanted.energy):
            if stage:
                found = stage
                error = found.roughness_error[-1]
                say(f"width {found.width[-1]:g}: {found.roughness[-1]:.3e} ± {error:.0e}")
    else:
        found = follow("Measuring", solve_roughness(wanted))
    say(found.verdict)
    if found.bend:
        source = "the conjecture" if found.of == "rho" else "the law of a kink"
        say(f"the fitted bend is {found.bend}, where {source} gives {found.fit.predicted}")

    def plot() -> list["Chart"]:
        from nhdash.cli.charts import roughness_plot

        return [roughness_plot(found)]

    place = {} if wanted.of == "rho" else {"at": wanted.r}
    settings = {"command": "roughness", "of": wanted.of, "energy": wanted.energy, **place}
    target.write(found.columns(), settings, plot)


def resonances(
    order: Annotated[
        str, typer.Option(metavar="K", help="The most maps in the two words together, up to 12.")
    ] = "4",
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """The energies at which two images of r+ have the product 1."""
    from nhdash.cli.charts import resonances_chart
    from nhdash.core.resonances import resonances as find_resonances

    target = choose_output(form, output)
    found = find_resonances(order)
    columns: dict[str, list[float | str]] = {
        "energy": [each.energy for each in found],
        "order": [each.order for each in found],
        "first_word": [each.words[0] for each in found],
        "second_word": [each.words[1] for each in found],
    }

    target.write(
        columns,
        {"command": "resonances", "order": found[-1].order},
        lambda: [resonances_chart(found)],
    )


def atlas(
    energies: Annotated[tuple[str, str], typer.Option(metavar="LO HI", help="The range of E.")] = (
        "0",
        "2.5",
    ),
    ratios: Annotated[tuple[str, str], typer.Option(metavar="LO HI", help="The range of r.")] = (
        "0",
        "4",
    ),
    picture: Annotated[
        str, typer.Option(metavar="WHAT", help="A picture's colours: density, log or curvature.")
    ] = "density",
    depth: Annotated[
        str, typer.Option(metavar="D", help="Draw the images of r+ under up to so many maps.")
    ] = "2",
    points: Annotated[
        tuple[str, str],
        typer.Option(metavar="NE NR", help="A table's numbers of energies and of ratios."),
    ] = ("251", "401"),
    threads: options.Threads = None,
    form: options.Format = None,
    output: options.Output = None,
) -> None:
    """P(r, E) over the plane, as a picture or as a table with errors."""
    from nhdash.core import maps
    from nhdash.core.atlas import (
        ENERGY_WIDTHS,
        RATIO_WIDTHS,
        AtlasWindow,
        check_side,
        curvature_step,
        solve_atlas,
        tabulate_atlas,
    )
    from nhdash.tabs.atlas.picture import PICTURES, atlas_chart

    region = AtlasWindow(
        check_side("energies", energies, ENERGY_WIDTHS),
        check_side("ratios", ratios, RATIO_WIDTHS),
    )
    shown = check_choice("picture", picture, PICTURES)
    maps_applied = check_count("depth", depth, 0, maps.MAX_DEPTH)
    columns, rows = (check_count("points", count, 2, _MAX_ATLAS_POINTS) for count in points)
    target = choose_output(form, output, columns * rows)
    ends = ("lowest E", "highest E", "lowest r", "highest r")
    settings: dict[str, str | float] = {
        "command": "atlas",
        **dict(zip(ends, (*region.energies, *region.ratios), strict=True)),
    }
    with options.spread_over(threads, None) as spread:
        if target.form in PLOTS:
            stages = solve_atlas(region, _ATLAS_COLUMNS, spread)
            solved = follow("Energies", stages, _ATLAS_COLUMNS, lambda stage: stage.columns)
            target.write({}, settings, lambda: [atlas_chart(region, solved, shown, maps_applied)])
            return
        table = follow("Energies", tabulate_atlas(region, columns, rows, spread))
    step = curvature_step(region, rows)
    say(f"log_curvature is a second difference of log P, over steps of {step:g} in r")
    target.write(table, {**settings, "step": step})
