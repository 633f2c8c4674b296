"""P after n steps, and the variance of log|ψ|, against tables, formulas and simulated chains."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import spence

import nhdash
from nhdash.cli.charts import curves_charts, stepped_chart
from nhdash.computing.results import finish
from nhdash.core import methods
from nhdash.core.curves import variance
from nhdash.core.density import stepped
from nhdash.core.density.invariant import draft_edges
from nhdash.core.solvers import first_steps, tolerances
from tests.support import reference, refusal, table


def simulate(energy, start, steps, chains, seed=1):
    """The ratios after each step, from the map as it is defined."""
    rng, r = np.random.default_rng(seed), np.full(chains, float(start))
    for _ in range(steps):
        r = np.abs(1 / r + energy * np.exp(1j * rng.uniform(0, 2 * np.pi, chains)))
        yield r


def test_the_integrals_match_the_reference():
    for energy, start, after, r, cdf in reference("first_steps"):
        solved = nhdash.density(energy, start=start, after=after)
        assert solved.cdf(r) == pytest.approx(cdf, abs=2e-7)
        assert solved.cdf_error(r) < 1e-7


@pytest.mark.parametrize(
    ("energy", "start", "after"),
    [
        (0.05, 1, 2), (0.05, 3, 7), (0.05, 20, 4), (0.05, 0.3, 201), (1, 1, 3), (1, 1, 6),
        (0.7, 1e-4, 3), (2, 0.5, 4), (10, 1e4, 2), (10, 0.1, 3), (10, 1, 5), (1e-3, 1, 9),
    ],
)  # fmt: skip
def test_simulated_chains_have_the_same_distribution(energy, start, after):
    *_, ratios = simulate(energy, start, after, chains := 40_000)
    fractions = np.linspace(0.02, 0.98, 49)
    below = nhdash.density(energy, start=start, after=after).cdf(np.quantile(ratios, fractions))
    assert np.abs(below - fractions).max() < 2 / math.sqrt(chains)  # Kolmogorov's, at 0.1 %


@pytest.mark.parametrize(("energy", "start"), [(0.05, 2), (0.6, 0.9), (1, 1), (10, 0.37)])
def test_the_second_integral_is_the_first_averaged_over_one_phase(energy, start):
    def below(r):
        def last_step(angle):
            u = 1 / abs(1 / start + energy * np.exp(1j * angle))
            return np.arccos(np.clip((u * u + energy**2 - r * r) / (2 * energy * u), -1, 1))

        return last_step((np.arange(400_000) + 0.5) * np.pi / 400_000).mean() / np.pi

    solved = nhdash.density(energy, start=start, after=2)
    for r in np.quantile(list(simulate(energy, start, 2, 1000))[-1], [0.1, 0.4, 0.6, 0.9]):
        assert solved.cdf(r) == pytest.approx(below(r), abs=1e-7)


@pytest.mark.parametrize("after", [1, 2, 3, 6])
def test_the_density_is_the_slope_of_its_integral(after):
    solved = nhdash.density(1.3, start=0.9, after=after)
    points = [each.r for each in stepped.singularities(1.3, 0.9, min(after, 3)) if 1 < each.r < 2]
    mass = quad(solved.pdf, 1, 2, points=points or None, limit=200, epsabs=1e-8)[0]
    assert mass == pytest.approx(solved.cdf(2) - solved.cdf(1), abs=1e-7)


@pytest.mark.parametrize("energy", [0.3, 1.7, 10])
def test_a_thousand_steps_give_the_invariant_density(energy):
    solved, final = nhdash.density(energy, after=1000), nhdash.density(energy).zoom((0, 20))
    r = np.append(np.linspace(0.1, 11, 110), nhdash.r_plus(energy))
    assert np.all(np.abs(solved.cdf(r) - final.cdf(r)) <= solved.cdf_error(r) + final.cdf_error(r))
    assert np.all(np.abs(solved.pdf(r) - final.pdf(r)) <= solved.pdf_error(r) + final.pdf_error(r))
    assert solved.cdf_error(r).max() < 1e-6


@pytest.mark.slow
def test_a_small_energy_still_remembers_its_start_after_a_thousand_steps():
    *_, ratios = simulate(0.05, 10, 1000, chains := 100_000)
    solved, r = nhdash.density(0.05, start=10, after=1000), np.array([0.5, 1, 2, 4])
    counted = (ratios < r[:, None]).mean(axis=1)
    assert solved.cdf(r) == pytest.approx(counted, abs=2 / math.sqrt(chains))
    assert solved.cdf_error(1) < 1e-6 and abs(solved.cdf(1) - nhdash.density(0.05).cdf(1)) > 0.03


@pytest.mark.parametrize(("energy", "start"), [(0.3, 1e4), (1, 1), (1.7, 1), (10, 0.37)])
def test_the_errors_cover_a_finer_solve_even_beside_singular_points(energy, start, monkeypatch):
    coarse = [nhdash.density(energy, start=start, after=after) for after in (2, 3, 4, 5, 12)]
    monkeypatch.setattr(tolerances, "FIRST_STEPS", tolerances.FIRST_STEPS / 1000)
    monkeypatch.setattr(first_steps, "_SETTLED", 0)
    stepped._form_after.cache_clear()
    offsets = 1 + np.outer([-1, 1], np.logspace(-13, -1, 25))
    for solved in coarse:
        fine = nhdash.density(energy, start=start, after=solved.after)
        points = [each.r for each in stepped.singularities(energy, start, solved.after)[:32]]
        r = np.append(np.outer(points, offsets), np.geomspace(0.01, 100, 50))
        r = r[np.isfinite(solved.pdf(r))]
        assert np.all(np.abs(solved.pdf(r) - fine.pdf(r)) <= solved.pdf_error(r))
        assert np.all(np.abs(solved.cdf(r) - fine.cdf(r)) <= solved.cdf_error(r))
    stepped._form_after.cache_clear()


def kind_seen(solved, r):
    """From how the density changes as the distance from r falls tenfold, twice."""
    offsets = np.outer([-1, 1], [1e-4, 1e-5, 1e-6])
    # This difference takes away any smooth slope, which could hide a weak cusp.
    sides = 2 * solved.pdf(r + offsets / 2) - solved.pdf(r + offsets)
    changes = np.abs(np.diff(sides)).max(axis=0)
    if (ratio := changes[1] / changes[0]) > 2:
        return "1/√x spike"
    if ratio > 0.6:
        return "logarithmic peak"
    return "jump" if np.ptp(sides[:, -1]) > 0.01 else "√x cusp" if ratio > 0.2 else "none"


@pytest.mark.parametrize(("energy", "start"), [(1.7, 1), (0.7, 1), (0.7, 2.5), (1, 1)])
@pytest.mark.parametrize("after", [1, 2, 3])
def test_each_singular_point_is_of_the_kind_that_it_is_called(energy, start, after):
    solved = nhdash.density(energy, start=start, after=after)
    points = stepped.singularities(energy, start, after)
    assert len(points) == 2**after or energy * start == 1
    for each in points:
        assert each.kind == kind_seen(solved, each.r), each
        infinite = each.kind in ("1/√x spike", "logarithmic peak")
        assert np.isinf([solved.pdf(each.r), solved.pdf_error(each.r)]).tolist() == [infinite] * 2


def test_the_command_gives_inf_at_a_spike_as_it_is_typed():
    rows = table("density", "-e", 1.7, "--start", 1, "--after", 1, "--r", 0.7, "--r", 2.7, "--r", 3)
    assert list(rows[0]) == ["energy", "r", "density", "cdf", "density_error", "cdf_error"]
    assert [float(row["density"]) for row in rows] == [math.inf, math.inf, 0]
    assert [float(row["cdf"]) for row in rows] == pytest.approx([0, 1, 1], abs=1e-7)
    whole = table("density", "-e", 5, "--start", 0.1, "--after", 1)
    assert [float(row["cdf"]) for row in (whole[0], whole[-1])] == [0, 1]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("density -e 1 --start 1", "give the number of steps"),
        ("density -e 1 --after 0", "after: '0' is outside the range 1 to 1000"),
        ("density -e 1 --after 2 --start 0", "start: '0' is outside"),
        ("density -e 0 --after 2", "E from 0.001 to 100"),
        ("density -e 1 --after 2 --linear", "linear: "),
        ("density -e 1 --after 2 --derivatives", "derivatives: "),
        ("curves -e 1 --variance --method series", "variance: only the method solver"),
    ],
)
def test_options_that_make_no_sense_are_refused(arguments, cause):
    assert cause in refusal(*arguments.split())


def test_the_variance_matches_the_reference_and_its_columns_come_last():
    truth = reference("variance")
    flags = [f"--energy={energy}" for energy in truth["energy"]]
    rows = table("curves", *flags, "--variance", "--derivatives")
    assert list(rows[0])[-3:] == ["rho_curvature_error", "variance", "variance_error"]
    assert [float(row["variance"]) for row in rows] == pytest.approx(truth["variance"], abs=1e-6)
    assert max(float(row["variance_error"]) for row in rows) < 2e-6


def test_the_commands_draw_the_variance_and_the_arcsine_law():
    truth = reference("variance")[:3]
    curves = nhdash.curves(truth["energy"], variance=True)
    (drawn,) = curves_charts(curves, methods.choose("solver", 1000, 0, 0.025, 8))[-1].layers
    assert drawn.y == pytest.approx(truth["variance"], abs=1e-6)
    (drawn,) = stepped_chart(nhdash.density(1.7, start=1, after=1), (0, 4), None).layers
    r = drawn.x[inside := (drawn.x > 0.71) & (drawn.x < 2.69)]
    exact = 2 * r / np.pi / np.sqrt((r**2 - 0.7**2) * (2.7**2 - r**2))
    assert len(r) > 100 and drawn.y[inside] == pytest.approx(exact)


@pytest.mark.parametrize("energy", [0.5, 1.4, 1.9, 6])
def test_simulated_chains_spread_as_the_variance_says(energy):
    sums = np.cumsum(np.log(list(simulate(energy, 1, 200, chains := 20_000))), axis=0)
    # The difference leaves out what the two ends of a chain add.
    squares = (sums[[39, 199]] - sums[[39, 199]].mean(axis=1, keepdims=True)) ** 2
    rates = (squares[1] - squares[0]) / 160
    (solved,) = nhdash.curves(energy, variance=True).variance
    assert rates.mean() == pytest.approx(solved, abs=3.5 * rates.std() / math.sqrt(chains))


@pytest.mark.parametrize("energy", [2, 2.19, 4.9, 5.01, 30])
def test_beyond_the_band_the_variance_is_a_mean_of_the_dilogarithm(energy):
    edges = np.linspace(*nhdash.support(energy), 20_001)
    masses = np.diff(nhdash.density(energy).zoom((0, 1)).cdf(edges))
    exact = masses @ spence(1 - (energy * (edges[1:] + edges[:-1]) / 2) ** -2.0) / 2
    found = nhdash.curves(energy, variance=True)
    assert found.variance[0] == pytest.approx(exact, abs=found.variance_error[0] + 1e-8 * exact)


@pytest.mark.slow
@pytest.mark.parametrize("energy", [0.008, *np.random.default_rng(5).uniform(0.02, 2, 8)])
def test_the_error_of_the_variance_covers_a_finer_mesh(energy):
    edges = np.unique(
        np.append(finish(draft_edges(energy)), variance._singular_points(energy)).round(11)
    )
    finer = np.interp(np.arange(5 * len(edges) - 4) / 5, np.arange(len(edges)), edges)
    value, error = finish(variance.solve_variance(energy))
    assert abs(value - finish(variance._on_panels(finer, energy))) <= error < 2e-6
