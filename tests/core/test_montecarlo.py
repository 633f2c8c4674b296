import itertools
import json
import math
import os
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nhdash
from nhdash.computing.lanes import GROUPS, LANES
from nhdash.computing.results import finish
from nhdash.core.montecarlo.blocks import Block, Settings, Walked
from nhdash.core.montecarlo.linear_walk import linearise
from nhdash.core.montecarlo.ratio_walk import RatioWalk
from nhdash.core.montecarlo.run import grow
from nhdash.core.montecarlo.sample import start, start_linear
from nhdash.core.solvers.spectral import _basis
from tests import support
from tests.support import reference

BLOCK = start(1.7).settings.block_steps


def fingerprint(run):
    return (
        run.counts.tolist(),
        run.below,
        run.above,
        run.gamma,
        run.gamma_excess,
        run.integrated_dos,
    )


def coverage(estimates, truth):
    return np.mean([abs(value - truth) <= 2 * error for value, error in estimates])


@pytest.mark.parametrize("row", reference("curves")[[1, 5, 11, 17]], ids=lambda row: row["energy"])
def test_a_long_run_agrees_with_the_reference(row):
    run = nhdash.sample(row["energy"], 10**9)
    excess = row["gamma"] - math.log(row["energy"])
    assert run.gamma.error < 2e-5
    assert abs(run.gamma.value - row["gamma"]) < 4 * run.gamma.error
    assert abs(run.gamma_excess.value - excess) < 4 * run.gamma_excess.error
    assert abs(run.integrated_dos.value - row["integrated_dos"]) < 4 * run.integrated_dos.error


@pytest.mark.parametrize(
    ("energy", "steps"), [(0.05, 10**6), (0.05, 10**4), (0.7, 10**4), (1.7, 10**6)]
)
def test_about_95_percent_of_runs_are_within_two_errors(energy, steps):
    runs = [nhdash.sample(energy, steps, seed=seed, bins=20) for seed in range(400)]
    truth = nhdash.curves(energy)
    for name in ("gamma", "gamma_excess", "integrated_dos"):
        assert 0.91 < coverage([getattr(run, name) for run in runs], getattr(truth, name)[0]) < 0.98
    means = nhdash.density(energy).bin_means(runs[0].edges)
    misses = [(np.abs(run.density - means) / run.density_error)[means > 0.1] for run in runs]
    # A short run at a small energy has few visits to a bin, and its errors allow for one more.
    assert (
        0.92 < np.mean(np.array(misses) <= 2) < (0.99 if (energy, steps) == (0.05, 10**4) else 0.97)
    )


@pytest.mark.parametrize("energy", [1e-6, 1e-4, 9e-4, 0.02])
@pytest.mark.parametrize("steps", [10**4, 10**6])
def test_errors_cover_the_truth_where_the_chains_hardly_move(energy, steps):
    runs = [nhdash.sample(energy, steps, seed=seed) for seed in range(40)]
    means, truth = nhdash.density(energy).bin_means(runs[0].edges), nhdash.curves(energy)
    misses = np.array([np.abs(run.density - means) / run.density_error for run in runs])
    assert np.mean(misses > 2) < 0.05 and np.mean(misses > 4) < 0.003
    assert np.mean(misses > 0.5) > 0.02  # so the errors are not needlessly large
    for name in ("gamma", "integrated_dos"):
        assert coverage([getattr(run, name) for run in runs], getattr(truth, name)[0]) > 0.85


def test_a_linearised_run_that_cannot_mix_claims_no_accuracy():
    run = start_linear(1e-6).refine(10**4)
    assert np.isinf([run.variance.error, *run.density_error]).all()


def test_lyapunov_has_no_cliff_where_the_burn_in_comes_within_reach():
    energies = np.array([9e-4, 1e-3])
    gamma, error = nhdash.lyapunov("phase", energies, 10**6)
    assert np.all(np.abs(gamma - energies**2 / (2 * math.pi)) < 4 * error)
    assert error[1] < 1.5 * error[0]


@pytest.mark.parametrize("energy", [1.8, 1.85, 1.9])
def test_errors_cover_events_too_rare_to_see(energy):
    runs, truth = [nhdash.sample(energy, 10**5, seed=n) for n in range(200)], nhdash.curves(energy)
    assert coverage([run.gamma_excess for run in runs], truth.gamma_excess[0]) > 0.9
    assert coverage([run.integrated_dos for run in runs], truth.integrated_dos[0]) > 0.9


@pytest.mark.parametrize("energy", [0.02, 0.1, 0.5, 1, 1.7])
def test_burn_in_outlasts_the_slowest_transient(energy):
    from scipy.special import j0

    basis = _basis(160)
    step = j0(energy * basis.wavenumbers)[:, None] * basis.inversion
    slowest = np.abs(np.linalg.eigvals(step)).max()
    assert slowest ** RatioWalk.burn_in(energy) < math.exp(-12)


def test_threads_do_not_change_the_result():
    runs = [nhdash.sample(1.7, 3 * BLOCK + 77, seed=3, threads=count) for count in (1, 2, 5)]
    assert fingerprint(runs[0]) == fingerprint(runs[1]) == fingerprint(runs[2])


@settings(max_examples=25)
@given(
    st.lists(st.integers(1, 300) | st.integers(1, BLOCK) | st.just(BLOCK), min_size=2, max_size=3)
)
def test_refining_equals_one_longer_run(parts):
    run = start(1.2, seed=9, bins=7)
    for steps in parts:
        run = run.refine(steps)
    assert fingerprint(run) == fingerprint(nhdash.sample(1.2, sum(parts), seed=9, bins=7))
    assert run.counts.sum() + run.below + run.above == run.steps == sum(parts)


def test_refining_leaves_the_first_run_as_it_was():
    run = nhdash.sample(1.7, 1000)
    run.refine(5000)
    assert fingerprint(run) == fingerprint(nhdash.sample(1.7, 1000))


def test_each_groups_count_passes_32_bits(tmp_path):
    begun, before = start(1.7, window=(0, 1e12), bins=1), GROUPS * 2**32
    tally = begun.settings.empty_tally()
    tally.counts[1] = 2**32
    nhdash.save_run(nhdash.Sample(begun.settings, before, tally), tmp_path / "run")
    run = nhdash.load_run(tmp_path / "run").refine(BLOCK + 5)
    assert run.counts.tolist() == [before + BLOCK + 5]
    block = Block(begun.settings, 0)  # at a small E, one block alone counts that far
    list(block.advance(LANES))
    block._counts[block._counts > 0] = 2**32 - 1
    list(block.advance(2 * LANES))
    assert block.tally(2 * LANES).counts[1].tolist() == [2**32 - 1 + LANES // GROUPS] * GROUPS


@pytest.mark.slow
def test_memory_does_not_grow_with_the_steps():
    def peak(blocks):
        tracemalloc.start()
        nhdash.sample(1.7, blocks * BLOCK, threads=1)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    nhdash.sample(1.7, 1)  # loads the kernel
    assert peak(24) < 1.3 * peak(6)


@pytest.mark.parametrize(("block_seconds", "blocks"), [(0.05, 20), (0.4, 2), (30, 1)])
def test_a_task_of_a_long_run_takes_a_second_or_else_one_block(block_seconds, blocks):
    """A checkpoint can be saved only between tasks."""
    begun = start(0.003, bins=1)
    empty = begun.settings.empty_tally()

    def spread(_, tasks):
        for _, indices in tasks:
            yield Walked(empty.counts, [empty.sums] * len(indices), block_seconds * len(indices))

    stages = itertools.islice(grow(begun, 10**14, spread), 4)
    done = [run.steps // begun.settings.block_steps for run in stages]
    assert np.diff([0, *done]).tolist() == [1, blocks, blocks, blocks]


def test_tasks_of_several_blocks_give_the_same_run(monkeypatch):
    monkeypatch.setattr(Settings, "block_rows", 64)
    steps, sizes = 2000 * 64 * LANES + 5, set()

    def spread(work, tasks):
        for task in tasks:
            sizes.add(len(task[1]))
            yield finish(work(*task))

    in_tasks, alone = (finish(grow(start(1.7, bins=5), steps, how)) for how in (spread, None))
    assert fingerprint(in_tasks) == fingerprint(alone)
    assert max(sizes) > 1


@pytest.mark.parametrize("energy", [2, 2.2, 999, 1e6, 1e12])
def test_outside_the_band(energy):
    run = nhdash.sample(energy, 10**6)
    assert abs(run.gamma.value - math.log(energy)) < 4 * run.gamma.error < 1e-3
    assert (run.gamma_excess, run.integrated_dos, run.below, run.above) == ((0, 0), (1, 0), 0, 0)


@pytest.mark.parametrize("energy", [0, 1e-300, 1e-6])
def test_tiny_energies_say_that_they_cannot_mix(energy):
    run = nhdash.sample(energy, 10**5)
    assert not run.mixed
    assert abs(run.gamma.value) < 1e-4


@pytest.mark.slow
def test_a_cpu_without_vector_extensions_gets_the_same_answer(tmp_path):
    environment = {**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = support.nhdash("sample", "--energy", 1.7, "--steps", 10**7, env=environment)
    generic, native = json.loads(done.stdout), nhdash.sample(1.7, 10**7)
    assert generic["gamma"] == pytest.approx(native.gamma.value, abs=1e-10)
    assert np.abs(generic["counts"] - native.counts).sum() <= 4


def test_the_linearised_problem_has_its_exact_moments():
    problem, run = linearise(1.7), start_linear(1.7).refine(10**8)
    assert problem.slope == pytest.approx(0.213851, abs=1e-6)
    assert abs(run.mean.value - problem.mean) < 4 * run.mean.error < 1e-3
    assert abs(run.variance.value - problem.variance) < 4 * run.variance.error < 1e-3
    assert run.below == run.above == 0


def test_the_linearised_errors_are_honest():
    runs, problem = (
        [start_linear(1.7, seed).refine(10**4 + 1) for seed in range(400)],
        linearise(1.7),
    )
    assert 0.91 < coverage([run.mean for run in runs], problem.mean) < 0.98
    assert 0.91 < coverage([run.variance for run in runs], problem.variance) < 0.98


def test_the_linearisation_is_that_of_the_map():
    (slope, curvature), fixed = linearise(1.7), nhdash.r_plus(1.7)
    s, phase = 1e-6, 1e-3
    exact = fixed - abs(1 / (fixed - s) + 1.7 * np.exp(1j * phase))
    assert exact == pytest.approx(-slope * s + curvature * phase**2, abs=1e-12)
