"""The heuristic law for γ₀ at small E, and its two consequences, against simulation."""

import math

import numpy as np
import pytest

import nhdash
from nhdash.chains.models.weak_disorder import small_energy_law, weak_disorder
from tests.support import reference

# Its bonds have the mean (2/π)².
HALF_CIRCLE, MEAN = nhdash.chain("arc", math.pi), 4 / math.pi**2
DIRECTIONS = np.array([0, math.pi / 4, math.pi / 2])


@pytest.mark.parametrize("row", reference("phases"))
def test_the_law_is_the_references_and_agrees_with_both_simulations(row):
    width, energy = row["bond_arc"], complex(row["real"], row["imag"])
    law = small_energy_law(math.sin(width / 2) / (width / 2), np.array(energy))
    assert law == pytest.approx(row["law"], rel=1e-7)
    assert law == pytest.approx(row["gamma"], rel=0.006)

    def bonds_on_an_arc(rng, size):
        return 0, np.exp(1j * width * (rng.random(size) - 0.5)), 1

    gamma, error = nhdash.lyapunov(bonds_on_an_arc, energy, 10**7)
    assert abs(gamma - law) < 3 * error and error < 0.1 * law


@pytest.mark.parametrize(
    ("model", "parameter"),
    [("phase", None), ("roots", 3), ("roots", 4), ("arc", 3), ("arc", 5), ("von-mises", 2)],
)
def test_each_model_follows_it_in_every_direction(model, parameter):
    chain = nhdash.chain(model, parameter)
    upper, lower, _ = chain.draw(np.random.default_rng(0), 10**6)
    reach = 1 - np.cos(2 * np.pi * (upper + lower)).mean()
    energies = reach * np.outer([0.3, 0.99, 1.01], np.exp(1j * np.array([0.01, 0.5, 2, -1.57])))
    gamma, error = nhdash.lyapunov(chain, energies[:2], 5 * 10**6)
    law = weak_disorder(chain, energies)
    assert np.all(np.abs(law[:2] - gamma) < 3 * error + [[0.012], [0.12]] * gamma)
    assert np.all(error < 0.02 * gamma) and np.isnan(law[2]).all()


def test_uniform_phases_have_the_papers_first_term():
    assert weak_disorder(nhdash.chain(), 0.1j) == pytest.approx(0.1**2 / (2 * math.pi))


@pytest.mark.parametrize("arguments", [("sign",), ("roots", 2), ("roots", 1), ("arc", 0)])
def test_it_is_not_given_where_the_square_of_a_bond_is_not_random(arguments):
    assert np.isnan(weak_disorder(nhdash.chain(*arguments), [0.01j, 0.01 + 0.01j])).all()


@pytest.mark.parametrize("angle", DIRECTIONS)
def test_p_tends_to_its_limit_as_the_square_of_e(angle):
    kappa = -2 * MEAN * math.cos(2 * angle) / (1 + MEAN**2)
    sine, distances = math.sqrt(1 - kappa**2), []
    for modulus in 0.2, 0.1:
        energy = modulus * np.exp(1j * angle)
        run = nhdash.ratios(HALF_CIRCLE, energy, 3 * 10**7, window=(0, 4), bins=40)
        # The integral of r/(1 − 2κr² + r⁴), normalised.
        limit = np.arctan((run.edges[1:] ** 2 - kappa) / sine) + math.atan(kappa / sine)
        distances.append(
            np.abs(np.cumsum(run.counts) / run.steps - limit / math.acos(-kappa)).max()
        )
    assert distances[1] < min(distances[0] / 2, 0.008)


@pytest.mark.slow
def test_rho_near_zero_depends_on_the_direction():
    before, g, after = (
        small_energy_law(MEAN, np.exp(1j * (DIRECTIONS + shift))) for shift in (-1e-3, 0, 1e-3)
    )
    limit = (4 * g + (before + after - 2 * g) / 1e-6) / (2 * math.pi)
    energies = 0.1 * np.exp(1j * DIRECTIONS)
    found = nhdash.lyapunov(HALF_CIRCLE, energies, 10**8, rho=True, delta=0.0125)
    assert np.all(np.abs(found.rho - limit) < 3 * found.rho_error)
    for end in 0, 2:
        assert found.rho[end] - found.rho[1] > 3 * (found.rho_error[end] + found.rho_error[1])
