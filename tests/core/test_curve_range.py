import math

import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish
from nhdash.core.curves.refine import solve_range

ERRORS = {
    "gamma_excess": "gamma_error",
    "fraction_outside": "integrated_dos_error",
    "rho": "rho_error",
    "rho_slope": "rho_slope_error",
    "rho_curvature": "rho_curvature_error",
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("low", "high", "derivatives"),
    [(0, 1.2, False), (1.48, 1.53, True), (1.75, 1.85, True), (1.9, 1.97, False)],
)
def test_a_line_through_the_rows_is_within_two_pixels_of_the_solver(low, high, derivatives):
    stages = [stage for stage in solve_range(low, high, derivatives) if stage is not None]
    assert all(np.all(np.diff(stage.energy) > 0) for stage in stages)
    table = stages[-1]
    assert table.energy[[0, -1]].tolist() == [low, high]
    truth = nhdash.curves(np.random.default_rng(0).uniform(low, high, 8), derivatives=derivatives)
    for name in ("gamma", "rho", "rho_slope", "rho_curvature")[: 4 if derivatives else 2]:
        drawn = np.interp(truth.energy, table.energy, getattr(table, name))
        assert np.abs(drawn - getattr(truth, name)).max() < np.ptp(getattr(table, name)) / 250


@pytest.mark.parametrize(("low", "high", "derivatives"), [(1.75, 1.85, True), (1.9, 1.97, False)])
def test_the_errors_of_interpolated_rows_cover_the_solver(low, high, derivatives):
    rows = finish(solve_range(low, high, derivatives))[90::130]
    truth = nhdash.curves(rows.energy, derivatives=derivatives)
    for name in ERRORS.keys() & rows.columns():
        allowed = getattr(rows, ERRORS[name]) + getattr(truth, ERRORS[name])
        assert np.all(np.abs(getattr(rows, name) - getattr(truth, name)) <= allowed)
        assert np.all(allowed < 0.1 * np.abs(getattr(truth, name)))


@pytest.mark.parametrize("centre", [0.75, 1.09, 1.8, 1.84])
def test_the_closest_zoom_shows_straight_lines(centre):
    table = finish(solve_range(centre - 5e-7, centre + 5e-7, True))
    for column in (table.gamma, table.rho, table.rho_slope, table.rho_curvature):
        straight = np.interp(table.energy, table.energy[[0, -1]], column[[0, -1]])
        assert np.abs(column - straight).max() < np.ptp(column) / 500


@pytest.mark.slow
def test_the_widest_range_has_the_band_the_edge_and_the_logarithm():
    table = finish(solve_range(0, 1e12, False))
    assert table.energy[[0, -1]].tolist() == [0, 1e12]
    assert table.gamma[-1] == math.log(1e12)
    assert np.diff(table.energy[table.energy <= 2]).max() < 0.06
    unresolved = (table.energy > 1.998) & (table.energy < 2)
    assert unresolved.any()
    assert np.array_equal(~table.resolved, unresolved)
    assert not finish(solve_range(1.9985, 1.999, False)).resolved.any()


@pytest.mark.parametrize("ends", [(1, 1), (2, 1), (-1, 1), (0, 2e12), (0, math.nan)])
def test_a_bad_range_is_refused(ends):
    with pytest.raises(nhdash.InputError):
        finish(solve_range(*ends, False))
