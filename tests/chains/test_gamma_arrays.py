"""γ₀ at many energies: arrays, lines and maps."""

import numpy as np
import pytest

import nhdash
from nhdash.chains.growth.scans import gamma_along, map_gamma, map_of_values
from nhdash.chains.growth.walks import estimate_growths
from nhdash.chains.models.table import MODELS
from nhdash.chains.region import Region
from nhdash.computing.parallel import Threads
from nhdash.computing.results import finish


@pytest.mark.parametrize(
    "model",
    [
        *MODELS,
        lambda rng, size: (rng.normal(size=size), 2, 1j),
        lambda rng, size: (rng.normal(size=size), 1e-40, 1e-50),
    ],
)
def test_each_entry_is_what_its_energy_gives_alone(model):
    energies = np.append(np.linspace(0, 2, 35), [0.8 + 0.3j, 1e12j, -1e-5, 3, 1j]).reshape(5, 2, 4)
    gamma, error = nhdash.lyapunov(model, energies, 2000, seed=3)
    assert gamma.shape == error.shape == energies.shape
    for at in (0, 5, 31, 34, 35, 36, 37):
        alone = nhdash.lyapunov(model, energies.flat[at], 2000, seed=3)
        assert alone == (gamma.flat[at], error.flat[at])
        assert type(alone.value) is type(alone.error) is float


@pytest.mark.parametrize("model", ["sign", "hn-cauchy", "dyson", "complex-box"])
@pytest.mark.parametrize("steps", [1, 50_001])
def test_threads_share_the_energies_and_change_no_digit(model, steps):
    tasks = []

    class Counting(Threads):
        def __call__(self, work, shares):
            tasks.append(len(shares))
            return super().__call__(work, shares)

    arguments = nhdash.chain(model), np.linspace(-3, 2 + 0.1j, 200), steps, 3
    alone, shared = (finish(estimate_growths(*arguments, way)) for way in (None, Counting(3)))
    assert set(tasks) == {3}
    assert shared.steps == alone.steps
    assert np.array_equal([shared.gamma, shared.error], [alone.gamma, alone.error])


def test_an_array_is_read_and_printed_entry_by_entry():
    first, second = (nhdash.lyapunov("sign", energy, 1000) for energy in (0.5, 1j))
    both = nhdash.lyapunov("sign", ["1/2", "i"], 1000)
    assert isinstance(both, nhdash.Estimate)
    assert str(both) == f"[{first}, {second}]"
    assert both.significant() == f"[{first.significant()}, {second.significant()}]"


@pytest.mark.parametrize(
    ("energies", "cause"),
    [
        ([], "from 1 to 10000"),
        (np.zeros((101, 100)), "from 1 to 10000"),
        (range(10**12), "from 1 to 10000"),
        ([1, 1e13], "limit"),
        ([1, True], "bool"),
        ([np.zeros((2, 2)), np.zeros((2, 3))], "differ in shape"),
    ],
)
def test_bad_arrays_are_refused(energies, cause):
    with pytest.raises(nhdash.InputError, match=cause):
        nhdash.lyapunov("sign", energies, 100)


def test_a_line_sharpens_in_geometric_stages():
    work = gamma_along(nhdash.chain("phase"), 0.5, 1.5j, 200, 10**5, 0)
    stages = [stage for stage in work if stage is not None]
    steps = np.array([stage.steps for stage in stages])
    assert (steps[0], steps[-1]) == (1024, 10**5)
    assert steps[1:-1] / steps[:-2] == pytest.approx(1.32, abs=0.03)
    last = stages[-1]
    assert np.median(stages[0].error / last.error) == pytest.approx(10, rel=0.3)
    truth = nhdash.curves(last.energies[::40]).gamma
    assert np.all(np.abs(last.gamma[::40] - truth) < 4 * last.error[::40])


def test_a_window_shows_the_same_chain_as_the_whole_map():
    chain = nhdash.chain("complex-box")
    whole = finish(map_gamma(chain, 2000, 5))
    assert whole.x == pytest.approx(np.linspace(-chain.reach, chain.reach, 128))
    half = (whole.x[1] - whole.x[0]) / 2
    region = Region(whole.x[60] - half, whole.x[79] + half, whole.y[50] - half, whole.y[58] + half)
    window = finish(map_gamma(chain, 2000, 5, region, 20, 3))
    assert window.energies == pytest.approx(whole.energies[51:58:3, 60:80])
    assert window.gamma == pytest.approx(whole.gamma[51:58:3, 60:80])


def test_the_maps_errors_on_the_axis_of_a_weakly_disordered_chain():
    chain, region = nhdash.chain("hn-box", 0.05), Region(0, 1.8, -0.75, 0.75)
    maps = [finish(map_gamma(chain, 20_000, seed, region, 4, 3)) for seed in range(80)]
    truth = 0.1**2 / (24 * (4 - maps[0].x ** 2))
    misses = np.array([(found.gamma[1] - truth) / found.error[1] for found in maps])
    assert np.sqrt(np.mean(misses**2)) == pytest.approx(1, abs=0.25)


def test_a_map_of_given_values_with_oblong_pixels():
    region = Region(-2, 4, -1.5, 1.5)
    found = map_of_values(region, np.abs(region.energies(30, 60)) ** 2, 7)
    assert not found.error.any()
    circle = region.contour(found.gamma, 1)
    assert np.abs(circle[np.isfinite(circle)]) == pytest.approx(1, abs=0.01)
    assert np.nanmin(circle.imag) < -0.98
