import itertools
import math

import numpy as np
import pytest

import nhdash
from nhdash.core import maps
from nhdash.core.resonances import MAX_ORDER, band_levels
from tests.support import reference


def chain_matrix(signs, margin):
    products = np.concatenate([-np.ones(margin), signs, -np.ones(margin)])
    return np.diag(np.ones(len(products)), 1) + np.diag(products, -1)


def image(energy, word):
    return nhdash.images(energy, len(word) // 2 - 1)[word]


def test_they_match_the_reference():
    rows, found = reference("resonances"), nhdash.resonances()
    assert [each.order for each in found] == rows["order"].tolist()
    assert [each.energy for each in found] == pytest.approx(rows["energy"], abs=1e-12)


def test_they_are_the_real_levels_of_diagonalised_chains():
    """The slowest of these states falls by 1.1 a site, so 130 sites move its level by 1e-11."""
    orders = {}
    for order in range(1, 6):
        for inner in itertools.product((1, -1), repeat=order - 1):
            levels = np.linalg.eigvals(chain_matrix((1, *inner, 1), 130))
            for level in levels[(np.abs(levels.imag) < 1e-6) & (levels.real > 0.05)].real:
                if all(abs(level - known) > 1e-6 for known in orders):
                    orders[level] = order
    expected, found = sorted(orders, key=lambda level: (orders[level], level)), nhdash.resonances(5)
    assert [each.energy for each in found] == pytest.approx(expected, abs=1e-10)
    assert [each.order for each in found] == [orders[level] for level in expected]
    assert [len(nhdash.resonances(order)) for order in range(1, 6)] == [1, 2, 4, 8, 19]


def test_every_crossing_of_the_maps_is_listed_with_no_higher_order():
    energies = np.linspace(0.02, 2.2, 4001)
    points = [nhdash.images(energy, 6) for energy in energies]
    curves = {word: np.array([row[word] for row in points]) for word in points[0]}
    crossings = 0
    for first, second in itertools.combinations_with_replacement(curves, 2):
        if (order := len(first + second) // 2 - 2) <= 6:
            for step in np.flatnonzero(np.diff(curves[first] * curves[second] > 1)):
                low, high = energies[step : step + 2]
                assert any(low <= each.energy <= high for each in nhdash.resonances(order))
                crossings += 1
    assert crossings > len(nhdash.resonances(6))


def test_the_words_name_finite_images_with_the_product_one():
    found = nhdash.resonances(MAX_ORDER)
    assert np.diff(np.sort([each.energy for each in found])).min() > 1e-9
    for each in found:
        assert tuple(map(maps.check_word, each.words)) == each.words
        assert len("".join(each.words)) // 2 - 2 == each.order == len(each.signs) - 1
        images = [image(each.energy, word) for word in each.words]
        assert images == pytest.approx(each.images, rel=1e-9)
        assert math.prod(images) == pytest.approx(1, abs=1e-10)


@pytest.mark.parametrize("found", nhdash.resonances(5), ids=lambda found: f"{found.energy:.4f}")
def test_the_state_is_an_eigenvector_of_its_chain(found):
    matrix = chain_matrix(found.signs, 200)
    shifted = matrix - (found.energy + 1e-12) * np.eye(len(matrix))
    vector = np.abs(np.linalg.solve(shifted, np.eye(len(matrix))[200]))
    sites, amplitudes = found.state(4)
    assert sites.tolist() == list(range(-4, len(found.signs) + 5))
    assert amplitudes == pytest.approx(vector[200 + sites] / vector.max(), abs=1e-8)


def test_the_leading_ones_are_the_highest_levels_of_uniform_stretches():
    leading = [each for each in nhdash.resonances(MAX_ORDER) if each.leading]
    assert [each.signs for each in leading] == [(1,) * m for m in range(2, MAX_ORDER + 2)]
    assert [each.energy for each in leading] == pytest.approx(band_levels(MAX_ORDER), abs=1e-14)
    assert band_levels(2) == pytest.approx([2 / math.sqrt(3), 1.5], abs=1e-15)
    assert 2 - band_levels(1000)[-1] == pytest.approx((math.pi / 1001) ** 2, rel=0.01)


@pytest.mark.parametrize("order", [0, -1, 2.5, MAX_ORDER + 1, 10**9])
def test_an_order_out_of_range_is_refused(order):
    with pytest.raises(nhdash.InputError, match="order"):
        nhdash.resonances(order)


def test_the_first_state_solves_the_papers_equation():
    sites, psi = nhdash.resonances(1)[0].state(20)
    sites = sites - 1  # the paper counts from the middle
    forward, backward = np.where(sites > 0, -1, 1), np.where(sites < 0, -1, 1)
    left = forward[1:-1] * psi[2:] + backward[1:-1] * psi[:-2]
    assert left == pytest.approx(maps.BOUND_STATE_ENERGY * psi[1:-1], rel=1e-13)
