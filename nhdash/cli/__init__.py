"""The `nhdash` command. Commands import their mathematics late, so that help is instant."""

import os
import signal
import sys
from collections import Counter
from typing import Annotated

import typer
from typer.core import TyperCommand, TyperOption

from nhdash.cli import (
    animate,
    any_chain,
    lyapunov,
    paper,
    phase_chain,
    prepare,
    sample,
    serve,
    teaching,
)
from nhdash.computing.cores import usable_cores
from nhdash.inputs import InputError
from nhdash.version import __version__


class _Command(TyperCommand):
    """Refuses a second value for an option that takes one, where Typer would drop the first."""

    def parse_args(self, ctx: typer.Context, args: list[str]) -> list[str]:  # type: ignore[override]
        *_, given = self.make_parser(ctx).parse_args(list(args))
        left_over = super().parse_args(ctx, args)  # first, so that --help still answers
        for option, times in Counter(given).items():
            repeatable = option.multiple or (isinstance(option, TyperOption) and option.is_flag)
            if times > 1 and not repeatable:
                raise InputError(
                    f"{option.opts[0]} is given {times} times, and {self.name} takes it once"
                )
        return left_over


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    serve.serve,
    phase_chain.curves,
    phase_chain.density,
    phase_chain.closeup,
    phase_chain.roughness,
    phase_chain.resonances,
    phase_chain.atlas,
    sample.sample,
    paper.series,
    paper.findings,
    paper.figures,
    any_chain.spectrum,
    lyapunov.lyapunov,
    any_chain.plane,
    animate.animate,
    teaching.handout,
    teaching.lessons,
    teaching.sheet,
    prepare.prepare,
):
    app.command(cls=_Command)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"nhdash {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """The random-phase non-Hermitian chain: a live dashboard, and the numbers behind it."""


def main() -> None:
    """Run the command line. Bad input exits with 2 and one line that says why."""
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    # OpenBLAS starts a thread for every core that it sees, whatever a container's quota.
    if "OMP_NUM_THREADS" not in os.environ:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", str(usable_cores()))
    # A container's first process ignores any signal that it does not handle. And leaving by an
    # exception saves a checkpoint on the way out.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app(prog_name="nhdash")
    except InputError as error:
        print(f"nhdash: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        # The reader has what it wanted. Keep Python from complaining as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
