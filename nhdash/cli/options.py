"""Options that several commands share. Numbers arrive as text, for the one parser to read."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class TableFormat(StrEnum):
    CSV = "csv"
    JSON = "json"


Energy = Annotated[
    str, typer.Option("--energy", "-e", metavar="E", help="The energy, such as 1.7 or 2/sqrt(3).")
]
Steps = Annotated[str, typer.Option(metavar="N", help="Monte Carlo steps, such as 1e9.")]
Seed = Annotated[str, typer.Option(metavar="S", help="One seed gives one result.")]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]
Format = Annotated[
    TableFormat, typer.Option("--format", case_sensitive=False, help="The format of the table.")
]
