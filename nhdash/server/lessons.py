"""The lessons that NHDASH_LESSONS names. A page that opens after an edit shows the new ones."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from nhdash.files.lessons import Lesson, markdown_files
from nhdash.inputs import InputError
from nhdash.viewmodels import Tab
from nhdash.viewmodels.lessons import read_lessons


class _Reading(NamedTuple):
    times: object  # at which the files had been saved
    lessons: Sequence[Lesson]
    mistake: str = ""


_readings: dict[tuple[Tab, ...], _Reading] = {}


def chosen_lessons(tabs: Sequence[Tab]) -> tuple[Sequence[Lesson], str]:
    """The lessons, if a folder is named, and a notice of any mistake that an edit has brought.

    Such an edit must not shut a class out, so the last good lessons stay. With none, it raises.
    """
    if not (name := os.environ.get("NHDASH_LESSONS")):
        return (), ""
    folder, last = Path(name), _readings.get(key := tuple(tabs))
    times = None
    with contextlib.suppress(InputError, OSError):  # reading will say why
        times = [(path, path.stat().st_mtime_ns) for path in markdown_files(folder)]
    if not last or last.mistake or last.times != times:
        try:
            last = _Reading(times, read_lessons(folder, tabs))
        except InputError as error:
            if not last:
                raise
            last = _Reading(times, last.lessons, f"The edited lessons have a mistake. {error}")
        _readings[key] = last
    return last.lessons, last.mistake
