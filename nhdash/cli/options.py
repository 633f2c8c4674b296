"""Options that several commands share. Numbers arrive as text, for the one parser to read."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer.models import OptionInfo

from nhdash.cli import output
from nhdash.cli.messages import say
from nhdash.inputs import MAX_ENERGIES, InputError, check_count, check_real

if TYPE_CHECKING:
    from nhdash.computing.parallel import Spread

Energy = Annotated[
    str, typer.Option("--energy", "-e", metavar="E", help="The energy, such as 1.7 or 2/sqrt(3).")
]
Steps = Annotated[str, typer.Option(metavar="N", help="Monte Carlo steps, such as 1e9.")]
Seed = Annotated[str, typer.Option(metavar="S", help="One seed gives one result.")]
Order = Annotated[str, typer.Option(metavar="K", help="The highest power of E in the series.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write here, in the format that the ending names."
    ),
]
Format = Annotated[
    output.Format | None,
    typer.Option("--format", case_sensitive=False, help="The format, whatever the file's ending."),
]
Threads = Annotated[
    str | None, typer.Option(metavar="T", help="Threads to use.  [default: one for each core]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask scheduler.")
]
Model = Annotated[
    str,
    typer.Option(
        metavar="M", help="Such as phase, sign, hn-box or dyson. An unknown name lists them all."
    ),
]
Parameter = Annotated[
    str | None,
    typer.Option(
        metavar="X",
        help="The arc's width in radians, von Mises' concentration, the roots' order, "
        "Aubry-Andre's strength, or the half-width of the potential or of Dyson's log t.",
    ),
]
PlaneWindow = Annotated[
    tuple[str, str, str, str] | None,
    typer.Option(
        metavar="LEFT RIGHT BOTTOM TOP",
        help="The part of the plane that the map covers.  [default: the whole spectrum]",
    ),
]
Range = tuple[str, str, str] | None


def range_of(what: str) -> OptionInfo:
    """The option --range, for evenly spaced values of something."""
    return typer.Option(
        "--range", metavar="LO HI COUNT", help=f"Evenly spaced {what}, ends included."
    )


def spaced(low: complex, high: complex, count: str) -> list[complex]:
    """The values of a --range."""
    import numpy as np

    return np.linspace(low, high, check_count("range count", count, 1, MAX_ENERGIES)).tolist()


def spaced_reals(span: Range, least: float, most: float) -> list[complex]:
    """The values of a --range between two real numbers, or none if it is not given."""
    if span is None:
        return []
    low, high = (check_real("range", end, least, most) for end in span[:2])
    if low > high:
        raise InputError(f"range: the low end {low:g} is above the high end {high:g}")
    return spaced(low, high, span[2])


@contextlib.contextmanager
def spread_over(threads: str | None, scheduler: str | None) -> Iterator["Spread"]:
    """Where the options say that work should run."""
    from threadpoolctl import threadpool_limits

    from nhdash.computing import parallel
    from nhdash.jobs import cluster

    local = parallel.threads(threads)
    with threadpool_limits(1):
        if scheduler is None:
            yield local
        else:
            with cluster.connect(scheduler, say) as spread:
                yield spread
