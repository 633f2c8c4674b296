"""No command drops a value that it was given, or harms a file that the user has."""

import io
import json
import os
import stat
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from nhdash import InputError, load_run, sample, save_run
from nhdash.cli import app
from nhdash.cli.output import choose_output
from tests.serving import wait_for
from tests.support import NHDASH, ROOT, nhdash, refusal, sheets, table

COMMANDS = typer.main.get_command(app).commands
ENDLESS = ["sample", "-e", "1.2", "--steps", "1e14", "--threads", "1"]
SHORT, SHORT_TABLE = ["series", "--order", "2"], f"power,coefficient\n2,{1 / (2 * np.pi)}\n"
CHAIN = "diagonal,upper,lower\n0,1,1\n0,1,1\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_that_takes_one_value_refuses_a_second(name):
    named = (each for each in COMMANDS[name].params if each.param_type_name == "option")
    options = [option for option in named if not option.is_flag]

    def given(option):
        return [option.opts[-1], *["csv" if option.name == "form" else "1"] * option.nargs]

    for option in options:
        if not option.multiple:
            others = [word for o in options if o.required and o is not option for word in given(o)]
            error = CliRunner().invoke(app, [name, *others, *given(option) * 2]).exception
            assert isinstance(error, InputError)
            assert f"{option.opts[0]} is given 2 times" in str(error)


def test_an_option_is_the_same_under_its_short_name_and_lists_and_flags_may_repeat():
    assert "--energy is given 2 times" in refusal("density", "-e", 0.7, "--energy=1.2")
    rows = table("spectrum", "--size", 3, "--ring", "--ring")
    assert len(rows) == 3
    assert [row["energy"] for row in table("curves", "-e", 3, "--energy", 4)] == ["3.0", "4.0"]


@pytest.mark.parametrize("name", ["a.gif", "a.JPG", "a.xls", "a.npy", "a.csv.gz", "a.tsv"])
def test_the_ending_of_another_format_is_refused_before_the_work(tmp_path, name):
    message = refusal(*ENDLESS, "-o", tmp_path / name)
    assert f"does not write {Path(name).suffix.lower()} files" in message
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("command", [["spectrum"], ["plane", "--of", "gamma"]])
def test_the_input_is_never_the_output(tmp_path, command):
    (source := tmp_path / "in.csv").write_text(CHAIN)
    (tmp_path / "link.csv").symlink_to(source)
    for name in ("in.csv", "link.csv"):
        assert "is the input" in refusal(*command, "--matrix", source, "-o", tmp_path / name)
    with source.open() as stream:
        piped = nhdash(*command, "--matrix", "-", "-o", source, stdin=stream)
    assert (piped.returncode, "is the input" in piped.stderr) == (2, True)
    assert source.read_text() == CHAIN


@pytest.mark.parametrize(
    ("command", "version", "encoding"), [(ENDLESS, 1, "utf-8"), (SHORT, 2, "utf-16")]
)
def test_a_saved_run_is_never_the_output(tmp_path, command, version, encoding):
    saved = json.loads((ROOT / f"tests/data/run-v{version}.json").read_bytes())
    content = json.dumps(saved, indent=4, sort_keys=True).encode(encoding)
    (file := tmp_path / "run.json").write_bytes(content)
    assert "holds a saved run" in refusal(*command, "-o", file)
    assert file.read_bytes() == content


def test_a_run_that_is_saved_during_the_work_is_kept(tmp_path):
    target = choose_output(None, file := tmp_path / "run.json")
    save_run(sample(1.2, 10), file)
    with pytest.raises(InputError, match="holds a saved run"):
        target.write({"x": [1]}, {})
    assert load_run(file).steps == 10


def test_a_checkpoint_has_one_writer_and_a_killed_one_leaves_nothing_in_the_way(tmp_path):
    file, link = tmp_path / "run.json", tmp_path / "link.json"
    link.symlink_to(file)
    with subprocess.Popen([*NHDASH, *ENDLESS, "--checkpoint", file]) as first:
        try:
            wait_for(file.exists)
            for name in (file, link):
                assert "in use by another run" in refusal(*ENDLESS, "--checkpoint", name)
            with pytest.raises(InputError, match="in use by another run"):
                save_run(sample(0.5, 10), file)
        finally:
            first.kill()
    (tmp_path / f".run.json.{first.pid}.tmp").write_text("half a run")
    (alive := tmp_path / f".run.json.{os.getppid()}.tmp").write_text("still being written")
    steps = load_run(file).steps + 1
    assert nhdash("sample", "-e", 1.2, "--steps", steps, "--checkpoint", file).returncode == 0
    assert load_run(file).steps == steps
    assert set(tmp_path.iterdir()) == {file, link, alive}


@pytest.mark.parametrize("how", ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>"])
def test_a_log_that_the_shell_opened_is_added_to(tmp_path, how):
    (log := tmp_path / "log").write_text("before\n")
    subprocess.run(["sh", "-c", f'"$@" -o {how} "$0"', log, *NHDASH, *SHORT], check=True)
    assert log.read_text() == f"before\n{SHORT_TABLE}"


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions_its_owner_and_a_link_to_it(tmp_path, mode):
    (file := tmp_path / "private.csv").write_text("old")
    (link := tmp_path / "link.csv").symlink_to(file)
    owner = (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    file.chmod(mode), os.chown(file, *owner), os.utime(file, (0, 0))
    assert nhdash(*SHORT, "-o", link).returncode == 0
    status = file.stat()
    assert (stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid) == (mode, *owner)
    assert (file.read_text(), link.is_symlink(), status.st_mtime > 0) == (SHORT_TABLE, True, True)


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    assert nhdash(*SHORT, "-o", tmp_path / "new").returncode == 0
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


# Root may write anywhere. It gives that up once the modules, which may be private, are loaded.
AS_A_USER = """
import os, nhdash.cli, nhdash.files.saved_runs
nhdash.cli.app(["series", "--order", "2"], standalone_mode=False)
if os.geteuid() == 0:
    os.setuid(65534)
nhdash.cli.main()
"""


@pytest.mark.parametrize("option", ["--output", "--checkpoint"])
def test_a_read_only_folder_is_refused_before_the_work(option):
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "a.json")).write_text("old")
        file.chmod(0o666), file.parent.chmod(0o555)
        command = [sys.executable, "-c", AS_A_USER, *ENDLESS, option, file]
        done = subprocess.run(command, capture_output=True, text=True, timeout=240)
        assert done.returncode == 2, done.stderr
        assert "cannot write in the folder" in done.stderr
        assert file.read_text() == "old"


READERS = {
    "csv": lambda content: pd.read_csv(io.BytesIO(content)),
    "json": lambda content: pd.DataFrame(json.loads(content)),
    "xlsx": lambda content: pd.DataFrame(sheets(content)[0][1:], columns=["n", "x"]),
}


@pytest.mark.parametrize("form", READERS)
def test_a_long_table_is_whole_and_takes_little_more_memory_than_a_short_one(
    tmp_path, monkeypatch, form
):
    monkeypatch.setattr("nhdash.cli.output._BATCH_ROWS", 100)
    target, peaks = choose_output(None, tmp_path / f"table.{form}"), []
    for rows in (1, 1001, 5001):
        columns = {"n": np.arange(rows), "x": np.arange(rows) / 8}
        tracemalloc.start()
        target.write(columns, {})
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert READERS[form](target.path.read_bytes()).equals(pd.DataFrame(columns))
    # A workbook is held once it is zipped. As Python objects a row takes over 100 bytes.
    assert (peaks[2] - peaks[1]) / 4000 < 40
