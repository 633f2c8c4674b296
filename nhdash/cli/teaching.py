"""The commands that write files for a class: lessons to start from, a sheet, and a handout."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from nhdash.cli.messages import progress, say
from nhdash.cli.output import check_output
from nhdash.files.writing import write_atomically
from nhdash.inputs import InputError, check_choice

Lessons = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", envvar="NHDASH_LESSONS", help="A folder of lessons, in place of the tour."
    ),
]
_WebPage = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="Write here, such as class.html.")
]


def lessons(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or an empty folder.")],
    problems: Annotated[
        bool, typer.Option("--problems", help="Copy the problems of `nhdash sheet` instead.")
    ] = False,
) -> None:
    """Copy the tour into a folder, as a start for lessons of your own."""
    from nhdash.files.lessons import PROBLEMS, TOUR, markdown_files

    try:
        folder.mkdir(parents=True, exist_ok=True)
        if markdown_files(folder):
            raise InputError(f"{folder} holds lessons already: name a new folder")
        for path in markdown_files(PROBLEMS if problems else TOUR):
            shutil.copyfile(path, folder / path.name)
    except OSError as error:
        raise InputError(f"cannot write into {folder}: {error.strerror}") from None
    say(f"wrote {folder}: edit its files, and give it to `nhdash serve --lessons`")


def sheet(
    output: _WebPage,
    lessons: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="A folder of lessons, in place of nhdash's problems."),
    ] = None,
    key: Annotated[bool, typer.Option("--key", help="Print the answers too.")] = False,
) -> None:
    """Problems for a graduate class, or your lessons, as a page to print from a browser."""
    _check_web_page(output)

    from nhdash.files.lessons import PROBLEMS
    from nhdash.handout.sheet import sheet
    from nhdash.tabs import TABS
    from nhdash.viewmodels.lessons import read_lessons

    steps = read_lessons(folder := lessons or PROBLEMS, TABS)
    write_atomically(output, sheet(folder, steps, key))
    say(f"wrote {output}, {'with' if key else 'without'} the answers")


def handout(
    output: _WebPage,
    step: Annotated[
        str, typer.Option(metavar="DE", help="The spacing of the energies, a multiple of 0.01.")
    ] = "0.01",
    columns: Annotated[
        str, typer.Option(metavar="N", help="The atlas's columns: 33, 129, 257, 513, 1025 or 2049.")
    ] = "513",
    lessons: Lessons = None,
) -> None:
    """The Overview, Chain and Atlas tabs and their tour as one HTML file, which needs no server."""
    _check_web_page(output)

    from nhdash.core.atlas import COLUMNS
    from nhdash.files.lessons import TOUR
    from nhdash.handout.document import document
    from nhdash.handout.recording import record, shortcomings, slider_energies
    from nhdash.tabs import TABS
    from nhdash.viewmodels.lessons import read_lessons

    energies = slider_energies(step)
    width = int(check_choice("columns", columns, [str(count) for count in COLUMNS]))
    steps = read_lessons(lessons or TOUR, TABS)
    for sentence in shortcomings(steps):
        say(sentence)
    say("recording, which is quickest after `nhdash prepare`")
    with progress("Recording", 1) as advance:
        recording = record(energies, width, steps, advance)
        content = document(recording.content)
    write_atomically(output, content)
    say(f"wrote {output}: {recording.energies} energies in {len(content) / 1e6:.1f} MB")


def _check_web_page(output: Path) -> None:
    check_output(output)
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"output: {output} must end in .html, or a browser will not open it")
