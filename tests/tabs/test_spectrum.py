import numpy as np
import pytest

import nhdash
from nhdash.core.chains.cloud import grow_cloud, start_cloud
from nhdash.core.results import finish
from nhdash.notebook import Dashboard, charts


def test_the_radial_histogram_converges_on_rho_within_its_errors():
    cloud = finish(grow_cloud(start_cloud(nhdash.chain(), 2000, seed=0, ring=False), 100))
    density, error = cloud.profile()
    expected = np.diff(nhdash.curves(np.minimum(cloud.edges, 1.8)).integrated_dos) / (
        np.pi * np.diff(cloud.edges**2)
    )
    bulk = (cloud.edges[1:] > 0.2) & (cloud.edges[1:] < 1.7)
    assert 0.6 < np.sqrt(np.mean(((density - expected) / error)[bulk] ** 2)) < 1.6


def test_bias_on_an_open_chain_tilts_the_state_and_leaves_the_cloud():
    board = Dashboard(tab="spectrum", size=60, paused=True).wait()
    cloud, axes = board.tab.cloud, charts(board)["plane"].x
    board.choose("bias", 0.4)
    state = board.wait().tab.state
    assert board.tab.cloud is cloud and charts(board)["plane"].x == axes
    biased = nhdash.spectrum(nhdash.chain(bias=0.4), 60)
    index = int(np.argmin(np.abs(biased.eigenvalues - state.energy)))
    assert state.logs == pytest.approx(biased.log_profile(index), abs=1e-6)
