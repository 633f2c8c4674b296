import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nhdash
from nhdash.computing.lanes import BANK_GROUPS, LANES
from nhdash.computing.results import finish
from nhdash.core.density.comparison import compare
from nhdash.core.montecarlo.blocks import Settings
from nhdash.core.montecarlo.focused import Focus, add_hits
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import prefers_focused, start, start_linear
from tests.support import reference

NARROW = (2.16, 2.1601)
density = functools.cache(nhdash.density)


def around(energy, point, width):
    centre = nhdash.images(energy)[point] if isinstance(point, str) else point
    return centre - width / 2, centre + width / 2


def focused_runs(energy, window, steps, bins, count):
    return [finish(grow(start(energy, seed, window, bins, True), steps)) for seed in range(count)]


def chain(run):
    estimates = run.gamma, run.gamma_excess, run.integrated_dos
    return run.counts.tolist(), run.below, run.above, estimates


def fingerprint(run):
    return chain(run), run.hits.tolist(), run.density_error.tolist()


@pytest.mark.parametrize("angles", [1, 7, 5000])
@pytest.mark.parametrize(
    ("energy", "ratio", "window"),
    [
        (1.7, 2, (1.5, 1.6)),
        (1.7, 2, (2.19, 2.21)),
        (1.7, 2, (1.19, 1.21)),
        (1.7, 2, (-3, 7)),
        (1.7, 2, (2.3, 2.4)),
        (1.7, 2, (-2, -1)),
        (0.5, 2, (-0.01, 0.01)),
        (0.5, 0.1, (9.4, 9.6)),
    ],
)
def test_one_step_follows_the_exact_arccosine_law(energy, ratio, window, angles):
    """The windows hold the middle of the step's range, either end, all of it, none, and 0."""
    steps, bins = 2**20 // angles, 5
    hits = np.zeros((bins + 1) * BANK_GROUPS, np.int64)
    focus = Focus(energy, *map(float, window), bins / (window[1] - window[0]), 0.5 / angles)
    add_hits(np.full(steps, float(ratio)), focus, np.uint64(1), 0, 0, hits)
    r, u = np.maximum(np.linspace(*window, bins + 1), 0), 1 / ratio
    below = np.arccos(np.clip((u**2 + energy**2 - r**2) / (2 * energy * u), -1, 1)) / np.pi
    expected = np.diff(below) * angles
    # Evenly spaced angles give a bin one of the two whole numbers next to its mean.
    error = np.sqrt(expected % 1 * (1 - expected % 1) / steps)
    found = hits.reshape(-1, BANK_GROUPS).sum(axis=1)[1:] / steps
    assert np.all(np.abs(found - expected) <= 4 * error + 1e-9)


def test_a_long_run_agrees_with_the_reference():
    table = reference("closeup")
    window = table["r_low"][0], table["r_high"][-1]
    run = nhdash.sample(1.7, 10**8, window=window, bins=len(table), focused=True)
    assert run.density_error.max() < 1e-3
    misses = (run.density - table["mean_density"]) / np.hypot(run.density_error, 1e-4)
    assert np.abs(misses).max() < 4


def test_a_peak_too_sharp_for_the_solver_agrees_with_counting():
    window = around(1000, "r₊", 1e-8)
    counted = nhdash.sample(1000, 10**8, seed=1, window=window, bins=10)
    focused = nhdash.sample(1000, 10**6, window=window, bins=10, focused=True)
    assert focused.density.max() > 50 * counted.density_error.max()
    error = np.hypot(focused.density_error, counted.density_error)
    assert np.all(np.abs(focused.density - counted.density) < 4 * error)


@pytest.mark.parametrize("width", [1e-5, 1e-12])
def test_a_narrow_window_is_as_accurate_as_any(width):
    run = nhdash.sample(1.7, 10**6, window=around(1.7, 2, width), bins=10, focused=True)
    assert run.density == pytest.approx(density(1.7).pdf(2), rel=0.02)


@pytest.mark.parametrize("energy", [0, 0.05, 1.7, 2.5, 1e6])
def test_the_chains_are_those_of_counting(energy):
    runs = [nhdash.sample(energy, 10**6 + 3, seed=4, focused=each) for each in (False, True)]
    assert chain(runs[0]) == chain(runs[1])


@pytest.mark.parametrize("steps", [1, 9, 33, LANES - 1, LANES + 77])
def test_steps_beyond_a_whole_row_try_their_angles_once(steps):
    run = nhdash.sample(2.5, steps, window=(0, 5), bins=1, focused=True)
    assert np.array_equal(run._tally.hits, run._tally.counts[1:-1] * run.settings.angles)


def test_a_part_of_a_row_has_the_hits_that_the_whole_row_gives_it():
    part, whole = (start(1.7, 0, NARROW, 3, True).refine(n)._tally for n in (LANES - 1, LANES))
    assert np.array_equal(part.hits[:, :-1], whole.hits[:, :-1])
    assert whole.hits.sum() > 50


@settings(max_examples=25)
@given(st.lists(st.integers(1, 300) | st.integers(1, 10**6), min_size=2, max_size=3))
def test_refining_equals_one_longer_run(parts):
    begun = run = start(1.7, 9, NARROW, 7, True)
    for steps in parts:
        run = run.refine(steps)
    assert fingerprint(run) == fingerprint(begun.refine(sum(parts)))


def test_refining_leaves_the_first_run_as_it_was():
    begun = start(1.7, 0, NARROW, 7, True)
    run = begun.refine(1000)
    run.refine(5000)
    assert fingerprint(run) == fingerprint(begun.refine(1000))


def test_threads_do_not_change_the_result(monkeypatch):
    monkeypatch.setattr(Settings, "block_rows", 64)
    begun, steps = start(1.7, 3, NARROW, 7, True), 600 * 64 * LANES + 77
    alone = fingerprint(finish(grow(begun, steps)))
    assert [fingerprint(begun.refine(steps, threads=n)) for n in (1, 3)] == [alone, alone]


BULK = [
    (0.05, "r₊", 1e-5, 10**5),
    (0.3, "T₋r₊", 1e-2, 10**5),
    (1, "r₊", 1e-5, 10**5),
    (1.7, "r₊", 1e-5, 10**6),
    (1.7, "T₋r₊", 1e-5, 10**5),
    (1.7, "r₊", 1, 10**5),
    (2.5, "T₋r₊", 1e-3, 10**5),
    (100, "r₊", 1e-5, 10**5),
]


@pytest.mark.slow
@pytest.mark.parametrize(("energy", "point", "width", "steps"), BULK)
@pytest.mark.parametrize("bins", [3, 100])
def test_about_95_percent_of_bins_are_within_two_errors(energy, point, width, steps, bins):
    window = around(energy, point, width)
    runs = focused_runs(energy, window, steps, bins, 60 if bins == 100 else 200)
    truth = density(energy).zoom(window).bin_means(runs[0].edges)
    misses = np.array([(run.density - truth) / run.density_error for run in runs])[:, truth > 0]
    assert 0.92 < np.mean(np.abs(misses) <= 2) < 0.985


@pytest.mark.slow
@pytest.mark.parametrize(
    ("energy", "window", "bins"),
    [
        (1, (0, 1e-3), 100),
        (1, (-0.005, 0.005), 100),
        (1, (0, 1e-4), 1),
        (1.7, (-3, 7), 100),
        (1.9, (0.9, 0.90001), 1),
        (1, (30, 30.001), 1),
        (2.5, (2.95, 3.05), 100),
        (0, (1, 1.00001), 100),
        (0, (0.5, 1.5), 100),
        (1e-4, (1, 1.001), 100),
        (1e6, (1e6 - 5e-6, 1e6 + 5e-6), 7),
        (1e12, (1e12 - 5, 1e12 + 5), 2),
    ],
)
def test_errors_cover_where_hits_are_few_or_bunched(energy, window, bins):
    runs = focused_runs(energy, window, 10**5, bins, max(1000 // bins, 50))
    truth = density(energy).zoom(window).bin_means(runs[0].edges)
    misses = np.array([(run.density - truth) / run.density_error for run in runs])[:, truth > 0]
    assert np.mean(np.abs(misses) <= 2) > 0.91


@pytest.mark.parametrize(("energy", "window"), [(2.5, (3.001, 3.002)), (1, (-2, -1)), (1, (-1, 0))])
def test_nothing_lands_outside_the_support(energy, window):
    run = nhdash.sample(energy, 10**5, window=window, bins=10, focused=True)
    assert not run.density.any()
    assert np.all(np.isfinite(run.density_error) & (run.density_error > 0))
    assert compare(run, density(energy)).chi_squared is None


@pytest.mark.parametrize(
    ("energy", "point", "width"),
    [(1.7, "r₊", 1e-5), (1, 0, 0.03), (0.05, "r₊", 1e-3), (1000, "r₊", 1e-5)],
    ids=["narrow", "few hits", "coupled bins", "a peak that the solver blurs"],
)
def test_chi_squared_scatters_about_one_as_stated(energy, point, width):
    window = around(energy, point, width)
    solved = density(energy).zoom(window)
    found = [compare(run, solved) for run in focused_runs(energy, window, 10**5, 100, 150)]
    values, spreads = np.transpose([(each.chi_squared, each.chance_spread) for each in found])
    assert np.mean(values) == pytest.approx(1, abs=0.1)
    assert np.std(values) == pytest.approx(np.sqrt(np.mean(spreads**2)), rel=0.3)
    residuals = np.concatenate([each.residuals[each.usable] for each in found])
    assert 0.94 < np.mean(np.abs(residuals) <= 2) < 0.97


def test_chi_squared_notices_a_density_that_counting_cannot_tell_apart():
    window, wrong = around(1.7, "r₊", 1e-5), density(1.71)
    runs = [start(1.7, 0, window, 10, each).refine(10**7) for each in (False, True)]
    counted, focused = (compare(run, wrong).chi_squared for run in runs)
    assert counted < 3 < focused


def test_the_linearised_map_is_compared_below_zero_too():
    """A long run stands in for the solver, with only the methods that `compare` needs."""
    long = start_linear(1.7, 1, (-0.2, 0.2), 100).refine(10**8)

    class Solved:
        def __init__(self, factor, error):
            self.bin_means = lambda _: factor * long.density
            self.cdf_error = lambda s: np.where(s < 0, error, 0.0)

    run = start_linear(1.7, 0, (-0.2, 0.2), 100).refine(10**6)
    right, wrong, unsure = (compare(run, Solved(*how)) for how in [(1, 0), (1.2, 0), (1.2, 1)])
    assert abs(right.chi_squared - 1) < 4 * right.chance_spread < wrong.chi_squared - 1
    assert np.abs(unsure.residuals[:50]).max() < 0.01 < 5 < np.abs(unsure.residuals[51:]).min()


@pytest.mark.parametrize(
    ("energy", "point"), [(0.1, 1), (1, 4), (1.7, "r₊"), (2.5, 2.5), (100, "r₊"), (100, 100)]
)
def test_the_preferred_estimator_changes_where_a_step_is_worth_its_time(energy, point):
    """A focused step takes 4 to 8 times as long, which benchmarks/focused.py measures."""
    windows = [around(energy, point, width) for width in np.geomspace(10, 1e-6, 200)]
    choices = [prefers_focused(energy, window) for window in windows]
    assert choices == sorted(choices)
    runs = [start(energy, 0, windows[choices.index(True)], 100, each) for each in (False, True)]
    counted, focused = (np.mean(run.refine(4 * 10**6).density_error ** 2) for run in runs)
    assert 4 < counted / focused < 8


def test_focusing_is_not_preferred_where_it_cannot_help():
    assert not prefers_focused(0, (1, 1.00001))
    assert not prefers_focused(1e-4, (1, 1.00001))
    assert not prefers_focused(1.7, (-2, -1))


@pytest.mark.parametrize("value", ["no", 1, None])
def test_focused_must_be_true_or_false(value):
    with pytest.raises(nhdash.InputError, match=r"focused: .* is not True or False"):
        nhdash.sample(1.7, 10, focused=value)
