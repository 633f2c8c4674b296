import json
import os
import resource
import signal
import subprocess
from types import SimpleNamespace

import pytest

import nhdash
from nhdash.files import saved_runs
from tests import support
from tests.serving import wait_for
from tests.support import NHDASH, ROOT, refusal, steps_lasting

FIXTURE = ROOT / "tests/data/run-v1.json"
FIXTURE_SETTINGS = ("--energy", 1.7, "--window", 2, 2.4, "--bins", 4)
STEPS = steps_lasting(4)
LONG = ["sample", "--energy", "1.2", "--steps", str(STEPS), "--bins", "50", "--threads", "1"]


@pytest.fixture(scope="module")
def unbroken():
    return support.nhdash(*LONG[:-1], 2).stdout


@pytest.mark.slow
@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_ends_exactly_as_an_unbroken_one(tmp_path, unbroken, blow):
    file = tmp_path / "run.json"
    command = [*NHDASH, *LONG, "--checkpoint", file]
    heeding = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **heeding
    ) as first:
        wait_for(file.exists)
        first.send_signal(blow)
        assert b"Traceback" not in first.communicate()[1]
    assert first.returncode == {signal.SIGINT: 130, signal.SIGTERM: 143, signal.SIGKILL: -9}[blow]
    assert 0 < nhdash.load_run(file).steps < STEPS
    resumed = support.nhdash(*LONG[:-1], 2, "--checkpoint", file)
    assert "resuming" in resumed.stderr
    assert resumed.stdout == unbroken


@pytest.mark.slow
def test_a_full_disk_keeps_the_last_checkpoint(tmp_path, unbroken):
    file = tmp_path / "run.json"
    nhdash.save_run(nhdash.sample(1.2, STEPS // 2, bins=50), file)
    before = file.read_bytes()
    full = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))}
    failed = support.nhdash(*LONG, "--checkpoint", file, **full)
    assert failed.returncode == 2
    assert f"cannot write {file}" in failed.stderr
    assert (list(tmp_path.iterdir()), file.read_bytes()) == ([file], before)
    assert support.nhdash(*LONG, "--checkpoint", file).stdout == unbroken


@pytest.mark.parametrize("refusals", [3, 100])
def test_a_file_that_a_virus_scanner_holds_is_tried_again(tmp_path, monkeypatch, refusals):
    nhdash.save_run(nhdash.sample(1.2, 10), file := tmp_path / "run.json")
    replace, waits = os.replace, []

    def held(source, target):
        if len(waits) < refusals:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr("nhdash.files.writing.time", SimpleNamespace(sleep=waits.append))
    if refusals < 100:
        nhdash.save_run(nhdash.sample(1.2, 20), file)
    else:
        with pytest.raises(nhdash.InputError, match="Access is denied"):
            nhdash.save_run(nhdash.sample(1.2, 20), file)
        assert sum(waits) == pytest.approx(10, abs=0.1)
    assert nhdash.load_run(file).steps == (20 if refusals < 100 else 10)
    assert list(tmp_path.iterdir()) == [file]


def test_a_growing_run_is_saved_every_two_seconds_and_at_its_end(tmp_path, monkeypatch):
    clock, saved = SimpleNamespace(now=100), []
    monkeypatch.setattr(saved_runs, "time", SimpleNamespace(monotonic=lambda: clock.now))
    runs, file = (nhdash.sample(1.2, steps, bins=1) for steps in range(1, 11)), tmp_path / "run"
    for _ in saved_runs.saving(runs, file):
        clock.now += 0.5
        saved.append(nhdash.load_run(file).steps)
    assert (saved, nhdash.load_run(file).steps) == ([1, 1, 1, 1, 5, 5, 5, 5, 9, 9], 10)


def test_format_version_1_opens_whole_and_can_be_extended():
    run = nhdash.load_run(FIXTURE)
    assert (run.steps, run.below, run.above) == (40_000_003, 25294457, 2356032)
    assert run.counts.tolist() == [3625785, 4498363, 2513584, 1711782]
    assert run.gamma == pytest.approx((0.530967825981135, 3.7188931401569176e-05), rel=1e-12)
    fresh = nhdash.sample(1.7, 7 * 10**7, seed=5, window=(2, 2.4), bins=4)
    # Another CPU may round a step into the next bin, but the stream must be the same one.
    assert run.refine(7 * 10**7 - run.steps).counts == pytest.approx(fresh.counts, abs=2)


def test_a_saved_run_that_never_mixed_can_be_extended():
    run = nhdash.load_run(FIXTURE.with_name("run-v1-unmixed.json"))
    assert (run.steps, run.mixed) == (4 * 10**7, False)
    fresh = nhdash.sample(1e-4, 7 * 10**7, bins=2)
    assert run.refine(3 * 10**7).counts == pytest.approx(fresh.counts, abs=2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editors_layout_and_encoding_do_no_harm(encoding):
    text = json.dumps(json.loads(FIXTURE.read_bytes()), indent=2).replace("\n", "\r\n")
    assert saved_runs.decode(text.encode(encoding), "file").steps == 40_000_003


def forged(**changes):
    document = json.loads(FIXTURE.read_bytes())
    document["run"].update(changes)
    return json.dumps({**document, "sha256": saved_runs._checksum(document["run"])}).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "damaged"),
        (FIXTURE.read_bytes()[:2000], "damaged"),
        (b"[1]", "not a saved run"),
        (FIXTURE.read_bytes().replace(b"40000003", b"40000004"), "checksum"),
        (FIXTURE.read_bytes().replace(b'"format_version": 1', b'"format_version": 2'), "'angles'"),
        (forged(steps=40_000_004), "do not add up"),
        (forged(total=None), "damaged"),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused_by_name_and_kept(tmp_path, content, cause):
    (file := tmp_path / "mine.json").write_bytes(content)
    message = refusal("sample", *FIXTURE_SETTINGS, "--steps", "1e8", "--checkpoint", file)
    assert "mine.json" in message
    assert cause in message
    assert file.read_bytes() == content


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("--seed 6 --steps 1e8", "seed is 5, not 6"),
        ("--seed 5 --steps 1e8 --linear", "linear"),
        ("--seed 5 --steps 10", "already holds"),
    ],
)
def test_another_runs_file_is_refused_and_kept(tmp_path, change, cause):
    (file := tmp_path / "mine.json").write_bytes(FIXTURE.read_bytes())
    assert cause in refusal("sample", *FIXTURE_SETTINGS, *change.split(), "--checkpoint", file)
    assert file.read_bytes() == FIXTURE.read_bytes()
