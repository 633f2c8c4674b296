"""P′ and P″, against the reference, the other solvers and exact limits."""

import numpy as np
import pytest
from numpy.polynomial import legendre

import nhdash
from nhdash.computing.results import finish
from nhdash.core.density.closeup import close_up, window_around
from nhdash.core.density.distribution import outline
from nhdash.core.density.invariant import refine_density
from nhdash.core.montecarlo.sample import default_window
from nhdash.core.solvers import adaptive, fine, spectral
from nhdash.core.solvers.forms import ArcsineForm, PanelForm
from nhdash.core.solvers.panels import to_x
from tests.support import reference

TARGETS = np.array([1e-6, 1e-3, 1e-2])


def rows(found):
    return (
        np.array([found.pdf, found.slope, found.curvature]),
        np.array([found.pdf_error, found.slope_error, found.curvature_error]),
    )


def differences(pdf, r, step):
    """A function and two derivatives, by five-point differences."""
    weights = np.array([[0, 0, 12, 0, 0], [1, -8, 0, 8, -1], [-1, 16, -30, 16, -1]]) / 12
    return weights @ pdf(r + step * np.arange(-2, 3)[:, None]) / step ** np.arange(3)[:, None]


def test_they_match_the_reference():
    table = reference("p_derivatives")
    values, errors = rows(nhdash.density(0.7).derivatives(nhdash.r_plus(0.7) + table["offset"]))
    truth = np.array([table["density"], table["slope"], table["curvature"]])
    assert np.all(np.abs(values - truth) <= errors + np.array([[1e-8], [1e-5], [5e-3]]))


@pytest.mark.parametrize("energy", [0, 1e-7])
def test_the_limit_at_zero_energy(energy):
    r = np.append(np.linspace(0, 6, 61), [1e-12, 1e-7, 1e-5, 1e-3, 1e3, 1e20])
    values, errors = rows(nhdash.density(energy).derivatives(r))
    base = 1 + r**4
    truth = [r / base, (1 - 3 * r**4) / base**2, 4 * r**3 * (3 * r**4 - 5) / base**3]
    assert np.all(np.abs(values - 4 / np.pi * np.array(truth)) <= errors)
    assert np.all(errors.max(axis=1) < TARGETS * np.abs(values).max(axis=1))


@pytest.mark.parametrize("energy", [0.2, 0.249, 0.25, 0.35, 0.45])
def test_the_errors_cover_many_legendre_moments(energy):
    moments = finish(spectral._solve_by_iteration(np.array([energy]), 1024, 0))[0][0]
    series = np.append(1, moments * spectral.taper(1024)) * (2 * np.arange(1025) + 1)

    def pdf(r):
        return 2 * legendre.legval((r * r - 1) / (r * r + 1), series) * r / (1 + r * r) ** 2

    r = np.linspace(0, 4, 201)
    values, errors = rows(nhdash.density(energy).derivatives(r))
    good_to = np.array([[1e-9], [1e-7], [3e-5]])  # the series and its differences
    assert np.all(np.abs(values - differences(pdf, r, 5e-4)) <= errors + good_to)


@pytest.mark.parametrize(
    ("energy", "point"),
    [(1, "r₊"), (1.2, "r₊"), (1.5, "T₋r₊"), (1.7, "r₊"), (1.9, "r₊"), (2, "T₋r₊"), (2.5, "r₊")],
)
def test_they_match_differences_of_finely_graded_panels(energy, point):
    """The panels have another variable, mesh and quadrature, and are iterated as a matrix."""
    solved, top = nhdash.density(energy), nhdash.r_plus(energy)
    scale = top**-14  # the curvature peaks within about a⁶ of r₊
    near = np.outer([-1, 1], np.geomspace(scale / 4, 0.05, 30)).ravel()
    panels = solved._form.panels.split(to_x(top + near))

    def allowance(now):
        distance = np.abs((now.edges[1:] + now.edges[:-1]) / 2 - top / (1 + top))
        return now.values.max() * np.clip(3e-5 * distance, 3e-12, 1e-6)

    other = PanelForm.measure(finish(adaptive.resolve(panels, energy, allowance, 1e-12, 1)), energy)
    r = nhdash.images(energy)[point] + scale * np.array([-100, -10, -3, -1, 0, 1, 3, 10, 100]) / 2
    values, _ = rows(solved.derivatives(r))
    miss = np.abs(values - differences(other.pdf, r, scale / 12)).max(axis=1)
    assert np.all(miss < TARGETS / 10 * np.abs(values).max(axis=1))


@pytest.mark.slow
@pytest.mark.parametrize("energy", [0.3, "1/√2", 1.1, 1.5, 1.8, 1.999, 2.2, 2.5, 3, 8, 12, 60])
def test_the_errors_meet_the_targets_and_those_of_a_rougher_solve_cover(energy):
    solved = nhdash.density(energy)
    r = finish(outline(solved, default_window(solved.energy))).r
    values, errors = rows(solved.derivatives(r))
    if solved.energy <= 3:
        assert np.all(errors.max(axis=1) < TARGETS * np.abs(values).max(axis=1))
    rough = finish(fine.refine(solved._form.panels, solved.energy, tolerance=3e-12))
    rough_values, rough_errors = rough.derivatives(r)
    assert np.all(np.abs(values - rough_values) <= errors + rough_errors)
    better = finish(refine_density(solved))
    assert np.all(np.abs(better.cdf(r) - solved.cdf(r)) <= solved.cdf_error(r))


def test_the_arcsine_distributions_errors_cover_the_solver():
    r = 100 + np.linspace(-1.2, 1.2, 2401) / 100
    values, errors = rows(nhdash.density(100).derivatives(r))
    limit, limit_errors = ArcsineForm(100).derivatives(r)
    assert np.all(np.abs(values - limit) <= errors + limit_errors)
    assert np.median(limit_errors[2] / (np.abs(limit[2]) + 1)) < 0.01


@pytest.mark.parametrize("energy", [30, 1e3])
def test_a_peak_too_sharp_for_double_precision_has_an_infinite_error(energy):
    found = nhdash.density(energy).derivatives([nhdash.r_plus(energy), energy])
    assert found.curvature_error[0] == np.inf
    assert found.curvature_error[1] < 1e-3 * found.curvature[1]


def test_shapes_are_kept_and_bad_points_refused():
    solved = nhdash.density(1.2)
    assert solved.derivatives(np.ones((2, 3))).slope_error.shape == (2, 3)
    assert isinstance(solved.derivatives("1/2").curvature, float)
    assert np.isfinite(rows(solved.derivatives([0, 1e-300, np.inf]))).all()
    assert repr(solved.derivatives([])) == "<Derivatives points=0>"
    with pytest.raises(nhdash.InputError, match="outside the range"):
        solved.derivatives(-1)


@pytest.mark.parametrize("width", [10, 0.02, 1e-5])
@pytest.mark.parametrize("energy", [1.2, 1.9, 2.2])
def test_straight_lines_through_a_close_up_follow_each_curve(energy, width):
    solved, centre = nhdash.density(energy), nhdash.r_plus(energy)
    found = finish(close_up(solved, window_around(centre, width)))
    r = centre + np.outer([-1, 1], np.geomspace(1e-8, min(width / 2, 1.7), 500)).ravel()
    for drawn, truth in zip(rows(found)[0], rows(solved.derivatives(r))[0], strict=True):
        assert np.abs(np.interp(r, found.r, drawn) - truth).max() < 3e-3 * np.ptp(drawn)


@pytest.mark.parametrize("point", ["r₊", "T₋r₊"])
@pytest.mark.parametrize("energy", [0.3, 1.2, 1.7, 2.2])
def test_the_deepest_zoom_has_no_false_spike_in_the_curvature(energy, point):
    found = finish(
        close_up(nhdash.density(energy), window_around(nhdash.images(energy)[point], 1e-5))
    )
    assert len(found.r) == 401
    assert np.abs(np.diff(found.curvature, 2)).max() < 2e-3 * np.ptp(found.curvature)
    assert np.trapezoid(found.curvature, found.r) == pytest.approx(
        found.slope[-1] - found.slope[0], rel=1e-4
    )


@pytest.mark.parametrize("energy", [0, 2, 99, 101, 1e7])
def test_a_close_up_works_at_any_energy(energy):
    solved = nhdash.density(energy)
    for width in 1e-5, 10:
        found = finish(close_up(solved, window_around(nhdash.r_plus(energy), width)))
        values, errors = rows(found)
        assert np.isfinite(values).all() and np.all(errors >= 0) and found.pdf.max() > 0
