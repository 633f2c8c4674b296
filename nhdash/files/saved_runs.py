"""Saved runs: versioned JSON with a checksum. The manual describes the format.

Version 2 is written. Version 1 is still read: it had no focused runs, and so no `focused`, `angles`
or `hits`. A change to the random numbers, the burn-in or the size of a block needs a new version.
"""

import hashlib
import json
import os
import time
from collections.abc import Generator, Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from nhdash.core.montecarlo.blocks import Settings
from nhdash.core.montecarlo.histogram import Tally, group_steps
from nhdash.core.montecarlo.run import R, Run
from nhdash.core.montecarlo.sample import LinearSample, Sample, choose_settings
from nhdash.files.writing import check_path, locked, write_atomically
from nhdash.inputs import InputError, check_steps, quote
from nhdash.version import __version__

FORMAT = "nhdash-run"
FORMAT_VERSIONS = (1, 2)
# Room for the most bins and steps that a run can have.
MAX_BYTES = 256 * 2**20
_SAVE_SECONDS = 2


def _checksum(content: object) -> str:
    """Of the values, not of their layout, so that an editor's line endings do no harm."""
    return hashlib.sha256(
        json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
    ).hexdigest()


def encode(run: Run, point: str | None = None) -> bytes:
    """The file that holds a run, and the image of r₊ from which the Microscope measured it."""
    content = {
        "settings": asdict(run.settings),
        "steps": run.steps,
        "angles": run.settings.angles,
        "whole_blocks": _as_lists(run._whole),
        "total": _as_lists(run._tally),
    }
    header = {"format": FORMAT, "format_version": FORMAT_VERSIONS[-1], "written_by": __version__}
    header |= {"point": point} if point else {}
    return json.dumps({**header, "sha256": _checksum(content), "run": content}).encode()


def _as_lists(tally: Tally) -> dict[str, object]:
    return {name: table.tolist() for name, table in vars(tally).items()}


def decode(data: bytes, name: str) -> Sample | LinearSample:
    """The run in a file's bytes. `name` is for the message that refuses a bad one."""
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        raise InputError(
            f"{name} is damaged, or is not a saved run: it is not whole JSON"
        ) from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a saved run: --checkpoint and the page write those")
    if (version := document.get("format_version")) not in FORMAT_VERSIONS:
        raise InputError(
            f"{name} has format version {quote(version)}, "
            f"and this nhdash reads versions {' and '.join(map(str, FORMAT_VERSIONS))}"
        )
    if document.get("sha256") != _checksum(document.get("run")):
        raise InputError(f"{name} is damaged: its checksum does not match")
    try:
        return _run(document["run"], version)
    except KeyError as key:
        raise InputError(f"{name} is damaged: it has no {key}") from None
    except (TypeError, ValueError, OverflowError) as cause:
        raise InputError(f"{name} is damaged: {cause}") from None


def _run(content: dict[str, Any], version: object) -> Sample | LinearSample:
    settings, steps = choose_settings(**content["settings"]), check_steps(content["steps"])
    if version == 1 and settings.focused:
        raise ValueError("format version 1 cannot hold a focused run")
    if version != 1 and content["angles"] != settings.angles:
        raise ValueError(f"its settings need {settings.angles} angles a step")
    whole = _tally(content["whole_blocks"], settings, steps - steps % settings.block_steps)
    total = _tally(content["total"], settings, steps)
    if np.any(total.hits < whole.hits):
        raise ValueError("its finished blocks have more hits than the whole run")
    return (LinearSample if settings.linear else Sample)(settings, steps, whole, total)


def _tally(content: dict[str, Any], settings: Settings, steps: int) -> Tally:
    like = settings.empty_tally()
    hits = np.array(content["hits"], np.int64) if settings.focused else like.hits
    tally = Tally(np.array(content["counts"], np.int64), np.array(content["sums"], float), hits)
    if any(table.shape != getattr(like, name).shape for name, table in vars(tally).items()):
        raise ValueError("its tables have the wrong size")
    if tally.counts.min() < 0 or np.any(tally.counts.sum(axis=0) != group_steps(steps)):
        raise ValueError("its counts do not add up to its steps")
    if not np.isfinite(tally.sums).all():
        raise ValueError("its sums are not finite")
    # As floats, since the products may not fit 64 bits.
    tried = group_steps(steps) * float(settings.angles)
    if np.any(hits < 0) or np.any(hits.sum(axis=0, dtype=float) > tried):
        raise ValueError("its hits are negative, or more than the angles that it tried")
    return tally


def save_run(run: Run, path: str | os.PathLike[str]) -> None:
    """Write a run to a file, for `load_run`, `nhdash sample --checkpoint` or the microscope.

    The file is JSON with a checksum. It is replaced in one step, so a crash or a full disk leaves
    the old file whole.

    Parameters
    ----------
    run : Sample or LinearSample
        A result of `nhdash.sample`, `refine` or `load_run`.
    path : str or path-like
        The file, in a folder that exists. A file that is already there is replaced.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If `run` is not a run, or the file cannot be written, or a command is sampling into it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import nhdash
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nhdash.save_run(nhdash.sample(1.7, 1000), f"{folder}/run.json")
    ...     print([file.name for file in pathlib.Path(folder).iterdir()])
    ['run.json']
    """
    if not isinstance(run, Run):
        raise InputError(f"run: {quote(run)} is not a result of nhdash.sample")
    with locked(file := check_path(path)):
        write_atomically(file, encode(run))


def load_run(path: str | os.PathLike[str]) -> Sample | LinearSample:
    """Read a saved run. Refining it gives exactly what one unbroken run would have given.

    Parameters
    ----------
    path : str or path-like
        A file from `save_run`, `nhdash sample --checkpoint` or the microscope. It holds only
        data, so reading it runs no code.

    Returns
    -------
    Sample or LinearSample
        The run. It is a `LinearSample` if it is of the linearised map, and then has `mean` and
        `variance` in place of the estimates of γ and N.

    Raises
    ------
    InputError
        If the file cannot be read, is over 256 MiB, is damaged, or has another format or version.

    Examples
    --------
    >>> import tempfile
    >>> import nhdash
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     nhdash.save_run(nhdash.sample(1.7, 1000), f"{folder}/run.json")
    ...     run = nhdash.load_run(f"{folder}/run.json")
    >>> run.refine(500).gamma == nhdash.sample(1.7, 1500).gamma
    True
    """
    file = check_path(path)
    try:
        if file.exists() and not (file.is_file() and file.stat().st_size <= MAX_BYTES):
            raise InputError(f"{file} is not a saved run: that is a file of at most 256 MiB")
        return decode(file.read_bytes(), str(file))
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None


def resume(path: Path, fresh: Run, steps: int) -> Run:
    """The run in `path`, which must be the start of the one asked for, or else `fresh`."""
    if not path.exists():
        return fresh
    saved = load_run(path)
    if saved.settings.focused != fresh.settings.focused:
        kind, flag = (
            ("a focused", "with") if saved.settings.focused else ("an unfocused", "without")
        )
        raise InputError(
            f"{path} holds {kind} run: resume it {flag} --focused, or name another file"
        )
    for name, wanted in asdict(fresh.settings).items():
        if (found := getattr(saved.settings, name)) != wanted:
            raise InputError(f"{path} holds another run: its {name} is {found}, not {wanted}")
    if saved.steps > steps:
        raise InputError(f"{path} already holds {saved.steps} steps, more than {steps}")
    return saved


def saving(stages: Iterable[R | None], path: Path) -> Generator[R | None]:
    """Pass on a growing run, saving it as it goes, when it ends, and on Ctrl-C.

    The caller must hold the file's lock.
    """
    unsaved, due = None, 0.0
    try:
        for stage in stages:
            unsaved = stage or unsaved
            if unsaved and (began := time.monotonic()) >= due:
                run, unsaved = unsaved, None
                write_atomically(path, encode(run))
                # A huge histogram is saved less often, so that saving stays cheap.
                due = began + max(_SAVE_SECONDS, 20 * (time.monotonic() - began))
            yield stage
    finally:
        if unsaved:
            write_atomically(path, encode(unsaved))
