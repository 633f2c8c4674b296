import json
import math
import os
import pty
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from nhdash.cli import figures
from nhdash.computing.parallel import threads
from tests.support import NHDASH, nhdash, reference, refusal, table


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_curves():
    rows = table("curves", "--energy", "1,7", "--energy", "−1.98", "--range", 2, 3, 2)
    header = "energy,gamma,gamma_excess,integrated_dos,fraction_outside,rho,gamma_error,rho_error"
    assert ",".join(rows[0]).startswith(header)
    assert column(rows, "energy").tolist() == [1.7, 1.98, 2, 3]
    assert float(rows[0]["gamma"]) == pytest.approx(0.53091847957, abs=1e-9)
    assert float(rows[1]["gamma_excess"]) / 1.783e-30 == pytest.approx(1, abs=0.01)
    assert (float(rows[3]["gamma"]), float(rows[3]["rho"])) == (math.log(3), 0)


def test_json_is_strict_and_a_file_gets_the_same(tmp_path):
    command = ["curves", "--energy", 0, "--format", "json"]
    (row,) = json.loads(printed := nhdash(*command).stdout, parse_constant=pytest.fail)
    assert (row["gamma"], row["gamma_excess"]) == (0, None)
    assert nhdash(*command, "--output", tmp_path / "out").stdout == ""
    assert (tmp_path / "out").read_text() == printed


@pytest.mark.parametrize("method", ["monte-carlo", "paper-monte-carlo", "paper-grid", "series"])
def test_each_method(method):
    (row,) = table("curves", "--energy", 0.3, "--method", method, "--steps", "1e7")
    assert abs(float(row["rho"]) - 0.10524867) < 4 * float(row["rho_error"]) + 2e-8 < 0.02


@pytest.mark.parametrize(
    ("command", "word"),
    [
        ("curves -e 1.9999", "too small to resolve"),
        ("curves -e 1e-6 --method monte-carlo", "too short to mix"),
        ("sample -e 1e-6 --steps 1e4", "too short to mix"),
        ("density -e 0", "not unique"),
        ("closeup -e 1.7", "0.0028 below r₊"),
        ("closeup -e 50", "cannot be told apart from r₊"),
    ],
)
def test_what_a_reader_must_know_goes_to_standard_error(command, word):
    done = nhdash(*command.split())
    assert (done.returncode, word in done.stderr, word in done.stdout) == (0, True, False)


def test_density():
    rows = table("density", "--energy", 1.2, "--r", "1/2", "--r", 2)
    assert list(rows[0])[:4] == ["energy", "r", "density", "cdf"]
    assert column(rows, "density") == pytest.approx([0.22987, 0.30606], abs=1e-5)
    assert column(rows, "cdf") == pytest.approx([0.0452395, 0.8461717], abs=3e-6)


@pytest.mark.parametrize("steps", [1, 1001])
def test_sample(steps):
    run = json.loads(
        nhdash("sample", "--energy", 1.7, "--steps", steps, "--window", 1, 2, "--bins", 4).stdout,
        parse_constant=pytest.fail,
    )
    assert run["edges"] == [1, 1.25, 1.5, 1.75, 2]
    assert sum(run["counts"]) + run["below"] + run["above"] == run["steps"] == steps
    assert {"gamma", "gamma_error", "seed", "version"} <= set(run)


def test_series():
    rows = table("series", "--order", 92, "--exact")
    assert (rows[1]["power"], rows[1]["exact"]) == ("4", "1/(6π²)")
    assert float(rows[-1]["coefficient"]) == pytest.approx(
        reference("series")["coefficient"][-1], rel=1e-14
    )


def test_findings():
    rows = table("findings")
    found = {row["quantity"]: float(row["value"]) for row in rows}
    assert [row["error"] for row in rows if row["quantity"].startswith("nu")] == ["nan", "nan"]
    assert (found["peak_energy"], found["k1"]) == pytest.approx(
        (1.16975, 1 / (2 * math.pi)), abs=1e-5
    )
    assert list(found)[5:7] == ["nu_upper_half", "edge_constant"]
    assert rows[6]["kind"] == "heuristic"
    assert 1.46 < found["edge_constant_low"] < found["edge_constant"]
    assert found["edge_constant"] < found["edge_constant_high"] < 1.48
    # The reference has ρ″ = 2.3710 at E = 1.53, which is at the top of that peak.
    assert found["curvature_peak_2"] == pytest.approx(2.371, abs=5e-3)
    assert found["curvature_peak_2_energy"] == pytest.approx(1.53, abs=1e-3)
    # An independent Padé approximant of the same length has its pole at 5.13 + 1.11i.
    pole = found["borel_modulus"] * np.exp(1j * np.radians(found["borel_angle_degrees"]))
    assert pole == pytest.approx(5.13 + 1.11j, abs=7e-3)
    assert [0 < float(row["error"]) < 0.02 * float(row["value"]) for row in rows[-2:]] == [True] * 2


def test_spectrum():
    rows = table("spectrum", "--size", 9, "--model", "arc", "--parameter", 0)
    assert list(rows[0]) == ["real", "imag"]
    assert column(rows, "real") == pytest.approx(-2 * np.cos(np.pi * np.arange(1, 10) / 10))


def test_lyapunov():
    (row,) = table("lyapunov", "--model", "sign", "--energy", "i", "--steps", "1e7")
    assert list(row)[:4] == ["real", "imag", "gamma", "gamma_error"]
    assert abs(float(row["gamma"]) - math.log(1.1319882487943)) < 4 * float(row["gamma_error"])
    corner = table("lyapunov", "--map", "--steps", 5000)[0]
    assert float(corner["gamma"]) == pytest.approx(math.log(2.1 * math.sqrt(2)), abs=0.01)


def test_a_range_of_ratios_and_a_line_of_complex_energies():
    rows = table("density", "--energy", 1.2, "--r", 9, "--range", "1/2", 2, 4)
    assert column(rows, "r").tolist() == [9, 0.5, 1, 1.5, 2]
    assert column(rows, "density")[[1, -1]] == pytest.approx([0.22987, 0.30606], abs=1e-5)
    rows = table("lyapunov", "--range", 3, "3+4i", 3, "--steps", "1e5")
    energies = column(rows, "real") + 1j * column(rows, "imag")
    assert energies.tolist() == [3, 3 + 2j, 3 + 4j]
    assert column(rows, "gamma") == pytest.approx(np.log(np.abs(energies)), abs=2e-3)


def test_a_figures_file_gives_its_own_steps_and_not_the_cap(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "FIGURES", figures.FIGURES[:2])
    list(figures.write_figures(tmp_path, "svg", figures.Effort(10**10, 0, threads())))
    assert b"# steps" not in (tmp_path / "figure1.csv").read_bytes()
    assert b"# steps = 10000000\n" in (tmp_path / "figure2.csv").read_bytes()


def test_figures(tmp_path):
    done = nhdash("figures", "--output", tmp_path / "new", "--format", "svg", "--steps", "1e6")
    assert (done.returncode, done.stderr) == (0, "")
    seventh = pd.read_csv(tmp_path / "new/figure7.csv", comment="#")
    radii, fit = (seventh[seventh.series == name] for name in ("coefficients", "fit, ν = 1.10"))
    powers, terms = (reference("series")[name][:12] for name in reference("series").dtype.names)
    assert radii.x[:12].tolist() == pytest.approx(2 / powers)
    assert radii.y[:12].tolist() == pytest.approx(abs(terms) ** (-1 / powers))
    straight = np.polyfit(np.log(radii.x[10:]), np.log(radii.y[10:]), 1)
    assert fit.y.tolist() == pytest.approx(np.exp(np.polyval(straight, np.log(fit.x))))
    second, third = ((tmp_path / f"new/figure{n}.csv").read_text(encoding="utf-8") for n in (2, 3))
    assert "# steps = 1000000\n" in second
    assert f"# r₊ = {(1.7 + math.hypot(1.7, 2)) / 2}\n" in third
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == sorted(
        f"figure{number}.{suffix}" for number in range(1, 9) for suffix in ("svg", "csv")
    )
    assert (tmp_path / "new/figure4.svg").read_text(encoding="utf-8").count('<g id="axes_') == 3
    assert "Inset: γ − log E,paper's grid,1.7," in (tmp_path / "new/figure6.csv").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("curves", "--energy"),
        ("curves -e nan", "'nan' is not a finite"),
        ("curves -e ''", "empty"),
        ("curves -e 1,000", "ambiguous"),
        ("curves --range 2 1 5", "above the high end"),
        ("curves --range 0 1 1e9", "1 to 10000"),
        ("curves -e 1 --method magic", "'magic' is not one of"),
        ("curves -e 1 --delta 0", "delta"),
        ("curves -e 1 -o /", "is a folder"),
        ("curves -e 1 -o /no/such/file", "no folder"),
        ("curves -e 1 -o /dev/full", "No space left"),
        ("density -e inf", "not a finite"),
        ("density -e 1 --r -1", "outside the range"),
        ("closeup -e 1/√2 --at T+T-r+", "too far out"),
        ("closeup -e 1 --at x", "T+T-r+"),
        ("sample -e 1 --steps 0", "steps"),
        ("sample -e 1 --steps 1.5", "whole"),
        ("sample -e 1 --steps 1e30", "outside the range"),
        ("sample -e 1 --steps 9 --window 2 1", "must be below"),
        ("sample -e 1 --steps 9 --window 1 1+1e-15", "too narrow"),
        ("sample -e 1 --steps 9 --bins 1e9", "bins"),
        ("sample -e 1 --steps 9 --seed -1", "seed"),
        ("sample -e 1 --steps 9 --threads 0", "threads"),
        ("roughness -e 101", "at most 100"),
        ("roughness -e 1 --at -1", "at"),
        ("roughness -e 1 --at Tr+", "image"),
        ("roughness -e 1/√2 --at T+T-r+", "too far out"),
        ("roughness -e 1 --width 1e-13", "width"),
        ("roughness -e 1 --linear --at T-r+", "value of s"),
        ("roughness -e 1 --of gamma", "density, rho"),
        ("roughness -e 1 --of rho --at 1", "neither"),
        ("roughness -e 2.1 --of rho", "0.01 to 2"),
        ("roughness -e 0.9 --of rho --width 0.2", "to 0.1"),
        ("series --order 1e6", "2 to 200"),
        ("spectrum --size 1e6", "1 to 20000"),
        ("spectrum --size 2 --ring", "ring"),
        ("spectrum --size 9 --parameter 1", "has none"),
        ("lyapunov -e 1 --model roots --parameter 2.5", "whole"),
        ("lyapunov -e 1e13i", "limit"),
        ("figures -o /dev/null/figures", "cannot make"),
        ("curves -e 1/2π", "Write 1/(2π) or (1/2)π"),
        ("curves -e 1 --format xlsx", "needs a file"),
        ("findings -o never.png", "no plot"),
        ("spectrum --size 2000 --chains 600 -o never.xlsx", "at most 1048575 rows"),
        ("density -e 1 --range -1 1 5", "outside the range"),
        ("lyapunov --map --range 0 1 5", "either"),
        ("serve --room 'a b'", "room"),
        ("serve --origin host:99999", "origin"),
        ("serve --port 70000", "port"),
        ("serve --prefix '<b>'", "prefix"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(command, cause):
    assert cause in refusal(*shlex.split(command))


def test_a_closed_pipe_is_quiet():
    command = [*NHDASH, "spectrum", "--size", "5000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    subprocess.run(
        [*NHDASH, "sample", "-e", "1", "--steps", "1e8"],
        stdout=subprocess.DEVNULL,
        stderr=theirs,
        env=environment,
    )
    assert b"Sampling" in os.read(ours, 2**16)
    os.close(ours), os.close(theirs)


def test_help_and_import_load_nothing_heavy():
    code = "import sys, nhdash.cli; assert 'numpy' not in sys.modules; "
    code += "from nhdash import *; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"panel", "bokeh", "holoviews", "matplotlib", "distributed"} & set(loaded)


def test_a_server_listens_before_it_loads_scipys_parts_or_a_plotting_library():
    """An annotation that names `scipy.sparse` would load it, unless annotations are postponed."""
    code = "import sys, nhdash.server.run; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "nhdash.tabs.spectrum" in loaded
    assert not {"scipy.sparse", "scipy.linalg", "holoviews", "matplotlib", "pandas"} & set(loaded)
