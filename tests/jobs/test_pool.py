import itertools
import subprocess
import sys
import time

import numpy as np
import pytest

from nhdash.jobs.pool import Pool, Priority
from tests.serving import wait_for


def count(turns, log, name):
    for turn in itertools.islice(itertools.count(1), turns):
        time.sleep(0.002)
        log.append(name)
        yield turn


class Log(list):
    __hash__ = object.__hash__
    __eq__ = object.__eq__


def test_equal_requests_are_computed_once():
    pool, log = Pool(2), Log()
    first, second = (pool.request(Priority.INTERACTIVE, count, 20, log, "a") for _ in range(2))
    pool.release(first)
    wait_for(lambda: second.done)
    assert pool.request(Priority.INTERACTIVE, count, 20, log, "a").latest == len(log) == 20


def test_endless_jobs_starve_nobody():
    pool, log = Pool(1), Log()
    endless = [pool.request(Priority.STREAM, count, None, log, name) for name in "abc"]
    wait_for(lambda: len(log) > 60)
    arrival = len(log)
    late = pool.request(Priority.STREAM, count, 10, log, "late")
    wait_for(lambda: late.done)
    last = max(turn for turn, name in enumerate(log) if name == "late")
    assert last - arrival < 50
    assert {"a", "b", "c"} <= set(log[arrival:last])
    for job in endless:
        pool.release(job)
    wait_for(lambda: not pool._running)


def test_a_job_that_somebody_waits_for_gets_the_larger_share():
    pool, log = Pool(1), Log()
    stream = pool.request(Priority.STREAM, count, None, log, "stream")
    answer = pool.request(Priority.INTERACTIVE, count, 160, log, "answer")
    wait_for(lambda: answer.done)
    pool.release(stream)
    turns = [turn for turn, name in enumerate(log) if name == "answer"]
    assert log[turns[0] : turns[-1]].count("stream") < 40


def test_only_three_solvers_a_thread_are_under_way_and_all_finish():
    pool, log = Pool(1), Log()
    jobs = [pool.request(Priority.INTERACTIVE, count, 10, log, name) for name in range(12)]
    wait_for(lambda: all(job.done for job in jobs))
    assert max(len(set(log[:turn]) & set(log[turn:])) for turn in range(len(log))) <= 3


def test_a_quick_job_does_not_wait_for_the_solvers_under_way():
    pool, log = Pool(1), Log()
    endless = [pool.request(Priority.INTERACTIVE, count, None, log, name) for name in range(5)]
    wait_for(lambda: len(log) > 20)
    quick = pool.request(Priority.QUICK, count, 5, log, "quick")
    assert wait_for(lambda: quick.done and quick.latest) == 5
    for job in endless:
        pool.release(job)


def test_a_crowd_of_streams_delays_an_answer_no_more_than_a_few_would():
    pool, log = Pool(1), Log()
    streams = [pool.request(Priority.STREAM, count, None, log, name) for name in range(100)]
    wait_for(lambda: len(log) > 200)
    answer = pool.request(Priority.INTERACTIVE, count, 64, log, "answer")
    wait_for(lambda: answer.done)
    for stream in streams:
        pool.release(stream)
    turns = [turn for turn, name in enumerate(log) if name == "answer"]
    # With a whole share each, the streams would have had four rounds of turns meanwhile.
    assert len(log[turns[0] : turns[-1]]) - len(turns) < 2 * len(streams)


def test_finished_jobs_are_bounded():
    pool, log = Pool(1), Log()
    for name in [*range(Priority.BACKGROUND.kept + 1), 0]:
        job = pool.request(Priority.BACKGROUND, count, 1, log, name)
        wait_for(lambda job=job: job.done)
    assert log.count(0) == 2


def test_a_failure_is_reported_and_not_kept():
    def failing():
        yield 1 / 0

    pool = Pool(1)
    job = pool.request(Priority.INTERACTIVE, failing)
    wait_for(lambda: job.done)
    assert isinstance(job.error, ZeroDivisionError)
    assert pool.request(Priority.INTERACTIVE, failing) is not job


def test_a_function_that_returns_an_array_is_not_taken_for_long_work():
    job = Pool(1).request(Priority.INTERACTIVE, np.arange, 3)
    wait_for(lambda: job.done)
    assert (job.latest, str(job.error)) == (None, "arange must yield its result, not return it")


FORK_IN_MID_TURN = """
import os, threading, time
from nhdash.jobs.pool import Priority, Pool

lock = threading.Lock()  # like numba's, or that of an import

def work(turns):
    for turn in range(turns):
        with lock:
            time.sleep(0.05)
        yield turn

def finishes(*jobs):
    deadline = time.monotonic() + 20
    while not all(job.done for job in jobs) and time.monotonic() < deadline:
        time.sleep(0.01)
    return all(job.done for job in jobs)

pool = Pool(2)
begun = pool.request(Priority.STREAM, work, 5)
while not lock.locked():
    time.sleep(0.001)
child = os.fork()
well = finishes(begun, pool.request(Priority.STREAM, work, 2))
if not child:
    os._exit(not well)
print(well, os.waitpid(child, 0)[1] == 0)
"""


def test_work_goes_on_in_both_processes_after_a_fork():
    command = [sys.executable, "-W", "ignore", "-c", FORK_IN_MID_TURN]
    assert subprocess.check_output(command, text=True, timeout=120) == "True True\n"


EXIT_IN_MID_TURN = """
import sys, threading, time
import numpy as np
from threadpoolctl import threadpool_limits
from nhdash.jobs.pool import Priority, Pool

begun = threading.Event()

def multiplying():
    matrix = np.ones((1500, 1500))
    while True:
        begun.set()
        matrix @ matrix
        yield None

def stuck():
    begun.set()
    time.sleep(1000)
    yield None

def slow():
    begun.set()
    time.sleep(0.2)
    print("the turn ended")
    yield None

threadpool_limits(1)
Pool(1).request(Priority.STREAM, globals()[sys.argv[1]])
begun.wait()
"""


@pytest.mark.parametrize(
    ("work", "printed"), [("multiplying", ""), ("stuck", ""), ("slow", "the turn ended\n")]
)
def test_a_script_may_end_while_work_is_under_way(work, printed):
    command = [sys.executable, "-c", EXIT_IN_MID_TURN, work]
    assert subprocess.check_output(command, text=True, timeout=120) == printed
