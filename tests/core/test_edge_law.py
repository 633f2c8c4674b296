import numpy as np
import pytest

import nhdash
from nhdash.core.curves.band_edge import fit_edge_law
from tests.support import reference


@pytest.fixture(scope="module")
def table():
    return nhdash.curves([1.98, 1.5, 1.92, 1.96, 1.97, 2.5])


def test_the_constant_is_flat_and_the_law_predicts_beyond_its_fit(table):
    law = fit_edge_law(table)
    assert law.fitted == (1.96, 1.98)
    assert 1.46 < law.constant_range[0] < law.constant < law.constant_range[1] < 1.48
    assert law(1.98) / reference("edge")["fraction_outside"][-1] == pytest.approx(1, abs=0.01)
    assert law(1.99) / nhdash.curves(1.99).fraction_outside[0] == pytest.approx(1, abs=0.1)
    misfits = np.log(law(table.energy[[0, 3, 4]]) / table.fraction_outside[[0, 3, 4]])
    assert law.worst_misfit == pytest.approx(np.abs(misfits).max())
    assert repr(law).startswith("<EdgeLaw constant=1.47")


def test_the_integral_has_the_slope_that_the_law_states(table):
    law, bonds = fit_edge_law(table), np.array([12.0, 30, 70])
    below, above = (np.log(law(2 - (np.pi / (bonds + step)) ** 2)) for step in (-1e-3, 1e-3))
    log = 2 * np.log(bonds / np.pi)
    assert (below - above) / 2e-3 == pytest.approx((log + np.log(log)) / 2 + law.constant)
    assert np.array_equal(law(np.array([0.5, 2, 3])), [np.nan, 0, 0], equal_nan=True)


def test_the_least_constant_is_a_difference_of_the_tail_at_the_first_energy(table):
    law, bonds = fit_edge_law(table), np.pi / np.sqrt(0.04) + np.array([-0.05, 0.05])
    below, above = np.log(nhdash.curves(2 - (np.pi / bonds) ** 2).fraction_outside)
    log = -np.log(0.04)
    measured = (below - above) / 0.1 - (log + np.log(log)) / 2
    assert measured == pytest.approx(law.constant_range[0], abs=1e-4)


def test_too_short_a_tail_has_no_law(table):
    assert fit_edge_law(table[1:]) is None
    assert fit_edge_law(nhdash.Curves.EMPTY) is None
