import numba
import numpy as np
import pytest
from scipy import stats

from nhdash.computing.lanes import LANES
from nhdash.computing.random import stream_key, uniform_pair, word


@numba.njit
def draw(key, count):
    out = np.empty((count, 2))
    for n in range(count):
        out[n] = uniform_pair(word(key, n))
    return out


def test_the_generator_is_splitmix64():
    # The published first outputs for the seed 1234567.
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [word(np.uint64(1234567), n) for n in (1, 2, 3)] == expected


def test_angles_are_symmetric_and_never_zero():
    assert uniform_pair(np.uint64(2**32 - 1)) == (2.0**-33, -(2.0**-33))
    assert uniform_pair(np.uint64(0x7FFFFFFF_80000000)) == (0.5 - 2.0**-33, 2.0**-33 - 0.5)


@pytest.mark.parametrize("lag", [1, 2, 32, LANES, 2 * LANES])
def test_pairs_within_a_word_and_along_a_chain_are_independent(lag):
    cells = ((draw(stream_key(0), 2 * 10**6).ravel() + 0.5) * 64).astype(int)
    pairs = cells[: len(cells) // (2 * lag) * 2 * lag].reshape(-1, 2, lag)
    table = np.bincount((64 * pairs[:, 0] + pairs[:, 1]).ravel(), minlength=64**2)
    assert 1e-3 < stats.chisquare(table).pvalue < 1 - 1e-3


def test_neighbouring_seeds_are_unrelated():
    first, second = (draw(stream_key(seed), 10**6).ravel() for seed in (1, 2))
    assert abs(stats.pearsonr(first, second).statistic) < 4 / np.sqrt(first.size)
