"""Focused runs in files, on the command line and on a cluster."""

import json

import numpy as np
import pytest

import nhdash
from nhdash.core.montecarlo.sample import choose_settings
from nhdash.files import saved_runs
from tests import support
from tests.jobs.test_cluster import bare_scheduler, worker
from tests.support import ROOT, refusal

OLD, FIXTURE = (ROOT / f"tests/data/run-v{version}.json" for version in (1, 2))
WINDOW = (2.16, 2.1601)
COMMAND = ("sample", "--energy", 1.7, "--seed", 5, "--window", *WINDOW, "--bins", 4)


def focused(steps):
    return nhdash.sample(1.7, steps, seed=5, window=WINDOW, bins=4, focused=True)


def test_format_version_2_opens_whole_and_can_be_extended():
    run = nhdash.load_run(FIXTURE)
    assert (run.steps, run.settings.focused, run.settings.angles) == (40_000_003, True, 10871)
    assert run.gamma == nhdash.load_run(OLD).gamma  # the same seed and steps
    truth = nhdash.density(1.7).bin_means(run.edges)
    assert np.all(np.abs(run.density - truth) < 4 * run.density_error)
    # Another CPU may round an angle into the next bin, but the stream must be the same one.
    assert run.hits == pytest.approx(focused(run.steps).hits, abs=2)
    assert run.refine(1000).hits == pytest.approx(focused(run.steps + 1000).hits, abs=2)


def test_a_run_of_version_1_is_written_as_version_2_and_loses_nothing(tmp_path):
    nhdash.save_run(nhdash.load_run(OLD), file := tmp_path / "run.json")
    written, old, other = (json.loads(each.read_bytes()) for each in (file, OLD, FIXTURE))
    assert written["format_version"] == 2
    assert written["run"].keys() == other["run"].keys()
    assert written["run"]["settings"] == {**old["run"]["settings"], "focused": False}
    for name in "whole_blocks", "total":
        assert written["run"][name] == {**old["run"][name], "hits": []}
    longer = [saved_runs.encode(nhdash.load_run(each).refine(1000)) for each in (file, OLD)]
    assert longer[0] == longer[1]


def test_a_saved_run_goes_on_as_an_unbroken_one(tmp_path):
    nhdash.save_run(focused(1001), file := tmp_path / "run.json")
    assert saved_runs.encode(nhdash.load_run(file)) == file.read_bytes()
    resumed = support.nhdash(*COMMAND, "--focused", "--steps", 5000, "--checkpoint", file)
    assert "resuming" in resumed.stderr
    assert file.read_bytes() == saved_runs.encode(focused(5000))


def forged(*path, value=None):
    """The fixture with one value changed, or removed, under a checksum that matches."""
    document = part = json.loads(FIXTURE.read_bytes())
    for key in path[:-1]:
        part = part[key]
    if value is None:
        del part[path[-1]]
    else:
        part[path[-1]] = value
    return json.dumps({**document, "sha256": saved_runs._checksum(document["run"])}).encode()


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("format_version",), 1, "version 1 cannot hold a focused run"),
        (("format_version",), 3, "version 3, and this nhdash reads versions 1 and 2"),
        (("run", "settings", "focused"), None, "need 1 angles"),
        (("run", "settings", "focused"), "yes", "not True or False"),
        (("run", "settings", "linear"), True, "no focused estimator"),
        (("run", "angles"), 10870, "need 10871 angles"),
        (("run", "total", "hits"), None, "has no 'hits'"),
        (("run", "total", "hits", 0), None, "wrong size"),
        (("run", "total", "hits", 0, 0), -1, "negative"),
        (("run", "total", "hits", 0, 0), 2**62, "more than the angles"),
        (("run", "total", "hits", 0, 0), 2**64, "damaged"),
        (("run", "total", "hits", 0, 0), 0, "finished blocks have more hits"),
    ],
)
def test_a_damaged_file_is_refused_by_name(path, value, cause):
    with pytest.raises(nhdash.InputError, match=rf"mine\.json .*{cause}"):
        saved_runs.decode(forged(*path, value=value), "mine.json")


@pytest.mark.parametrize(
    ("saved", "flags", "advice"),
    [(FIXTURE, (), "with --focused"), (OLD, ("--focused",), "without --focused")],
)
def test_a_checkpoint_of_the_other_estimator_is_refused_and_kept(tmp_path, saved, flags, advice):
    (file := tmp_path / "mine.json").write_bytes(saved.read_bytes())
    assert advice in refusal(*COMMAND, *flags, "--steps", "1e8", "--checkpoint", file)
    assert file.read_bytes() == saved.read_bytes()


def test_the_linearised_map_cannot_be_focused():
    assert "--focused cannot go with --linear" in refusal(
        *COMMAND, "--steps", 10, "--focused", "--linear"
    )
    with pytest.raises(nhdash.InputError, match="no focused estimator"):
        choose_settings(1.7, 0, None, 10, linear=True, focused=True)


def test_focusing_changes_only_the_density_in_the_commands_report(tmp_path):
    run, command = focused(10**5), (*COMMAND, "--steps", 10**5)
    plain, report = (json.loads(support.nhdash(*command, *f).stdout) for f in ((), ["--focused"]))
    changed = {key for key in plain if plain[key] != report[key]}
    assert changed == {"focused", "angles", "focused_hits", "density", "density_error"}
    assert (plain["focused"], plain["angles"], plain["focused_hits"]) == (False, 1, plain["counts"])
    assert report["density"] == run.density.tolist()
    assert report["density_error"] == run.density_error.tolist()
    support.nhdash(*command, "--focused", "--output", file := tmp_path / "run.xlsx")
    (header, *rows), settings = support.sheets(file.read_bytes())
    assert list(header) == list(run.to_pandas())
    assert (header[-1], [row[-1] for row in rows]) == ("focused_hits", run.hits.tolist())
    assert (settings["focused"], settings["angles"]) == (True, run.settings.angles)


@pytest.mark.slow
def test_a_cluster_gives_the_local_result():
    steps = focused(1).settings.block_steps + 5
    with bare_scheduler() as (address, _), worker(address):
        remote = support.nhdash(*COMMAND, "--focused", "--steps", steps, "--scheduler", address)
    assert remote.returncode == 0, remote.stderr
    assert json.loads(remote.stdout)["focused_hits"] == focused(steps).hits.tolist()
