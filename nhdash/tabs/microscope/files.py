"""Saved runs, to and from the microscope."""

from collections.abc import Callable
from functools import partial

from nhdash.core.montecarlo.sample import Sample
from nhdash.core.results import LongWork
from nhdash.inputs import InputError, quote
from nhdash.runs.checkpoint import decode, encode
from nhdash.tabs.microscope.choices import PAGE_MAX_BINS
from nhdash.viewmodels import count_text

MAX_FILE_BYTES = 8 * 2**20


def read_run(name: str, content: bytes) -> LongWork[Sample]:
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
    yield run


def run_file(run: Sample | None) -> tuple[str, Callable[[], bytes]]:
    """The name of a run's file, and the function that makes its content."""
    if run is None:
        raise InputError("There is no run to save yet")
    return f"run-E={run.settings.energy:g}.json", partial(encode, run)
