"""What the page and the README say in words must hold for the numbers beside it."""

import re

import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish
from nhdash.core.density.closeup import close_up, window_around
from nhdash.core.drawing import density_curve
from nhdash.files.lessons import tour
from nhdash.notebook import Dashboard, charts
from nhdash.tabs.methods.model import verdict
from nhdash.tabs.overview.charts import density_chart
from nhdash.tabs.questions.charts import edge_chart
from tests.support import ROOT, reference

DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


@pytest.mark.parametrize("energy", [10, 50, 101])
def test_a_maximum_within_its_error_of_the_point_is_given_no_side(energy):
    board = Dashboard(tab="microscope", E=energy, steps=1000).wait()
    assert not re.search("below|above", charts(board)["closeup"].summary)
    assert not re.search(r"[1-9]", board.tab.readouts().get("maximum − r₊", ""))


def test_an_empty_histogram_is_not_compared():
    board = Dashboard(tab="microscope", width=1e-5, steps=1000, estimator="counting").wait()
    assert board.tab.readouts()["χ² per bin"] == "–"
    assert "Too few steps" in board.tab.remarks()[0]
    assert "bins" not in [
        layer.name for layer in charts(board)["residuals"].layers if layer.in_legend
    ]


def test_a_dozen_counts_a_bin_do_not_inflate_chi_squared():
    board = Dashboard(
        tab="microscope", E=1.99, point="T-r+", width=1e-5, steps=10**8, estimator="counting"
    ).wait()
    shown = board.tab.readouts()
    assert shown["expected by chance"] == "1 ± 0.14"
    assert float(shown["χ² per bin"]) == pytest.approx(1, abs=2 * 0.14)


@pytest.mark.parametrize(
    ("energy", "cusps"),
    [(0, ""), (0.01, ""), (0.7, ""), (1.2, "r₊ and at T₋r₊"), (3, "r₊ and at T₋r₊")],
)
def test_the_summary_speaks_of_cusps_only_where_the_curve_has_a_corner(energy, cusps):
    summary = density_chart(energy, None, finish(density_curve(energy))).summary
    assert "".join(re.findall(r"cusp at (.*?)\.", summary)) == cusps


def test_the_edges_summary_reads_its_number_from_the_table():
    row = reference("edge")[0]
    summary = edge_chart(nhdash.curves(row["energy"]), 1).summary
    assert f"E = {row['energy']:g}, 1 − N is {row['fraction_outside']:.1e}" in summary


@pytest.mark.parametrize(("energy", "rough"), [(0, False), (0.4, False), (1.5, True), (1e6, True)])
def test_the_series_is_called_rough_where_it_is(energy, rough):
    assert bool(Dashboard(tab="series", E=energy).wait().tab.remarks()) == rough


def test_methods_says_what_the_public_tables_show():
    energies = np.arange(1, 40) / 20
    grid, series = (nhdash.curves(energies, name, order=8) for name in ("paper-grid", "series"))
    said = charts(Dashboard(tab="methods", effort=1000).wait())["rho-errors"].summary
    digit, power, reach = re.search(
        r"Second is the paper's grid \((\d)×10⁻(.)\).*=.(.*)\.", said
    ).groups()
    assert f"{np.median(grid.rho_error):.0e}" == f"{digit}e-0{int(power.translate(DIGITS))}"
    better = series.rho_error < grid.rho_error
    assert (
        better[energies <= float(reach)].all() and not better[energies > float(reach) + 0.2].all()
    )


@pytest.mark.parametrize(
    ("sizes", "said"),
    [
        ((1, 9, 90, 900, np.nan), r"solver \S+ wins. Second is spike-free Monte Carlo \S+\.$"),
        ((1, 15, 90, 10, 900), r"wins. Too close .* are the paper's grid \S+ and spike-free \w"),
        ((3, 90, 900, 2, 900), r"the paper's grid \S+ and the solver \S+ tie. Second is spike"),
    ],
)
def test_methods_ranks_only_errors_that_clearly_differ(sizes, said):
    energies = np.arange(1, 40) / 20
    names = "solver", "monte-carlo", "paper-monte-carlo", "paper-grid", "series"
    errors = {
        name: (energies, np.full(39, 1e-6 * size)) for name, size in zip(names, sizes, strict=True)
    }
    assert re.search(said, verdict("rho", errors))


def test_the_tours_numbers_are_the_computed_ones():
    answers = " ".join(lesson.answer for lesson in tour())
    fixed = nhdash.r_plus(1.7)
    top = finish(close_up(nhdash.density(1.7), window_around(fixed, 0.02))).maximum
    assert f"greatest {fixed - top.value:.3f} <em>below</em>" in answers
    assert f"maximum is at {nhdash.peak().energy.value:.5f}" in answers
    lower = 1 - nhdash.curves("2/√3").rho[0] / nhdash.peak().rho.value
    assert f"differ by only {100 * lower:.1f} %" in answers
    least = np.abs(nhdash.series().partial_sums(0.4)[0] - nhdash.curves(0.4).gamma).min()
    assert round(np.log10(least)) == -8
    assert "about 10⁻⁸" in answers
    assert f"{[each for each in nhdash.resonances() if each.leading][2].energy:.3f} is" in answers


def test_the_readmes_accuracy_covers_the_solvers_own_estimates():
    text = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    claimed = re.search(r"γ to (\S+), N to (\S+) and ρ to (\S+)\. ", text).groups()
    table = nhdash.curves([*np.arange(150, 181) / 100, 1.8001, 1.8025, 1.805, 1.81, 1.83])
    worst = [table.gamma_error.max(), table.integrated_dos_error.max(), table.rho_error.max()]
    assert all(np.array(worst) <= np.array(claimed, float))
