"""`nhdash spectrum` with a user's matrix, with errors, and with the summed profile."""

from dataclasses import replace

import numpy as np
import pytest

from nhdash import spectrum
from nhdash.chains.models.chain import chain
from nhdash.charts.images import to_image
from nhdash.cli.charts import spectrum_chart
from nhdash.computing.random import generator
from tests.support import ROOT, nhdash, refusal, sheets, svg_texts, table

SKIN = ROOT / "examples" / "skin.csv"


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_the_skin_effect_leaves_the_eigenvalues_real():
    rows = table("spectrum", "--matrix", SKIN, "--errors")
    assert list(rows[0]) == ["real", "imag", "error"]
    exact = 2 * np.sqrt(1.75) * np.cos(np.arange(200, 0, -1) * np.pi / 201)
    assert column(rows, "real") == pytest.approx(exact, abs=1e-12)
    assert not column(rows, "imag").any()
    assert 0 < column(rows, "error").max() < 1e-10


def test_a_biased_ring_from_standard_input(tmp_path):
    arguments = "--matrix", "-", "--ring", "--bias", 0.2, "-o", tmp_path / "x.xlsx"
    done = nhdash("spectrum", *arguments, input=SKIN.read_text())
    assert (done.returncode, done.stderr) == (0, "")
    (header, *rows), settings = sheets((tmp_path / "x.xlsx").read_bytes())
    waves = np.exp(0.2 + 2j * np.pi * np.arange(200) / 200)
    distances = np.abs(np.array(rows) @ [1, 1j] - (1.75 * waves + 1 / waves)[:, None])
    assert header == ("real", "imag") and distances.min(axis=1).max() < 1e-11
    assert (settings["matrix"], settings["bias"], settings["size"]) == ("standard input", 0.2, 200)


def test_a_models_errors_follow_its_columns(tmp_path):
    nhdash("spectrum", "--size", 8, "--model", "hn-box", "--errors", "-o", tmp_path / "x.xlsx")
    (header, *rows), settings = sheets((tmp_path / "x.xlsx").read_bytes())
    assert header == ("real", "imag", "error")
    assert [row[2] for row in rows] == pytest.approx(spectrum("hn-box", 8).errors, 1e-9, 0)
    assert list(settings)[2:6] == ["command", "model", "parameter", "bias"]


def test_the_profile_is_the_mean_over_chains():
    arguments = "--size", 12, "--model", "hn-box", "--bias", 0.2, "--chains", 2, "--profile"
    rows = table("spectrum", *arguments)
    matrices = (chain("hn-box", bias=0.2).matrix(generator(0, k), 12) for k in range(2))
    states = np.hstack([np.linalg.eig(matrix.to_sparse().toarray())[1] for matrix in matrices])
    assert list(rows[0]) == ["site", "weight"] and column(rows, "site").tolist() == [*range(12)]
    assert column(rows, "weight") == pytest.approx(
        np.sum(np.abs(states) ** 2, axis=1) / 2, abs=1e-8
    )


def test_a_plot_names_the_file_as_it_is(tmp_path):
    path = tmp_path / "a$^$b.csv"
    path.write_bytes(SKIN.read_bytes())
    done = nhdash("spectrum", "--matrix", path, "--profile", "-o", tmp_path / "x.svg")
    assert done.returncode == 0, done.stderr
    assert "Summed profile: a$^$b.csv" in svg_texts((tmp_path / "x.svg").read_bytes())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "--size N"),
        (["--matrix", SKIN, "--model", "phase", "--seed", 0], "--model and --seed cannot go"),
        (["--size", 5, "--errors", "--profile"], "cannot go with --profile"),
        (["--matrix", "missing.csv"], "cannot read missing.csv"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in refusal("spectrum", *arguments)


def eigenvalues_chart(label, values, show_far):
    return spectrum_chart(label, replace(spectrum("sign", 2), eigenvalues=values), show_far)


@pytest.mark.parametrize(("scale", "count"), [(1e-300, 50), (1e-9, 7000), (1, 50), (1e306, 7000)])
def test_the_axes_fit_eigenvalues_of_any_scale(scale, count):
    values = scale * (5 + np.exp(2j * np.pi * np.arange(count) / count))
    chart = eigenvalues_chart("a circle", values, False)
    unit = float(chart.x.label.partition(" / ")[2] or 1)
    assert np.multiply(chart.x.limits, unit / scale) == pytest.approx((3.78, 6.18), abs=0.01)
    assert np.multiply(chart.y.limits, unit / scale) == pytest.approx((-1.2, 1.2), abs=0.01)
    assert chart.title == "Eigenvalues: a circle"
    assert chart.title in svg_texts(to_image([chart], "svg"))


def test_far_eigenvalues_are_counted_or_shown():
    values = np.append(np.linspace(-2, 2, 100), [-500, 90j])
    trimmed, whole = (eigenvalues_chart("x", values, far) for far in (False, True))
    assert (trimmed.title, trimmed.x.limits) == ("Eigenvalues: x (2 lie outside)", (-2.5, 2.5))
    assert whole.title == "Eigenvalues: x" and whole.x.limits[0] < -500
    for value in (0j, 7 + 0j):
        low, high = eigenvalues_chart("x", np.array([value]), True).x.limits
        assert low < value.real < high


def test_eigenvalues_far_from_zero_are_told_apart():
    chart = eigenvalues_chart("x", 1e9 + np.linspace(-2, 2, 9, dtype=complex), True)
    assert chart.x.limits == (1e9 - 2.5, 1e9 + 2.5)
