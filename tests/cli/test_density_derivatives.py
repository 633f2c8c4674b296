import numpy as np
import openpyxl
import pytest

from tests.support import nhdash, reference, refusal, table

OLD = ["energy", "r", "density", "cdf", "density_error", "cdf_error"]
NEW = ["slope", "curvature", "slope_error", "curvature_error"]


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_derivatives_of_p():
    truth = reference("p_derivatives")
    points = [f"--r=(0.7+sqrt(4.49))/2+({offset})" for offset in truth["offset"]]
    rows = table("density", "-e", 0.7, "--derivatives", *points)
    assert list(rows[0]) == OLD + NEW
    for name, good_to in ("density", 2e-8), ("slope", 1e-5), ("curvature", 5e-3):
        assert column(rows, name) == pytest.approx(truth[name], abs=good_to)


def test_the_linearised_map_takes_negative_points():
    truth = reference("linear")[[2, 0, 4, 8]]
    options = "--r", -0.001, "--range", -0.1, 0.1, 3
    rows = table("density", "-e", 1.7, "--linear", "--derivatives", *options)
    assert column(rows, "r") == pytest.approx(truth["s"])
    for name, good_to in ("density", 1e-8), ("slope", 1e-5), ("curvature", 0.5):
        assert column(rows, name) == pytest.approx(truth[name], abs=good_to)


def test_the_linearised_map_is_shown_whole_and_named_in_the_settings(tmp_path):
    rows = table("density", "-e", 1, "--linear")
    assert list(rows[0]) == OLD
    assert column(rows, "cdf")[[0, -1]] == pytest.approx([0, 1], abs=1e-9)
    nhdash("density", "-e", 1, "--linear", "--r", 0, "-o", tmp_path / "x.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "x.xlsx")
    assert ("linear", True) in [row[:2] for sheet in sheets for row in sheet.values]


@pytest.mark.parametrize(
    ("options", "label"),
    [("-e 1.7 --linear", "density of s"), ("-e 1e3 --r 1000.001", "d²P/dr²")],
)
def test_plots(options, label, tmp_path):
    done = nhdash("density", "--derivatives", *options.split(), "-o", tmp_path / "x.svg")
    assert done.returncode == 0, done.stderr
    assert label in (tmp_path / "x.svg").read_text(encoding="utf-8")
    assert ("too fine to resolve" in done.stderr) == ("1e3" in options)


def test_the_linearised_map_is_refused_at_zero_energy():
    assert "no density" in refusal("density", "-e", 0, "--linear")


def test_a_close_up_has_even_rows_with_the_curvature():
    rows = table("closeup", "-e", 1.7)
    assert list(rows[0])[5:] == ["slope_error", "curvature", "curvature_error"]
    assert column(rows, "offset") == pytest.approx(np.linspace(-0.01, 0.01, 401), abs=1e-12)
    change = np.trapezoid(column(rows, "curvature"), column(rows, "r"))
    assert change == pytest.approx(np.diff(column(rows, "slope")[[0, -1]])[0], rel=0.01)
