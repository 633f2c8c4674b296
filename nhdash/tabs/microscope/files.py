"""Saved runs, to and from the microscope."""

import contextlib
import json
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from nhdash.computing.results import LongWork
from nhdash.core import maps
from nhdash.core.montecarlo.sample import Sample
from nhdash.files.saved_runs import decode, encode
from nhdash.inputs import InputError, quote
from nhdash.tabs.microscope.window import PAGE_MAX_BINS
from nhdash.viewmodels import count_text
from nhdash.viewmodels.texts import file_name

MAX_FILE_BYTES = 8 * 2**20


class SavedRun(NamedTuple):
    run: Sample
    point: str | None  # only a file from the Microscope names it


def read_run(name: str, content: bytes) -> LongWork[SavedRun]:
    """Long work: the run in an uploaded file, if the microscope can show it."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{quote(name)} is above the page's limit of {MAX_FILE_BYTES // 2**20} MiB"
        )
    run = decode(content, quote(name))
    if not isinstance(run, Sample):
        raise InputError(f"{quote(name)} is a run of the linearised map, not of the chain")
    if run.settings.bins > PAGE_MAX_BINS:
        raise InputError(
            f"{quote(name)} has {count_text(run.settings.bins)} bins: "
            f"the page shows up to {PAGE_MAX_BINS}"
        )
    point = None
    with contextlib.suppress(InputError):
        point = maps.check_word(json.loads(content).get("point"))
    yield SavedRun(run, point)


def likeliest_point(energy: float, window: tuple[float, float]) -> str:
    """The image of r₊ in the middle of a window, or else the strongest in it, or else r₊."""
    for word, r in maps.images(energy, maps.MAX_DEPTH).items():
        if math.isclose(r, sum(window) / 2, abs_tol=1e-6 * (window[1] - window[0])):
            return word
    return next((each.word for each in maps.strong_images(energy, window)), "r₊")


def run_file(run: Sample | None, point: str) -> tuple[str, Callable[[], bytes]]:
    """The name of a run's file, and the function that makes its content."""
    if run is None:
        raise InputError("There is no run to save yet")
    settings = run.settings
    title = f"run-E={settings.energy:g}_seed={settings.seed}"
    return file_name(title, {"r": settings.window}, "json"), partial(encode, run, point)
