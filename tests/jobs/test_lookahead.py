"""Idle threads speed up a page's run, and change nothing in it."""

import threading

import numpy as np
import pytest

import nhdash
from nhdash.computing.results import finish
from nhdash.core.montecarlo.blocks import Block
from nhdash.core.montecarlo.run import grow_here
from nhdash.core.montecarlo.sample import start
from nhdash.jobs import lookahead
from nhdash.jobs.pool import Pool, Priority
from tests.serving import wait_for

BLOCK = start(1.7).settings.block_steps


def assert_same(run, truth):
    assert (run.steps, run.gamma, run.integrated_dos) == (
        truth.steps, truth.gamma, truth.integrated_dos
    )  # fmt: skip
    assert np.array_equal(run.density_error, truth.density_error)
    assert np.array_equal(run.hits, truth.hits)


@pytest.mark.parametrize("slices", [1, 7, 10**6])
def test_a_block_is_taken_over_wherever_its_helper_had_got_to(slices):
    begun, total = nhdash.sample(1.7, 1000, bins=20), 3 * BLOCK + 77
    ahead = lookahead.Lookahead(begun.settings, begun.steps, total)
    walked = sum(1 for _ in zip(range(slices), iter(ahead.walk_slice, False), strict=False))
    assert walked == slices or walked > 40  # two whole blocks
    assert_same(finish(grow_here(begun, total, ahead.take)), nhdash.sample(1.7, total, bins=20))


@pytest.mark.parametrize("focused", [False, True])
def test_idle_threads_walk_ahead_and_the_run_is_that_of_one_thread(focused, monkeypatch):
    helped, options = set(), {"window": (2, 2.1), "bins": 20, "focused": focused}
    walk_slice = lookahead._EarlyBlock.walk_slice

    def noted(block):
        helped.add(threading.get_ident())
        return walk_slice(block)

    monkeypatch.setattr(lookahead._EarlyBlock, "walk_slice", noted)
    total = 4 * BLOCK + 5
    job = Pool(3).request(Priority.STREAM, lookahead.grow, start(1.7, **options), total)
    wait_for(lambda: job.done)
    assert helped
    assert_same(job.latest, nhdash.sample(1.7, total, threads=1, **options))


def test_a_pool_with_no_idle_thread_walks_nothing_ahead(monkeypatch):
    made = []
    monkeypatch.setattr(lookahead, "_EarlyBlock", lambda *which: made.append(Block(*which)))
    job = Pool(1).request(Priority.STREAM, lookahead.grow, start(1.7), 3 * BLOCK)
    wait_for(lambda: job.done)
    assert (job.latest.steps, made) == (3 * BLOCK, [])
