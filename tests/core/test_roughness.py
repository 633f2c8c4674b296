import math
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import nhdash
from nhdash.computing.results import finish
from nhdash.core.cached import LEADING_ENERGIES, cached_rho_roughness
from nhdash.core.roughness import rho
from nhdash.core.roughness.kink_fit import KinkFit
from nhdash.core.roughness.measure import measure
from nhdash.core.roughness.solve import density_roughness
from nhdash.core.solvers import fine, tolerances
from tests.support import ROOT, reference

WIDTHS = 10 ** (-np.arange(8, 60) / 8)
GRADED = np.geomspace(1e-22, 1, 100) * np.array([[-1], [1]])
SMOOTH = "smooth but not analytic"
roughness = cache(nhdash.roughness)


def measured(function, widths):
    """Rows of the widths, R, its error, the slope and its error, for a function around 0."""

    def sample(x):
        return np.array([function(x), 0 * x, 1e-15 * abs(function(x))])

    return np.array([measure(sample, GRADED.ravel(), width) for width in widths]).T


@pytest.mark.parametrize("power", [0.5, 1, 2.5])
def test_a_true_singularity_gives_a_straight_line(power):
    widths, found, _, slope, _ = measured(lambda x: abs(x) ** power, [0.1, 1e-4, 1e-7])
    moment = 2 ** (power / 2) * math.gamma((power + 1) / 2) / math.sqrt(math.pi)
    exact = widths**power * moment * abs(special.hyp1f1((power + 1) / 2, 0.5, -32))
    assert_allclose(found, exact, rtol=1e-8)
    assert_allclose(slope, power, rtol=1e-7)


def test_an_analytic_function_falls_exponentially():
    """The transform of 1/(1 + x²) is π·exp(−|k|), so R is a Gaussian integral."""
    widths, found, error, slope, _ = measured(lambda x: 1 / (1 + x * x), [1, 0.7, 0.5, 0.3, 0.1])
    sides = (special.erfcx((1 / widths + sign * 8) / math.sqrt(2)) for sign in (1, -1))
    exact = math.sqrt(math.pi / 8) / widths * math.exp(-32) * sum(sides)
    assert np.all(abs(found - exact) < error) and error.max() < 2e-14
    assert_allclose(slope[:3], (8 / widths - widths**-2 - 1)[:3], rtol=1e-6)


@pytest.mark.parametrize("power", [-2, 0.5, 1, 2.5, 3, 4.5])
def test_neither_a_cusp_nor_an_analytic_function_is_called_a_smooth_kink(power):
    for rounding in [0] * (power > 0) + list(np.geomspace(1e-6, 0.1, 41)):
        widths, found, _, _, spread = measured(
            lambda x, rounding=rounding: (x * x + rounding**2) ** (power / 2), WIDTHS
        )
        for height in 1, 1e-3, 1e-6:
            seen = np.logical_and.accumulate((height * found > 1e-13) & np.isfinite(spread))
            for energy, bend in (0.7, 1), (1.2, 1), (1.7, 1), (2.5, 1), (1.15, 2), (1.67, 2):
                assert SMOOTH not in KinkFit(widths[seen], found[seen], energy, bend).verdict("f")


def test_an_analytic_function_that_mimics_the_parabola_is_not_called_non_analytic():
    widths, found, *_ = measured(lambda x: ((x + 0.0011j) ** 4.5).real, WIDTHS[:13])
    fit = KinkFit(widths, found, 2 / math.sqrt(3), 2)
    assert abs(fit.bend().value - 2) < 2 * fit.bend().error
    assert "could still be analytic" in fit.verdict("f")


def test_p_against_the_reference():
    for energy, r, width, expected in reference("roughness"):
        (found,) = nhdash.roughness(energy, r, width).roughness
        assert found == pytest.approx(expected, rel=4e-3, abs=0 if expected > 1e-7 else 1e-9)


def exact_linear(energy, s, width):
    """R and its slope, from the characteristic function Π q((−a)ⁿ·k) of the linearised map.

    q(k) is a smooth part plus a wave from φ = ±π. Where the wave is far too fast for the window,
    it adds nothing, unless later waves cancel it, which they cannot if a < 0.6.
    """
    fixed = (energy + math.hypot(energy, 2)) / 2
    a, height = fixed**-2, math.pi**2 * energy / (2 * (energy * fixed + 1))
    fastest = 2000 * width if s == 0 and a < 0.5 else math.inf
    count = 400 + 8 * round((min(height, fastest) / (1 - a) + abs(s)) / width)
    # The smooth part alone is infinite at k = 0, where the window is 1e-14.
    kappa, step = np.linspace(1e-9 if height < fastest else 0.3, 18, count, retstep=True)
    terms = np.exp(-((kappa - 8) ** 2) / 2 - 1j * kappa * s / width)
    for n in range(round(math.log(1e-18 * width) / math.log(a))):
        root = np.sqrt(2 * height * a**n * kappa / width / math.pi)
        sine, cosine = (0.5, 0.5) if height * a**n > fastest else special.fresnel(root)
        terms *= (cosine + (-1) ** n * 1j * sine) / root
    total, change = terms.sum(), terms @ ((8 - kappa) * kappa)
    return abs(total) * step / (2 * math.pi * width), (change / total).real


@pytest.mark.parametrize(
    ("energy", "s"),
    [
        (0.15, 0),
        (0.5, 0),
        (0.8, 0),
        (1.2, 0),
        (1.7, 0),
        (2.5, 0),
        (10, 0),
        (1.2, 0.1),
        (1.7, -0.05),
    ],
)
def test_the_errors_cover_the_exact_roughness_of_the_linearised_map(energy, s):
    found = nhdash.roughness(energy, s, linear=True)
    some = slice(None, None, 1 + len(found.width) // 12)
    exact, slope = np.array([exact_linear(energy, s, width) for width in found.width[some]]).T
    # The sum for the exact value has its own rounding.
    assert np.all(abs(found.roughness[some] - exact) < found.roughness_error[some] + 1e-12 * exact)
    assert np.all(abs(found.slope[some] - slope) < found.slope_error[some] + 1e-9)
    assert found.roughness_error[-1] < 1e-10


@pytest.mark.parametrize("energy", [0.7, 1.7, 3])
def test_the_errors_of_p_cover_a_solve_on_other_pieces(energy):
    other = finish(fine.refine(nhdash.density(energy)._form.panels, energy, tolerances.FINE / 4))
    for at in "r+", "T-r+":
        found = roughness(energy, at)
        finer = finish(density_roughness(nhdash.Density(energy, other), found.r, (*found.width,)))
        assert np.all(abs(found.roughness - finer.roughness) < found.roughness_error)


def test_the_rounding_of_r_adds_no_noise():
    """At E = 10, P′ reaches 1e5, so rounding r would leave 1e-11 where R is far smaller."""
    found = nhdash.roughness(10, nhdash.r_plus(10) + 1e-7, np.geomspace(1.1e-11, 1e-10, 9))
    assert found.roughness.max() < 1e-13


@pytest.mark.parametrize("at", ["r+", "T-r+", "T+T-r+"])
@pytest.mark.parametrize("energy", [1, 1.2, 1.7, 2.2, 5])
def test_a_kink_follows_the_predicted_parabola_down_to_the_error(energy, at):
    found = roughness(energy, at)
    assert found.width[0] == 0.1 and found.resolved[:-2].all() and not found.resolved[-2:].any()
    assert abs(found.bend.value - 1) < found.bend.error < 0.1
    assert found.verdict.endswith(f"{SMOOTH} here, down to a width of {found.width[-3]:.2g}.")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((0,), "Nothing is seen above the error"),
        ((3, 1), "Nothing is seen above the error"),
        ((1.2, 1), "lost in its error below a width of 0.01"),
        ((1.7, 2.16344), "falls faster than at a kink"),
        ((0.7, "T-r+"), "not clearly"),  # its mirror image at −r is close, and interferes
        ((50,), "but P is still sharp"),
        ((1, 0), "lost in its error below a width of 0.04"),  # though P′ leaks into R
        ((1.7, "r+", (0.05, 0.02, 1e-9)), "too few"),
        ((1.7, "r+", tuple(np.linspace(0.01, 0.0108, 9))), "too close together"),
    ],
)
def test_the_verdict_claims_no_more_than_is_seen(arguments, said):
    assert said in roughness(*arguments).verdict


def test_the_bends_error_covers_the_law_on_ranges_as_short_as_those_of_rho():
    misses = []
    for energy in 1, 1.2, 1.7, 2.2:
        found = roughness(energy, "r+")
        widths, values = found.width[2:-2], found.roughness[2:-2]
        for count in 11, 15:
            for first in range(len(widths) - count + 1):
                part = slice(first, first + count)
                bend = KinkFit(widths[part], values[part] ** 2, energy, 2).bend()
                misses.append(abs(bend.value - 2) / bend.error)
    assert max(misses) < 1.5 and np.mean(np.less(misses, 1)) > 0.95 and np.median(misses) > 0.1


def test_the_fine_count_agrees_with_the_reference():
    for row in reference("curves"):
        found = finish(fine.fraction_outside(row["energy"], tolerances.FRACTION_OUTSIDE))
        assert 1 - found.value == pytest.approx(row["integrated_dos"], abs=4e-10)


@pytest.mark.parametrize("energy", np.unique(reference("rho_roughness")["energy"]))
def test_rho_against_the_reference(energy):
    rows = reference("rho_roughness")
    rows = rows[rows["energy"] == energy]
    found = nhdash.roughness(energy, widths=rows["width"], of="rho")
    assert_allclose(found.roughness, rows["roughness"], rtol=0.02)
    assert np.all(found.roughness_error < 0.02 * found.roughness)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("energy", "widths"), [(0.7, [0.075, 0.0178]), (1.5, [0.0422, 0.01, 0.001])]
)
def test_the_errors_of_rho_cover_a_solve_with_more_and_finer_energies(energy, widths, monkeypatch):
    found = nhdash.roughness(energy, widths=widths, of="rho")
    monkeypatch.setattr(rho, "_FEWEST_PER_WIDTH", 9)
    samples = rho.RhoAround(energy, tolerances.FRACTION_OUTSIDE / 30)
    _, finer, _, slope, _ = np.array([finish(samples.measure(width)) for width in widths]).T
    assert np.all(abs(found.roughness - finer) < found.roughness_error)
    assert np.all(abs(found.slope - slope) < found.slope_error)


@pytest.mark.slow
def test_the_manual_gives_the_measured_bends():
    lines = (ROOT / "docs/methods.md").read_text(encoding="utf-8").splitlines()
    tables = {f"P at r₊, E = {energy}": roughness(energy, "r+") for energy in (1.2, 1.7, 2.2)}
    for name, energy in zip(("2/√3", "3/2", "1.6676"), LEADING_ENERGIES, strict=True):
        tables[f"ρ at {name}"] = finish(cached_rho_roughness(energy))
    for name, found in tables.items():
        (row,) = (line.split(" | ") for line in lines if line.startswith(f"| {name} |"))
        assert float(row[1]) == pytest.approx(found.width[found.resolved].min(), rel=0.02)
        assert [*map(float, row[2].split(" ± "))] == pytest.approx(found.bend, abs=0.02)
        assert ("could still be analytic" if found.of == "rho" else SMOOTH) in found.verdict
