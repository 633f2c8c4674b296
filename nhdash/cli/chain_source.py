"""The options by which a command takes its chain: from a model, or from a file with --matrix."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nhdash.cli.messages import say
from nhdash.cli.output import check_not_input
from nhdash.inputs import InputError, check_real

if TYPE_CHECKING:
    from nhdash.chains.models.chain import Chain
    from nhdash.chains.models.matrix import Tridiagonal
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


def check_one_source(context: typer.Context) -> None:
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


def model_settings(chain: "Chain") -> dict[str, "Cell"]:
    """How an export describes a model."""
    return {"model": chain.model, "parameter": chain.parameter, "bias": chain.bias}


def read_chain(path: str, bias: str, ring: bool) -> tuple["Tridiagonal", str, dict[str, "Cell"]]:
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
