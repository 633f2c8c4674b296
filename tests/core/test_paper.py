import csv
import math
from fractions import Fraction as F

import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish
from nhdash.core.paper import borel, fits, grid
from nhdash.core.paper.series import tabulate_density
from tests.support import ROOT, reference

SERIES = nhdash.series(92)


def test_the_papers_orders_of_p():
    printed = [{} for _ in range(8)]
    for row in csv.DictReader((ROOT / "tests/data/paper_orders.csv").read_text().splitlines()):
        printed[int(row["order"])][int(row["n"])] = F(row["coefficient"])
    assert SERIES.density_terms[:8] == printed


def test_the_papers_f_g_and_h():
    series = nhdash.series(14)
    assert series.quotient("F") == {2: F(1, 8), 6: F(5, 288), 10: F(43, 3600), 14: F(-2119, 235200)}
    assert series.quotient("G") == {
        0: F(1, 4),
        4: F(9, 256),
        8: F(8333, 294912),
        12: F(2624621, 56623104),
    }
    assert series.quotient("H") == {
        2: F(-1, 12),
        6: F(-89, 15120),
        10: F(1088497, 29937600),
        14: F(576717747329, 490377888000),
    }


def test_the_papers_exact_coefficients():
    assert SERIES.exact[:8] == [
        {1: F(1, 2)},
        {2: F(1, 6)},
        {3: F(1, 18), 1: F(-1, 1152)},
        {4: F(1, 54), 2: F(-241, 20160)},
        {5: F(1, 162), 3: F(-2857, 362880), 1: F(-31747, 3686400)},
        {6: F(1, 486), 4: F(-1067, 272160), 2: F(-11849219, 127733760)},
        {
            7: F(1, 1458),
            5: F(-631, 362880),
            3: F(-9755539001, 160944537600),
            1: F(-530351263, 4161798144),
        },
        {
            8: F(1, 4374),
            6: F(-709, 979776),
            4: F(-15094381, 502951680),
            2: F(-128124296107, 53137244160),
        },
    ]
    assert SERIES.rho_expressions[:2] == ["1/π²", "4/(3π³)"]


def test_the_series_matches_the_reference_to_order_92():
    rows = reference("series")
    assert SERIES.coefficients[rows["power"].astype(int) // 2 - 1] == pytest.approx(
        rows["coefficient"], rel=2e-15, abs=0
    )


def test_the_highest_order_is_still_exact():
    import mpmath

    series = nhdash.series(200)
    with mpmath.workdps(300):
        terms = series.exact[-1].items()
        exact = sum(mpmath.mpf(c.numerator) / c.denominator / mpmath.pi**k for k, c in terms)
    assert series.coefficients[-1] == pytest.approx(float(exact), rel=1e-15)


def test_the_series_improves_and_then_fails():
    errors = np.abs(SERIES.partial_sums(0.4)[0] - nhdash.curves(0.4).gamma)
    assert errors.min() < 1e-7 < 1e-4 < errors[0] < errors[-1]


def test_the_truncated_density_approaches_the_solver():
    terms = finish(tabulate_density(nhdash.series(8)))
    exact = nhdash.density(0.1).pdf(terms.r)
    misses = [np.abs(terms.truncated(0.1, order) - exact).max() for order in (0, 2, 4, 8)]
    assert misses == sorted(misses, reverse=True)
    assert misses[-1] < 1e-6


@pytest.mark.parametrize("up_to", [0.1, 0.2, 0.3, 0.4])
def test_the_small_energy_fits_errors_cover_the_exact_values(up_to):
    first, second = fits.fit_small_energy(nhdash.curves(np.arange(51) / 100), up_to)
    assert abs(first.value - 1 / (2 * math.pi)) < first.error < 1e-5
    assert abs(second.value - 1 / (6 * math.pi**2)) < second.error < 1e-3


def test_the_growth_exponent_falls_as_its_range_moves_up():
    whole, upper = fits.root_test(SERIES), fits.root_test(SERIES, upper_half=True)
    assert (whole.fitted, upper.fitted) == ((11, 46), (24, 46))
    assert whole.exponent == pytest.approx(1.10, abs=0.005)
    assert 1 < upper.exponent < whole.exponent - 0.01


@pytest.mark.parametrize("power", [F(-1, 2), F(1, 3), F(5, 2)])
@pytest.mark.parametrize(("a", "b"), [(5, 1), (3, 2)])
def test_the_spread_of_the_approximants_covers_a_known_singularity(a, b, power):
    """The Borel transform is t²·|1 − t²/A²|^(2·power), with A = a + bi."""
    linear, square = F(-2 * (a * a - b * b), (a * a + b * b) ** 2), F(1, (a * a + b * b) ** 2)
    terms = [F(0), F(1)]
    for n in range(1, 100):  # from q·f′ = power·q′·f, where q is the quadratic
        one, two = linear * (power - n + 1), square * (2 * power - n + 2)
        terms.append((one * terms[-1] + two * terms[-2]) / n)
    exact = [{0: term * math.factorial(2 * n)} for n, term in enumerate(terms[1:], 1)]
    modulus, angle = finish(borel.singularity(exact))
    assert abs(modulus.value - math.hypot(a, b)) < modulus.error < 0.05
    assert abs(angle.value - math.degrees(math.atan2(b, a))) < angle.error < 0.5


def test_the_angle_of_a_gives_the_runs_of_signs_and_its_modulus_the_growth():
    growth = finish(borel.locate_growth(nhdash.series(200)))
    p, scaled = growth.powers[20:], growth.scaled[20:]
    changes = p[1:][np.diff(np.sign(scaled)) != 0]
    assert 180 / np.diff(changes).mean() == pytest.approx(growth.angle.value, abs=0.3)
    # What is left of the coefficients is a power of p times a wave, and no exponential.
    tops = np.flatnonzero(np.diff(np.sign(np.diff(np.abs(scaled)))) < 0) + 1
    assert len(tops) > 9
    terms = np.array([p, np.log(p), p**0]).T[tops]
    rate, *_ = np.linalg.lstsq(terms, np.log(np.abs(scaled[tops])))[0]
    assert abs(rate) < growth.modulus.error / growth.modulus.value


def test_the_peak_is_beside_two_over_root_three():
    peak = nhdash.peak()
    assert peak.energy.value == pytest.approx(1.16975, abs=1e-5)
    assert peak.rho.value == pytest.approx(0.145679, abs=1e-6)
    assert peak.energy.error < 1e-5
    left, middle, right = nhdash.curves(
        peak.energy.value + 2 * peak.energy.error * np.array([-1, 0, 1])
    ).rho
    assert left < middle > right


def test_the_papers_grid_is_as_good_as_we_read_it():
    rows = reference("curves")[[3, 5, 11, 17]]
    table = nhdash.curves(rows["energy"], "paper-grid")
    assert table.gamma == pytest.approx(rows["gamma"], abs=2e-6)
    assert table.rho_error == pytest.approx(np.abs(table.rho - rows["rho"]), abs=1e-7)
    assert 1e-4 < table.rho_error.max() < 5e-4
    assert nhdash.curves(2.2, "paper-grid").rho[0] == pytest.approx(-2e-4, abs=3e-5)
    r, density = finish(grid.solve_density(1.2))
    assert np.median(np.abs(density - nhdash.density(1.2).pdf(r))) < 1e-3


@pytest.mark.parametrize("energy", [0.02, 0.5, 1.17, 1.7])
def test_the_spike_free_rho_estimates_the_mean_over_its_annulus(energy):
    inner, outer = max(energy - 0.025, 0), energy + 0.025
    truth = np.diff(nhdash.curves([inner, outer]).integrated_dos) / (np.pi * (outer**2 - inner**2))
    seeds = 40 if energy < 0.1 else 300
    runs = [nhdash.curves(energy, "monte-carlo", steps=10**5, seed=seed) for seed in range(seeds)]
    misses = np.array([(run.rho - truth) / run.rho_error for run in runs])
    assert 0.75 < np.sqrt(np.mean(misses**2)) < 1.3


def test_the_papers_monte_carlo_is_right_but_has_spikes():
    truth = nhdash.curves(1.0)
    runs = [nhdash.curves(1.0, "paper-monte-carlo", steps=10**5, seed=seed) for seed in range(400)]
    for name in ("gamma", "integrated_dos", "rho"):
        misses = np.array([np.abs(getattr(run, name) - getattr(truth, name)) for run in runs])
        assert 0.91 < np.mean(misses <= [2 * getattr(run, f"{name}_error") for run in runs]) < 0.995
    assert misses.max() > 20 * np.median(misses)
