"""Options that several commands share. Numbers arrive as text, for the one parser to read."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli.output import TableFormat, say

if TYPE_CHECKING:
    from nhdash.core.parallel import Spread

Energy = Annotated[
    str, typer.Option("--energy", "-e", metavar="E", help="The energy, such as 1.7 or 2/sqrt(3).")
]
Steps = Annotated[str, typer.Option(metavar="N", help="Monte Carlo steps, such as 1e9.")]
Seed = Annotated[str, typer.Option(metavar="S", help="One seed gives one result.")]
Order = Annotated[str, typer.Option(metavar="K", help="The highest power of E in the series.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]
Format = Annotated[
    TableFormat, typer.Option("--format", case_sensitive=False, help="The format of the table.")
]
Threads = Annotated[
    str | None, typer.Option(metavar="T", help="Threads to use.  [default: one for each core]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Spread the work over this Dask scheduler.")
]


@contextlib.contextmanager
def spread_over(threads: str | None, scheduler: str | None) -> Iterator["Spread"]:
    """Where the options say that work should run."""
    from threadpoolctl import threadpool_limits

    from nhdash.core import parallel
    from nhdash.runs import cluster

    local = parallel.threads(threads)
    with threadpool_limits(1):
        if scheduler is None:
            yield local
        else:
            with cluster.connect(scheduler, say) as spread:
                yield spread
