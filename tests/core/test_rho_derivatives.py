import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish
from nhdash.core.solvers import edge, tolerances
from nhdash.core.solvers.spectral import BLEND_WIDTH
from tests.support import reference

NEW = ["rho_slope", "rho_curvature", "rho_slope_error", "rho_curvature_error"]


def values(table):
    return np.array([table.rho_slope, table.rho_curvature])


def errors(table):
    return np.array([table.rho_slope_error, table.rho_curvature_error])


def test_they_match_the_reference_within_their_own_errors():
    rows = reference("rho_derivatives")
    table = nhdash.curves(rows["energy"], derivatives=True)
    miss = np.abs(values(table) - [rows["rho_slope"], rows["rho_curvature"]])
    assert np.all(np.maximum(miss, errors(table)) < [[1e-4], [0.02]])
    assert np.all(miss <= errors(table) + np.array([[1e-5], [3e-3]]))


def test_small_energies_match_the_exact_series():
    energies, series = np.array([0, 1e-9, 1e-3, 0.05, 0.1, 0.104, 0.11, 0.15]), nhdash.series(28)
    coefficients = np.zeros(27)
    coefficients[series.powers - 2] = series.rho_coefficients
    exact = [np.polynomial.Polynomial(coefficients).deriv(n)(energies) for n in (1, 2)]
    table = nhdash.curves(energies, derivatives=True)
    assert np.all(np.abs(values(table) - exact) <= errors(table))
    assert errors(table).max() < 1e-6


@pytest.mark.slow
def test_errors_cover_the_distance_to_a_larger_basis(monkeypatch):
    energies = np.random.default_rng(0).uniform([0.1, 1.4], [1.4, 1.83], (14, 2)).ravel()
    table = nhdash.curves(energies, derivatives=True)
    monkeypatch.setattr(tolerances, "DERIVATIVE_MOMENTS", {0.4: 768, 1: 2304})
    better = nhdash.curves(energies, derivatives=True)
    assert np.all(np.abs(values(table) - values(better)) <= errors(table))


def test_the_two_solvers_agree_where_they_meet():
    table = nhdash.curves(1.83, derivatives=True)
    other, other_errors = finish(edge.solve(1.83, derivatives=True))[6:].reshape(2, 2, 1)
    assert np.all(np.abs(values(table) - other) <= errors(table) + other_errors)
    assert np.all(other_errors < [[1e-4], [0.02]])


@pytest.mark.parametrize("energy", [1.835, 1.87, 1.92, 1.97])
def test_near_the_edge_they_are_differences_of_rho_on_other_meshes(energy):
    step = 0.02 * (2 - energy) ** 1.5
    below, above = np.log(nhdash.curves([energy - step, energy + step]).rho)
    table = nhdash.curves(energy, derivatives=True)
    first, second = (above - below) / (2 * step), (above + below - 2 * np.log(table.rho)) / step**2
    expected = table.rho * np.vstack([first, second + first**2])
    assert np.all(np.abs(values(table) - expected) <= errors(table))


@pytest.mark.parametrize("change", [0.1, 0.5, 0.75, 0.85, 1.09, 1.35, 1.8, 1.83])
def test_nothing_jumps_where_one_method_gives_way_to_another(change):
    for energy in (change, change + BLEND_WIDTH):
        table = nhdash.curves(energy + np.array([-1e-11, 1e-11]), derivatives=True)
        assert np.all(np.abs(np.diff([table.rho, *values(table)])) < [[1e-11], [1e-9], [1e-6]])


def test_rho_is_smooth_across_the_change_of_solver():
    table = nhdash.curves(1.8 + 1e-5 * np.arange(-4, 5), derivatives=True)
    assert np.diff(table.rho) / 1e-5 == pytest.approx(table.rho_slope[1:], abs=1e-4)


def test_the_other_columns_are_unchanged_and_the_new_ones_follow():
    energies = [1.86, 3, 0.3, 1.805, 2, 0.3, 1e12]
    plain, table = nhdash.curves(energies), nhdash.curves(energies, derivatives=True)
    assert list(table.columns()) == [*plain.columns(), *NEW]
    for name, column in plain.columns().items():
        assert np.array_equal(getattr(table, name), column)
    assert not np.any([values(table[table.energy >= 2]), errors(table[table.energy >= 2])])
    joined = type(table).join([type(table).EMPTY, table[2], table[:1]])
    assert joined.rho_slope.tolist() == table.rho_slope[[2, 0]].tolist()
    assert repr(joined) == "<CurvesWithDerivatives rows=2, energy=0.3 to 1.86, unresolved=0>"


def test_beyond_resolution_there_is_a_bound(monkeypatch):
    monkeypatch.setattr(edge, "RESOLVED_UP_TO", 1.95)  # the real limit takes seconds
    table = nhdash.curves([1.95, 1.96], derivatives=True)
    assert table.resolved.tolist() == [True, False]
    assert values(table)[:, 1].tolist() == [0, 0]
    assert errors(table)[:, 1].tolist() == np.abs(values(table)[:, 0]).tolist()
    assert table.rho_error[1] == table.rho[0]


def test_only_the_solver_gives_them():
    with pytest.raises(nhdash.InputError, match="only the method solver"):
        nhdash.curves(1, "series", derivatives=True)
