"""Monte Carlo with a 1000-bin histogram, against vectorised C and the obvious ways to write it."""

import ctypes
import math
import platform
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba
import numpy as np

import nhdash
from benchmarks.report import ratios, show, timings
from tests.support import reference

ENERGY = 1.7
_PLAIN_STEPS, _STEPS = 2**24, 2**29
_VECTOR_STEPS = 64 * 4_000_000  # LANES·ROWS in vector.c


def _plain_c(folder: str) -> Callable[[], float]:
    library = Path(folder) / "plain.so"
    source = Path(__file__).with_name("plain.c")
    subprocess.run(
        ["cc", "-O3", "-march=native", "-shared", "-fPIC", "-o", library, source, "-lm"], check=True
    )
    walk = ctypes.CDLL(str(library)).walk
    walk.restype = ctypes.c_double
    return lambda: walk(
        ctypes.c_double(ENERGY), ctypes.c_int64(_PLAIN_STEPS), (ctypes.c_int64 * 1001)()
    )


def _vectorised_c(folder: str) -> Callable[[], float]:
    """A program of its own, because -ffast-math in a library would alter this process too."""
    program, source = Path(folder) / "vector", Path(__file__).with_name("vector.c")
    flags = ["-O3", "-march=native", "-ffast-math", "-fopenmp-simd"]
    flags += ["-mprefer-vector-width=512"] if platform.machine() == "x86_64" else []
    subprocess.run(["cc", *flags, "-o", program, source, "-lm"], check=True)
    return lambda: float(subprocess.check_output([program]).split()[1])


@numba.njit
def _plain_numba(rng: np.random.Generator, counts: np.ndarray) -> float:
    r, logs = 1.0, 0.0
    for _ in range(_PLAIN_STEPS):
        r = math.sqrt(1 / r**2 + ENERGY**2 + 2 * ENERGY / r * math.cos(2 * math.pi * rng.random()))
        logs += math.log(r)
        counts[min(int(r * 250), 1000)] += 1
    return logs / _PLAIN_STEPS


def _numpy_across_chains(rng: np.random.Generator) -> float:
    r, logs, counts = np.full(2**13, 2.0), 0.0, np.zeros(1001, int)
    for _ in range(_PLAIN_STEPS // r.size):
        r = np.sqrt(1 / r**2 + ENERGY**2 + 2 * ENERGY / r * np.cos(2 * np.pi * rng.random(r.size)))
        logs += np.log(r).sum()
        counts += np.bincount(np.minimum(r * 250, 1000).astype(int), minlength=1001)
    return logs / _PLAIN_STEPS


def _ours(steps: int, threads: int) -> float:
    return nhdash.sample(ENERGY, steps, threads=threads).gamma.value


def _peak_bytes(steps: int) -> int:
    tracemalloc.start()
    _ours(steps, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def run() -> None:
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        work: dict[str, Callable[[], float]] = {
            "vectorised C": _vectorised_c(folder),
            "plain C": _plain_c(folder),
            "plain numba": partial(_plain_numba, rng, np.zeros(1001, int)),
            "NumPy across chains": partial(_numpy_across_chains, rng),
            "one": partial(_ours, _STEPS, 1),
            "two": partial(_ours, _STEPS, 2),
        }
        for name, walk in work.items():
            if abs(walk() - 0.53092) > 1e-3:
                raise SystemExit(f"{name} does not compute γ, so its time means nothing")
        seconds = timings(work, 9)
    show("Monte Carlo, one core", [1e9 * each / _STEPS for each in seconds["one"]], "ns/step")
    against_vector = ratios(seconds["vectorised C"], seconds["one"], _STEPS / _VECTOR_STEPS)
    show("  against vectorised C, which keeps fewer sums", against_vector, "×", least=1.8)
    for name, least in ("plain C", 25), ("plain numba", 15), ("NumPy across chains", None):
        show(
            f"  against {name}",
            ratios(seconds[name], seconds["one"], _STEPS / _PLAIN_STEPS),
            "×",
            least,
        )
    show("  two threads against one", ratios(seconds["one"], seconds["two"]), "×", least=1.8)
    usual, tenfold = timings({str(n): partial(_ours, n * 10**9, 2) for n in (1, 10)}, 3).values()
    show("  time of 1e10 steps against 1e9", ratios(tenfold, usual), "×", most=11)
    show(
        "  memory of 1e10 steps against 1e9",
        [_peak_bytes(10**10) / _peak_bytes(10**9)],
        "×",
        most=1.2,
    )


def record() -> None:
    """The paper's longest run, against the reference values."""
    bins, curves = reference("closeup"), reference("curves")
    truth, began = curves[curves["energy"] == ENERGY][0], time.perf_counter()
    found = nhdash.sample(
        ENERGY, 10**11, window=(bins["r_low"][0], bins["r_high"][-1]), bins=len(bins)
    )
    show("1e11 steps on all cores", [time.perf_counter() - began], "s")
    for name, (value, error), exact in (
        ("γ", found.gamma, truth["gamma"]),
        ("γ − log E", found.gamma_excess, truth["gamma"] - math.log(ENERGY)),
        ("N", found.integrated_dos, truth["integrated_dos"]),
    ):
        show(
            f"  {name} = {nhdash.Estimate(value, error)} is off by",
            [abs(value - exact) / error],
            "errors",
            most=3,
        )
    # The reference is good to 1e-4, about the size of this run's own error.
    misses = (found.density - bins["mean_density"]) / np.hypot(found.density_error, 1e-4)
    show("  close-up against the reference, worst bin", [np.abs(misses).max()], "errors", most=3)
    misses = (found.density - nhdash.density(ENERGY).bin_means(found.edges)) / found.density_error
    show("  close-up against the solver, χ² a bin", [float(np.mean(misses**2))], most=2)
