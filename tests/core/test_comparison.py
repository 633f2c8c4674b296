import numpy as np
import pytest

import nhdash
from nhdash.core.density.closeup import window_around
from nhdash.core.density.comparison import compare


@pytest.mark.parametrize(
    ("energy", "width", "steps"),
    [(1.99, 1e-2, 10**5), (1.99, 1e-2, 10**6), (0.3, 1.5, 10**5)],
    ids=["a dozen counts a bin", "many counts", "correlated steps"],
)
def test_chi_squared_scatters_about_one_as_stated(energy, width, steps):
    window = window_around(nhdash.images(energy)["T₋r₊"], width)
    solved = nhdash.density(energy)
    runs = (nhdash.sample(energy, steps, seed=n, window=window, bins=100) for n in range(100))
    found = [compare(run, solved) for run in runs]
    values = [each.chi_squared for each in found]
    assert np.mean(values) == pytest.approx(1, abs=0.06)
    assert np.std(values) == pytest.approx(found[0].chance_spread, rel=0.3)
    residuals = np.concatenate([each.residuals[each.usable] for each in found])
    assert 0.94 < np.mean(np.abs(residuals) <= 2) < 0.97


def test_chi_squared_notices_the_wrong_density():
    run = nhdash.sample(1.7, 10**6, bins=100)
    assert compare(run, nhdash.density(1.71)).chi_squared > 3


def test_an_empty_histogram_has_no_chi_squared():
    found = compare(nhdash.sample(1.7, 1000, window=(2, 2.00001), bins=100), nhdash.density(1.7))
    assert found.chi_squared is None
    assert np.isfinite(found.residuals).all()
