import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nhdash
from nhdash.core import maps


@given(st.floats(0, 1e6))
def test_the_fixed_points_are_fixed(energy):
    high, low = nhdash.r_plus(energy), nhdash.r_minus(energy)
    assert nhdash.t_plus(high, energy) == pytest.approx(high, rel=1e-14)
    assert nhdash.t_minus(low, energy) == pytest.approx(low, abs=1e-15 * (1 + energy))


def test_the_image_lands_on_r_minus_at_two_over_root_three():
    energy = 2 / math.sqrt(3)
    assert nhdash.images(energy)["T₋r₊"] == pytest.approx(nhdash.r_minus(energy), rel=1e-14)


@pytest.mark.parametrize("energy", ["1/√2", math.sqrt(0.5)])
def test_an_image_is_infinite_at_one_over_root_two(energy):
    points = nhdash.images(energy, 3)
    assert (points["T₋r₊"], points["T₊T₋r₊"]) == (0, math.inf)
    assert points["T₊T₊T₋r₊"] == pytest.approx(math.sqrt(0.5))


def test_a_word_names_its_maps_from_the_right():
    expected = nhdash.t_plus(nhdash.t_minus(nhdash.t_minus(nhdash.r_plus(1.7), 1.7), 1.7), 1.7)
    assert nhdash.images(1.7, 3)[maps.check_word("t+ (T-T−T+r+)")] == expected


@pytest.mark.parametrize("energy", [2, 2.2, 7])
def test_the_support_maps_onto_itself(energy):
    low, high = nhdash.support(energy)
    assert (nhdash.t_minus(low, energy), nhdash.t_plus(low, energy)) == pytest.approx((low, high))


def test_an_orbit_stays_between_the_maps():
    orbit = maps.orbit(1.2, 200, seed=1)
    assert np.all(orbit[1:] >= nhdash.t_minus(orbit[:-1], 1.2))
    assert np.all(orbit[1:] <= nhdash.t_plus(orbit[:-1], 1.2))
