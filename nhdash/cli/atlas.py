"""The command for P over the (E, r) plane."""

from typing import Annotated

import typer

from nhdash.cli import options
from nhdash.cli.messages import follow, say
from nhdash.cli.output import PLOTS, choose_output
from nhdash.inputs import check_choice, check_count

_PICTURE_COLUMNS = 1025
_MAX_POINTS = 2001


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
    from nhdash.core import atlas as pictures
    from nhdash.core import maps
    from nhdash.core.atlas import curvature_step, tabulate_atlas
    from nhdash.tabs.atlas.picture import PICTURES, atlas_chart

    region = pictures.AtlasWindow(
        pictures.check_side("energies", energies, pictures.ENERGY_WIDTHS),
        pictures.check_side("ratios", ratios, pictures.RATIO_WIDTHS),
    )
    shown, maps_applied = (
        check_choice("picture", picture, PICTURES),
        check_count("depth", depth, 0, maps.MAX_DEPTH),
    )
    columns, rows = (check_count("points", count, 2, _MAX_POINTS) for count in points)
    target = choose_output(form, output, columns * rows)
    ends = ("lowest E", "highest E", "lowest r", "highest r")
    settings: dict[str, str | float] = {
        "command": "atlas",
        **dict(zip(ends, (*region.energies, *region.ratios), strict=True)),
    }
    with options.spread_over(threads, None) as spread:
        if target.form in PLOTS:
            stages = pictures.solve_atlas(region, _PICTURE_COLUMNS, spread)
            solved = follow("Energies", stages, _PICTURE_COLUMNS, lambda stage: stage.columns)
            target.write({}, settings, lambda: [atlas_chart(region, solved, shown, maps_applied)])
            return
        table = follow("Energies", tabulate_atlas(region, columns, rows, spread))
    step = curvature_step(region, rows)
    say(f"log_curvature is a second difference of log P, over steps of {step:g} in r")
    target.write(table, {**settings, "step": step})
