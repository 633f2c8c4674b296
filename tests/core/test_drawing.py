import numpy as np
import pytest

import nhdash
from nhdash.charts.common import density_axis
from nhdash.computing.results import finish
from nhdash.core.drawing import density_curve, quick_density_curve


@pytest.mark.parametrize("energy", [0.305, 0.925, 1.235, 1.545, 1.705, 1.905, 1.991, 2.395, 5.001])
def test_a_draft_of_p_is_within_a_pixel_and_the_last_curve_is_the_solvers(energy):
    draft, final = finish(quick_density_curve(energy)), finish(density_curve(energy))
    assert (draft.is_draft, final.is_draft) == (True, False)
    assert np.array_equal(final.pdf, nhdash.density(energy).pdf(final.r))
    assert np.array_equal(draft.r, final.r)
    pixel = density_axis(final).limits[1] / 1000
    assert np.abs(draft.pdf - final.pdf).max() < pixel
