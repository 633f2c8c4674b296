"""The histogram of z, against that of r, the paper's P, and a plain loop."""

import numpy as np
import pytest

import nhdash
from nhdash.chains.models.table import MODELS
from nhdash.chains.ratio_runs import grow_ratios
from nhdash.chains.ratios import start_complex_ratios
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import finish


@pytest.mark.parametrize("model", MODELS)
def test_it_reduces_to_the_histogram_of_r(model):
    energy, steps = 1.1 + 0.4j, 200_001
    plane = nhdash.ratios(model, energy, steps, of="z", region=(-3, 3, -3, 3), bins=600)
    moduli = nhdash.ratios(model, energy, steps, window=(0, 3), bins=15)
    assert plane.gamma == moduli.gamma and plane.counts.sum() + plane.outside == steps
    # Both walk the same chains, so only the bins that a circle cuts leave any doubt.
    radii, half_diagonal = np.abs(plane.centres), 0.005 * 2**0.5
    for edge, within in zip(moduli.edges[1:], np.cumsum(moduli.counts), strict=True):
        least, most = (plane.counts[radii < edge + side * half_diagonal].sum() for side in (-1, 1))
        assert least <= within <= most


@pytest.mark.parametrize(("energy", "steps"), [(1.2j, 10**5), (0.5 + 0.5j, 700_001)])
def test_uniform_phases_give_rings_of_the_solvers_p_within_the_errors(energy, steps):
    """z − E has a uniform phase, and the modulus 1/r."""
    region = Region(energy.real - 1.5, energy.real + 1.5, energy.imag - 1, energy.imag + 2)
    distances = np.abs(region.energies(320, 320) - energy)
    fine = nhdash.density(energy).pdf(1 / distances) / (2 * np.pi * distances**3)
    truth = fine.reshape(10, 32, 10, 32).mean(axis=(1, 3))
    runs = [
        nhdash.ratios("phase", energy, steps, of="z", region=region, bins=10, seed=seed)
        for seed in range(20)
    ]
    filled = truth * steps * 0.3**2 > 30
    misses = np.array([((run.density - truth) / run.density_error)[filled] for run in runs])
    assert filled.sum() > 50 and 0.92 < np.mean(np.abs(misses) < 2) < 0.975


def test_an_arc_gives_the_histogram_of_a_plain_loop():
    rng, energy, z, ratios = np.random.default_rng(5), 1 + 0.7j, 1, []
    for bond in np.exp(1j * rng.uniform(-1, 1, (300_000, 2)).sum(axis=1)).tolist():
        ratios.append(z := energy - bond / z)
    run = nhdash.ratios(nhdash.chain("arc", 2), energy, 300_000, of="z", bins=12)
    plain = np.histogram2d(np.imag(ratios), np.real(ratios), 12, [run.region.y, run.region.x])[0]
    errors = run.density_error * run.counts.max() / run.density.max() * 2**0.5
    assert 0.7 < np.sqrt(np.mean(((run.counts - plain) / errors)[plain > 30] ** 2)) < 1.3
    assert run.outside < 0.2 * run.steps


@pytest.mark.parametrize("energy", [3, 100, 1000j])
def test_the_default_region_fits_the_ring_of_radius_one_over_e(energy):
    run = nhdash.ratios("phase", energy, 1000, of="z")
    assert 2 < np.ptp(run.region.x) * abs(energy) < 3 and run.outside < 100


def test_a_run_is_the_same_however_it_was_reached():
    run = start_complex_ratios(nhdash.chain("roots"), 1.2, 7, None, 9)
    for total in 5, 600_000, 1_100_003:
        run = finish(grow_ratios(run, total))
        assert np.all(run.density_error > 0)
    whole = nhdash.ratios("roots", 1.2, 1_100_003, of="z", seed=7, bins=9, threads=2)
    assert run.to_pandas().equals(whole.to_pandas())


def test_along_a_matrix_z_is_the_ratio_of_its_minors():
    matrix, energy = nhdash.chain().matrix(generator(2), 60), 0.9 + 0.2j
    shifted = energy * np.eye(60) - matrix.to_sparse().toarray()
    minors = np.array([np.linalg.det(shifted[:size, :size]) for size in range(60)])
    z, run = minors[1:] / minors[:-1], start_complex_ratios(matrix, energy, 0, Region.square(2), 5)
    assert run.counts.tolist() == np.histogram2d(z.imag, z.real, 5, [(-2, 2)] * 2)[0].tolist()
    assert np.isnan(run.density_error).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"of": "z", "window": (0, 1)}, "give a region"),
        ({"region": (0, 1, 0, 1)}, "give a window"),
        ({"of": "z", "region": (0, 1)}, "left, right, bottom and top"),
        ({"of": "z", "region": "0101"}, "left, right, bottom and top"),
        ({"of": "z", "region": (0, 1, 1, 0)}, "must be less than top"),
        ({"of": "z", "bins": 1002}, "1 to 1001"),
    ],
)
def test_mixed_up_arguments_are_refused(arguments, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        nhdash.ratios("arc", 1, 10, **arguments)
