import math

import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish, result_of
from nhdash.core.density.closeup import close_up
from nhdash.core.montecarlo import annulus
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.paper import grid, montecarlo
from nhdash.core.solvers import adaptive, edge, spectral, tolerances
from nhdash.core.solvers.forms import ArcsineForm, PanelForm
from nhdash.core.solvers.panels import to_x
from tests.support import reference


def much_finer(energy):
    panels = nhdash.density(energy)._form.panels
    work = adaptive.resolve(panels, energy, lambda now: 3e-8 * now.values.max(), 1e-12, 1)
    return PanelForm.measure(finish(work), energy)


def test_curves_match_the_reference_within_their_own_errors():
    rows = reference("curves")
    table = nhdash.curves(rows["energy"])
    for name, target, good_to in (
        ("gamma", 1e-8, 3e-10),
        ("integrated_dos", 1e-8, 3e-10),
        ("rho", 1e-6, 2e-8),
    ):
        miss = np.abs(getattr(table, name) - rows[name])
        assert miss.max() < target
        assert np.all(miss <= getattr(table, f"{name}_error") + good_to)
    assert table.gamma_error.max() < 1e-8
    assert table.rho_error.max() < 1e-6


@pytest.mark.parametrize("energy", [1.33, 1.55, 1.66, 1.73, 1.77, 1.8])
def test_the_two_solvers_agree_so_there_is_no_seam(energy):
    bulk, (excess, outside, rho, *errors) = nhdash.curves(energy), finish(edge.solve(energy))
    assert abs(bulk.gamma_excess[0] - excess) <= min(bulk.gamma_error[0] + errors[0], 1e-8)
    assert abs(bulk.fraction_outside[0] - outside) <= min(
        bulk.integrated_dos_error[0] + errors[1], 1e-8
    )
    assert abs(bulk.rho[0] - rho) <= min(bulk.rho_error[0] + errors[2], 1e-6)


def test_spectral_errors_cover_the_distance_to_a_larger_basis(monkeypatch):
    # At the last energy, changes of the taper hardly move ρ.
    energies = np.append(np.linspace(0.05, 1.8, 71), 1.6494014)
    table = nhdash.curves(energies)
    monkeypatch.setattr(tolerances, "DIRECT_MOMENTS", 320)
    monkeypatch.setattr(tolerances, "CURVE_MOMENTS", {0.75: 1536})
    better = nhdash.curves(energies)
    for name in ("gamma", "integrated_dos", "rho"):
        assert np.all(
            np.abs(getattr(table, name) - getattr(better, name)) <= getattr(table, f"{name}_error")
        )


def test_the_edge_keeps_its_relative_accuracy():
    rows = reference("edge")
    table = nhdash.curves(rows["energy"])
    assert table.gamma_excess / rows["gamma_excess"] == pytest.approx(1, abs=2e-3)
    assert table.fraction_outside / rows["fraction_outside"] == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("energy", [1.83, 1.93, 1.97, 1.993])
def test_the_edge_obeys_the_identities_that_it_does_not_use(energy):
    step = 0.01 * (2 - energy) ** 1.5
    table = nhdash.curves([energy - step, energy, energy + step])
    excess_slope, outside_slope = (
        column[1] * math.log(column[0] / column[2]) / (2 * step)
        for column in (table.gamma_excess, table.fraction_outside)
    )
    assert energy * excess_slope / table.fraction_outside[1] == pytest.approx(1, abs=2e-3)
    assert outside_slope / (2 * math.pi * energy) / table.rho[1] == pytest.approx(1, abs=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("energy", [1.82, 1.91, 1.96, 1.985])
def test_edge_errors_cover_the_distance_to_a_finer_mesh(energy, monkeypatch):
    values, errors = finish(edge.solve(energy)).reshape(2, 3)
    monkeypatch.setattr(
        edge, "_relative_allowance", lambda tolerance, now: tolerance / 15 * now.values.mean(1)
    )
    assert np.all(np.abs(finish(edge.solve(energy))[:3] - values) <= errors)


def test_beyond_resolution_there_is_a_bound_and_a_flag():
    table = nhdash.curves([1.998, 1.9999])
    assert table.resolved.tolist() == [True, False]
    assert table.gamma_excess[1] == 0 < table.gamma_error[1] == table.gamma_excess[0]


def test_special_energies():
    table = nhdash.curves([2, 1e6, 0, 1e-6, 1e-200, -2, 2j])
    assert table.gamma[:3].tolist() == [math.log(2), math.log(1e6), 0]
    assert table.rho[[0, 1, 5, 6]].tolist() == [0] * 4
    assert table.gamma[3] / 1e-12 == pytest.approx(1 / (2 * math.pi), rel=1e-9)
    assert table.rho[2:5] == pytest.approx(1 / math.pi**2, abs=1e-11)


def test_rho_is_positive_and_adds_up_to_n():
    table = nhdash.curves(np.linspace(0, 1.9, 191))
    from scipy.integrate import simpson

    assert table.rho.min() > 0
    assert simpson(2 * np.pi * table.energy * table.rho, x=table.energy) == pytest.approx(
        1, abs=2e-6
    )


@pytest.mark.parametrize(
    ("energy", "good_to"), [(0.7, 1e-5), (1.2, 1e-5), (1.7, 1.2e-3), (2.2, 2e-2)]
)
def test_density_matches_the_reference(energy, good_to):
    rows, solved = reference("density"), nhdash.density(energy)
    rows = rows[rows["energy"] == energy]
    assert solved.cdf(rows["r"]) == pytest.approx(rows["cdf"], abs=3e-5)
    assert solved.pdf(rows["r"]) == pytest.approx(rows["density"], abs=good_to)


def test_the_close_up_matches_the_reference():
    rows = reference("closeup")
    edges = np.append(rows["r_low"], rows["r_high"][-1])
    for solved in nhdash.density(1.7), nhdash.density(1.7).zoom(edges[[0, -1]]):
        assert solved.bin_means(edges) == pytest.approx(rows["mean_density"], abs=1.5e-4)


def test_a_zoom_matches_the_reference_within_its_own_error():
    rows, centre = reference("p_derivatives"), nhdash.r_plus(0.7)
    r = centre + rows["offset"]
    zoomed = nhdash.density(0.7).zoom((r.min(), r.max()))
    assert np.all(np.abs(zoomed.pdf(r) - rows["density"]) <= zoomed.pdf_error(r) + 1e-8)
    assert zoomed.pdf_error(r).max() < 1e-8


@pytest.mark.parametrize("energy", [0.25, 1.2, 1.7, 1.999, 2.5, 8])
def test_a_zoom_agrees_with_finely_graded_panels(energy):
    """The panels have another variable, mesh and quadrature, and are iterated as a matrix."""
    solved, top = nhdash.density(energy), nhdash.r_plus(energy)
    near = np.outer([-1, 1], np.geomspace(1e-4 / top**6, 0.05, 30)).ravel()

    def allowance(now):
        distance = np.abs((now.edges[1:] + now.edges[:-1]) / 2 - top / (1 + top))
        return now.values.max() * np.clip(3e-4 * distance, 1e-10, 1e-6)

    work = adaptive.resolve(
        solved._form.panels.split(to_x(top + near)), energy, allowance, 1e-12, 1
    )
    other = PanelForm.measure(finish(work), energy)
    zoomed, r = solved.zoom((top - 0.001, top + 0.001)), top + near[np.abs(near) < 0.001]
    miss = np.abs(zoomed.pdf(r) - other.pdf(r))
    assert np.all(miss <= zoomed.pdf_error(r) + other.pdf_error(r))
    assert max(miss.max(), zoomed.pdf_error(r).max()) < 1e-8 * zoomed.pdf(r).max()
    assert np.all(np.abs(zoomed.cdf(r) - other.cdf(r)) <= zoomed.cdf_error(r) + other.cdf_error(r))


@pytest.mark.parametrize("energy", [0.3, 1.7, 30, 100])
def test_a_zoom_holds_for_all_r_and_leaves_the_first_density_alone(energy):
    solved, r = nhdash.density(energy), np.append(np.linspace(*default_window(energy), 200), np.inf)
    before = solved.pdf(r)
    zoomed = solved.zoom((-1, "1/2"))
    assert np.all(np.abs(zoomed.pdf(r) - before) <= solved.pdf_error(r) + zoomed.pdf_error(r))
    assert np.all(np.abs(zoomed.cdf(r) - solved.cdf(r)) <= solved.cdf_error(r))
    assert np.array_equal(solved.pdf(r), before)
    assert np.array_equal(zoomed.zoom((1, 2)).pdf(r), zoomed.pdf(r))


@pytest.mark.parametrize("energy", [0, 1e-200, 0.249, 101, 1e12])
def test_a_zoom_has_nothing_to_refine_at_tiny_and_huge_energies(energy):
    solved = nhdash.density(energy)
    assert solved.zoom((1, 2)) is solved
    with pytest.raises(nhdash.InputError, match="must be below"):
        solved.zoom((2, 1))


@pytest.mark.slow
@pytest.mark.parametrize("energy", [0.3, "1/√2", 1.3, 1.95, 2, 2.5])
def test_close_ups_agree_with_monte_carlo_at_other_energies(energy):
    centre = nhdash.r_plus(energy)
    run = nhdash.sample(energy, 10**9, window=(centre - 0.01, centre + 0.01), bins=100)
    residuals = (run.density - nhdash.density(energy).bin_means(run.edges)) / run.density_error
    assert np.mean(residuals**2) < 1.6


@pytest.mark.slow
@pytest.mark.parametrize("energy", [0.24, 0.3, 0.9, 1.4, 1.7, 2.1, 2.5, 10])
def test_density_errors_cover_the_distance_to_a_finer_mesh(energy):
    solved, better = nhdash.density(energy), much_finer(energy)
    r = np.append(
        np.linspace(*default_window(energy), 500),
        nhdash.r_plus(energy) + np.linspace(-0.01, 0.01, 200),
    )
    assert np.all(np.abs(solved.pdf(r) - better.pdf(r)) <= solved.pdf_error(r))
    assert np.all(np.abs(solved.cdf(r) - better.cdf(r)) <= solved.cdf_error(r))
    assert solved.pdf_error(r).max() < 3e-4


@pytest.mark.parametrize("energy", [5, 7, 8])
def test_density_errors_cover_the_tips_of_the_sharpest_kinks(energy):
    solved, near = nhdash.density(energy), np.geomspace(1e-13, 1e-5, 25)
    r = np.add.outer(list(nhdash.images(energy, 2).values()), [*-near, 0, *near]).ravel()
    fine = solved.derivatives(r)
    assert np.all(np.abs(solved.pdf(r) - fine.pdf) <= solved.pdf_error(r) + fine.pdf_error)


def test_the_limit_at_zero_energy():
    r = np.linspace(0, 10, 101)
    for energy in (0, 1e-6):
        assert nhdash.density(energy).pdf(r) == pytest.approx(4 / np.pi * r / (1 + r**4), abs=1e-9)


def test_large_energies_take_the_arcsine_distribution():
    solved, limit, r = (
        nhdash.density(100),
        ArcsineForm(100),
        100 + np.linspace(-0.99, 0.99, 51) / 100,
    )
    assert np.all(np.abs(limit.pdf(r) - solved.pdf(r)) <= limit.pdf_error(r) + solved.pdf_error(r))
    assert limit.cdf(r) == pytest.approx(solved.cdf(r), abs=2e-5)
    run = nhdash.sample(1e6, 10**7, bins=13)
    assert nhdash.density(1e6).bin_means(run.edges)[2:-2] == pytest.approx(
        run.density[2:-2], rel=0.01
    )


def test_the_cusp_is_round_and_its_top_is_below_r_plus():
    centre = nhdash.r_plus(1.7)
    found = finish(close_up(nhdash.density(1.7), (centre - 0.01, centre + 0.01)))
    assert centre - found.maximum.value == pytest.approx(0.003, abs=3e-4)
    assert np.count_nonzero(np.diff(np.sign(found.slope))) == 1, "it rings"
    r = found.maximum.value + np.linspace(-3e-4, 3e-4, 601)
    assert (
        abs(r[much_finer(1.7).pdf(r).argmax()] - found.maximum.value) < found.maximum.error < 1e-4
    )


@pytest.mark.parametrize("point", ["r₊", "T₋r₊"])
@pytest.mark.parametrize("energy", [0.3, 1.2, 1.7, 2.5])
def test_the_deepest_zoom_shows_a_smooth_slope(energy, point):
    centre = nhdash.images(energy)[point]
    found = finish(close_up(nhdash.density(energy), (centre - 5e-6, centre + 5e-6)))
    assert np.abs(np.diff(found.slope, 2)).max() < 1e-3 * np.ptp(found.slope) + 1e-8
    assert found.slope.mean() == pytest.approx((found.pdf[-1] - found.pdf[0]) / 1e-5, rel=1e-3)
    assert found.maximum is None


def test_long_work_can_be_nested():
    def outer():
        yield 10 * (yield from result_of([None, 1, 0.5, None]))

    assert list(outer()) == [None, None, None, None, 5], "inner results stay inside"


@pytest.mark.parametrize(
    ("work", "arguments"),
    [
        (spectral.solve, (np.array([0.5, 1.2]),)),
        (edge.solve, (1.85,)),
        (grid.solve, (1.2, 0.025)),
        (annulus.estimate, (1.2, 1000, 0, 0.025)),
        (montecarlo.estimate, (1.2, 1000, 0)),
    ],
)
def test_a_solver_pauses_and_yields_no_result_but_its_own(work, arguments):
    *pauses, result = work(*arguments)
    assert pauses
    assert all(pause is None for pause in pauses)
    assert np.isfinite(result).all()
