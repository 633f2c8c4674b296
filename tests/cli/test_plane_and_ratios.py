"""`nhdash sample --model` and `nhdash plane`. They run in this process, which is far quicker."""

import csv
import io
import json

import numpy as np
import pytest
from typer.testing import CliRunner

import nhdash
from nhdash.cli import app
from tests import support
from tests.support import refusal, sheets, svg_texts, table

SIGN = "sample --model sign --energy 0.5+0.5i --steps 1e5 --window 0 3 --bins 6 --seed 2"


def run(command, *more):
    return CliRunner().invoke(app, [*command.split(), *map(str, more)], catch_exceptions=False)


def columns(done):
    header, *rows = csv.reader(io.StringIO(done.stdout))
    return dict(zip(header, np.array(rows, float).T, strict=True))


def test_a_models_sample_is_that_of_python_with_the_papers_columns():
    expected = nhdash.ratios("sign", 0.5 + 0.5j, 10**5, seed=2, window=(0, 3), bins=6)
    report = json.loads(run(SIGN, "--threads", 2).stdout)
    assert report["counts"] == expected.counts.tolist()
    assert (report["gamma"], report["gamma_error"]) == expected.gamma
    assert (report["model"], report["energy"], report["energy_imag"]) == ("sign", 0.5, 0.5)
    table = columns(done := run(SIGN, "--format", "csv"))
    assert list(table) == list(columns(run("sample -e 1 --steps 100 --format csv")))
    assert np.array_equal(list(table.values()), expected.to_pandas().to_numpy().T)
    assert f"gamma = {expected.gamma}" in done.stderr


@pytest.mark.parametrize(
    ("flags", "null"),
    [
        ("", "parameter mean variance"),
        ("--focused", "parameter mean variance"),
        ("--linear", "parameter gamma gamma_excess integrated_dos"),
        ("--model roots", "gamma_excess integrated_dos mean variance"),
    ],
)
def test_every_sample_has_the_same_keys_with_null_for_what_it_does_not_estimate(flags, null):
    plain, report = (json.loads(run(f"sample -e 1 --steps 1e4 {f}").stdout) for f in ("", flags))
    assert list(report) == list(plain)
    assert {key.removesuffix("_error") for key in report if report[key] is None} == {*null.split()}
    tried = report["steps"] * report["angles"] * np.diff(report["edges"])
    assert report["density"] == pytest.approx(report["focused_hits"] / tried)


def test_the_model_phase_is_the_papers_sampler():
    command = "sample -e 1.7 --steps 1e4 --focused"
    assert run(command, "--model", "Phase").stdout == run(command).stdout


def test_a_models_sample_as_a_workbook_and_a_plot(tmp_path):
    run(SIGN, "-o", tmp_path / "r.xlsx")
    rows, settings = sheets((tmp_path / "r.xlsx").read_bytes())
    assert (len(rows), settings["model"], settings["window_high"]) == (7, "sign", 3)
    run(SIGN, "-o", tmp_path / "r.svg")
    texts = svg_texts((tmp_path / "r.svg").read_bytes())
    assert "Histogram of r at E = 0.5+0.5i: Random signs" in texts


def test_a_chain_that_never_forgets_is_reported():
    done = run("sample --model sign -e 0 --steps 1e3")
    assert "forget its start" in done.stderr
    assert json.loads(done.stdout)["mixed"] is False


def test_the_plane_is_that_of_the_chain_whose_spectrum_has_the_same_seed():
    chain = "--size 30 --model hn-box --parameter 2 --bias 0.6 --seed 4 --window -3 3 0 1"
    table = columns(run(f"plane --of pseudospectrum {chain} --pixels 5"))
    assert list(table) == ["real", "imag", "least_singular_value"]
    energies = table["real"] + 1j * table["imag"]
    assert energies[[0, 1, -1]] == pytest.approx([-2.4 + 0.1j, -1.2 + 0.1j, 2.4 + 0.9j])
    matrix = nhdash.spectrum(nhdash.chain("hn-box", 2, bias=0.6), 30, seed=4).matrix().toarray()
    least = [np.linalg.svd(matrix - e * np.eye(30), compute_uv=False)[-1] for e in energies]
    assert table["least_singular_value"] == pytest.approx(least, rel=1e-9, abs=1e-14)


def test_a_files_ring_winds_inside_its_ellipse(tmp_path):
    (path := tmp_path / "$a$.csv").write_text("diagonal,upper,lower\n" + "5,1,2\n" * 200)
    table = columns(run("plane --of winding --pixels 20 --matrix", path))
    inside = ((table["real"] - 5) / 3) ** 2 + table["imag"] ** 2 < 1
    assert 50 < inside.sum() < 200
    assert np.array_equal(table["winding"], -1 * inside)
    for kind, title in ("winding", "Winding number"), ("pseudospectrum", "Pseudospectrum"):
        run(f"plane --of {kind} --pixels 20 --matrix", path, "-o", tmp_path / "map.svg")
        assert f"{title}: $a$.csv" in svg_texts((tmp_path / "map.svg").read_bytes())


def test_the_plane_reads_standard_input():
    command = ["plane", "--of", "winding", "--pixels", "1", "--matrix", "-"]
    done = CliRunner().invoke(app, command, input="diagonal,upper,lower\n" + "5,2,1\n" * 20)
    assert columns(done)["winding"].tolist() == [1]


def test_the_plane_remarks_on_a_cut_ring_and_on_the_floor(tmp_path):
    (path := tmp_path / "open.csv").write_text("diagonal,upper,lower\n0,2,1\n0,2,1\n0,,\n")
    assert "cannot wind" in run("plane --of winding --pixels 2 --matrix", path).stderr
    command = "plane --of pseudospectrum --size 500 --bias 3 --pixels 2 --window -1 1 -1 1"
    assert "4 values are at the floor" in run(command).stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{SIGN} --linear", "--linear cannot go with --model sign"),
        (f"{SIGN} --focused --checkpoint run", "--focused and --checkpoint cannot go with"),
        (f"{SIGN} --parameter 2", "the model sign has none"),
        ("sample -e 1 --steps 9 --parameter 2", "the model phase has none"),
        ("sample -e 1 --steps 9 --model sing", "is not one of phase"),
        ("sample -e 1 --steps 9 --model sign --window 1 1+1e-15", "too narrow"),
        ("plane --of rho --size 9", "is not one of winding, pseudospectrum"),
        ("plane --of winding", "give --size N"),
        ("plane --of winding --size 2", "size of a ring"),
        ("plane --of winding --size 9 --pixels 1e6", "pixels"),
        ("plane --of winding --size 9 --window 1 0 0 1", "must be less than right"),
        ("plane --of winding --matrix m.csv --seed 1", "--seed cannot go with --matrix"),
    ],
)
def test_what_cannot_be_done_is_refused(command, message):
    with pytest.raises(nhdash.InputError, match=message):
        run(command)


def test_a_scheduler_is_refused_before_any_connection():
    assert "--scheduler cannot go with --model sign" in refusal(*SIGN.split(), "--scheduler", "")


def test_the_exponent_of_a_matrix_is_the_potential_of_its_eigenvalues(tmp_path):
    (path := tmp_path / "chain.csv").write_text("diagonal,upper,lower\n" + "0,4,1\n" * 30)
    table = columns(run("plane --of gamma --pixels 4 --matrix", path))
    energies = np.array(table["real"]) + 1j * np.array(table["imag"])
    distances = np.abs(energies[:, None] - 4 * np.cos(np.arange(1, 31) * np.pi / 31))
    assert table["gamma"] == pytest.approx(np.log(distances / 2).mean(axis=1))
    run("plane --of gamma --pixels 4 --matrix", path, "-o", tmp_path / "map.svg")
    assert "γ₀ of one chain: chain.csv" in (tmp_path / "map.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("kind", ["winding", "gamma", "pseudospectrum"])
@pytest.mark.parametrize("scale", [2.0**1018, 2.0**-1015])
def test_the_plane_of_huge_or_tiny_entries_is_a_scaled_one(kind, scale, tmp_path):
    def plane(factor, *more):
        np.save(
            tmp_path / "H.npy", factor * np.array([[1, 2, 1], [-3, 1, -1], [3j, 2, 1], [0, 3, 1]])
        )
        return run(f"plane --of {kind} --ring --pixels 30 --matrix", tmp_path / "H.npy", *more)

    found, usual = (np.array(list(columns(plane(factor)).values())) for factor in (scale, 1))
    units = [[scale], [scale], [scale if kind == "pseudospectrum" else 1]]
    assert found / units == pytest.approx(usual, rel=1e-8)
    assert plane(scale, "-o", tmp_path / "H.png").exit_code == 0


def test_a_bias_cannot_take_an_entry_above_the_limit():
    with pytest.raises(nhdash.InputError, match="above 1e"):
        nhdash.tridiagonal([0, 0], [1e307], [1]).biased(1)


def test_the_complex_ratio_is_the_librarys_as_a_table_an_object_and_a_picture(tmp_path):
    arguments = "sample", "--of", "z", "-e", "1+i/2", "--steps", 5000, "--bins", 4
    arguments += "--region", 0, 2, -1, "3/2"
    same = nhdash.ratios("phase", 1 + 0.5j, 5000, of="z", region=(0, 2, -1, 1.5), bins=4)
    rows = table(*arguments, "--format", "csv")
    assert {name: [float(row[name]) for row in rows] for name in rows[0]} == (
        same.to_pandas().to_dict("list")
    )
    printed = json.loads(support.nhdash(*arguments).stdout)
    assert (printed["region"], printed["outside"]) == ([0, 2, -1, 1.5], same.outside)
    assert (printed["counts"], printed["gamma"]) == (same.counts.tolist(), same.gamma.value)
    assert support.nhdash(*arguments, "-o", tmp_path / "z.svg").returncode == 0
    assert {"Re z", "Im z"} <= set(svg_texts((tmp_path / "z.svg").read_bytes()))
    assert "cannot go with --of z" in refusal(*arguments, "--focused")
    assert "give a window" in refusal("sample", *arguments[3:])


def test_the_potential_is_that_of_the_eigenvalues_of_the_same_ring():
    chain = "--size", 20, "--bias", 0.3, "--ring", "--seed", 2
    rows = table("plane", "--of", "potential", "--pixels", 4, *chain)
    values = nhdash.spectrum(nhdash.chain(bias=0.3), 20, ring=True, seed=2).eigenvalues
    for row in rows:
        distances = np.abs(complex(float(row["real"]), float(row["imag"])) - values)
        assert float(row["potential"]) == pytest.approx(np.log(distances).mean())
