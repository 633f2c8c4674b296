"""The command for one HTML file that needs no server."""

from pathlib import Path
from typing import Annotated

import typer

from nhdash.cli.messages import progress, say
from nhdash.cli.output import check_output
from nhdash.files.writing import write_atomically
from nhdash.inputs import InputError, check_choice


def handout(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Write here, such as class.html.")
    ],
    step: Annotated[
        str, typer.Option(metavar="DE", help="The spacing of the energies, a multiple of 0.01.")
    ] = "0.01",
    columns: Annotated[
        str, typer.Option(metavar="N", help="The atlas's columns: 33, 129, 257, 513, 1025 or 2049.")
    ] = "513",
) -> None:
    """The Overview, the atlas and their tour as one HTML file, which needs no server."""
    check_output(output)
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"output: {output} must end in .html, or a browser will not open it")

    from nhdash.core.atlas import COLUMNS
    from nhdash.handout.energies import slider_energies

    energies = slider_energies(step)
    width = int(check_choice("columns", columns, [str(count) for count in COLUMNS]))
    say("recording, which is quickest after `nhdash prepare`")

    from nhdash.handout.document import document
    from nhdash.handout.recording import record

    with progress("Recording", 1) as advance:
        recording = record(energies, width, advance)
        content = document(recording.content)
    write_atomically(output, content)
    say(f"wrote {output}: {recording.energies} energies in {len(content) / 1e6:.1f} MB")
