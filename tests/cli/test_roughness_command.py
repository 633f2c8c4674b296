import pytest

import nhdash
from nhdash.cli.charts import roughness_plot
from tests import support
from tests.support import reference, sheets, svg_texts, table

COLUMNS = ["energy", "r", "width", "roughness", "roughness_error", "slope", "slope_error"]


@pytest.mark.parametrize("at", ["T-r+", "T₋r₊", "0.6338096210309399"])
def test_a_point_is_an_image_or_a_number_and_widths_repeat(at):
    rows = table("roughness", "-e", 1.2, "--at", at, "--width", "0,02", "--width", "1/10")
    truth = reference("roughness")[[16, 19]]
    assert list(rows[0]) == COLUMNS == list(nhdash.roughness(1.2, at, 0.1).to_pandas())
    for name in COLUMNS[:4]:
        assert [float(row[name]) for row in rows] == pytest.approx(truth[name], rel=1e-4)


def test_the_linearised_map_is_measured_at_zero_and_the_verdict_is_said(tmp_path):
    done = support.nhdash("roughness", "-e", 1.7, "--linear", "-o", tmp_path / "rough.xlsx")
    rows, settings = sheets((tmp_path / "rough.xlsx").read_bytes())
    found = nhdash.roughness(1.7, 0, linear=True)
    assert [row[3] for row in rows[1:]] == pytest.approx(found.roughness, rel=1e-12, abs=0)
    assert (settings["of"], settings["at"]) == ("linear", 0)
    assert "the density is smooth but not analytic" in done.stderr
    assert f"bend is {found.bend}" in done.stderr


def test_rho_reports_each_width_as_it_comes_from_coarse_to_fine():
    widths = "--width", 0.02, "--width", 0.03
    done = support.nhdash("roughness", "-e", 1.36, "--of", "rho", *widths)
    first, second, _ = done.stderr.splitlines()
    assert first.startswith("nhdash: width 0.03: ") and second.startswith("nhdash: width 0.02: 6.6")
    assert done.stdout.splitlines()[2].startswith("1.36,nan,0.02,6.6")


def test_the_plot_shows_the_table(tmp_path):
    assert support.nhdash("roughness", "-e", 1.5, "-o", tmp_path / "rough.svg").returncode == 0
    texts = svg_texts((tmp_path / "rough.svg").read_bytes())
    assert {"Roughness of P(r = 2) at E = 1.5", "predicted parabola", "error floor"} <= set(texts)
    found = nhdash.roughness(1.5)
    assert roughness_plot(found).layers[-1].y.tolist() == found.roughness[:-2].tolist()
