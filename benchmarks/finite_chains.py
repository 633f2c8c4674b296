"""Other chains: maps against dense linear algebra, the ratios, and the three walks that give γ₀."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import nhdash
from benchmarks.report import ratios, show, timings
from nhdash.chains.growth.measure import GammaLine, walk_one_chain
from nhdash.chains.growth.walks import estimate_growths, walk_many_chains
from nhdash.chains.models.chain import Chain
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.plane.matrix_maps import KINDS, map_matrix
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import Complexes, LongWork, finish

_SITES, _SIDE, _STEPS, _ROUNDS = 300, 200, 10**7, 3


def _map(matrix: Tridiagonal, kind: str, side: int = _SIDE) -> None:
    finish(map_matrix(matrix, kind, Region(-3, 3, -2, 2), side, side))


def _maps(ring: bool) -> None:
    matrix = nhdash.chain("hn-box", bias=0.5).matrix(generator(0), _SITES, ring)
    for kind in KINDS:
        _map(matrix, kind, 1)  # loads the kernel
    svd = partial(np.linalg.svd, matrix.to_sparse().toarray(), compute_uv=False)
    seconds = timings({kind: partial(_map, matrix, kind) for kind in KINDS} | {"svd": svd}, _ROUNDS)
    shape = "ring" if ring else "open chain"
    for kind in KINDS:
        show(f"{kind}, {_SIDE} × {_SIDE}, {shape} of {_SITES}", seconds[kind], "s")
    gain = ratios(seconds["svd"], seconds["pseudospectrum"], _SIDE**2)
    show(f"pseudospectrum of the {shape}, against a dense SVD", gain, "times", least=100)


Walk = Callable[[Chain, Complexes, int, int], LongWork[GammaLine]]


def _one_chain(chain: Chain, energies: Complexes, steps: int, seed: int) -> LongWork[GammaLine]:
    return walk_one_chain(chain, energies, steps, generator(seed), 2**14)


_WALKS: dict[str, Walk] = {
    "the paper's": estimate_growths,  # which chooses that for the model phase
    "32 chains": walk_many_chains,
    "one chain": _one_chain,
}


def _cost(walk: str, model: str, energies: int, steps: int, seed: int) -> float:
    """Processor time × error², which is in proportion to the time that a given error takes."""
    arguments = nhdash.chain(model), np.linspace(1, 1.5, energies, dtype=complex)
    finish(_WALKS[walk](*arguments, 32, seed))  # loads the kernels
    began = time.process_time()
    found = finish(_WALKS[walk](*arguments, steps, seed))
    return (time.process_time() - began) * float(np.mean(found.error**2))


def _walks() -> None:
    """Each walk must beat the next best where it is used. Only one chain serves every model."""
    for used, other, model, energies, steps, least in (
        ("the paper's", "32 chains", "phase", 1, 10**7, 3),
        ("32 chains", "one chain", "sign", 1, 10**6, 2),
        ("32 chains", "one chain", "hn-box", 1, 10**6, 2),
        ("32 chains", "one chain", "hn-box", 32, 10**6, None),
        ("32 chains", "one chain", "hn-box", 200, 3 * 10**5, None),
        ("one chain", "32 chains", "hn-box", 128**2, 10**4, 2),  # a map
    ):
        # One run's error is itself uncertain by 13 %, so each round has its own seed.
        gains = [
            _cost(other, model, energies, steps, seed) / _cost(used, model, energies, steps, seed)
            for seed in range(9)
        ]
        show(f"γ₀ of {model} at {energies} E: {used}, against {other}", gains, "times", least)


def run() -> None:
    _walks()
    with threadpool_limits(1):
        _maps(ring=False)
        _maps(ring=True)
    for model in "phase", "sign", "hn-box", "dyson":
        nhdash.ratios(model, 1, 1), nhdash.ratios(model, 1, 1, of="z")
        work: dict[str, Callable[[], object]] = {
            "ratios": partial(nhdash.ratios, model, 1 + 0.2j, _STEPS, threads=1),
            "z": partial(nhdash.ratios, model, 1 + 0.2j, _STEPS, of="z", threads=1),
            "draw": partial(generator(0).random, _STEPS),
        }
        seconds = timings(work, _ROUNDS)
        show(
            f"ratios of {model}, one core", [_STEPS / each for each in seconds["ratios"]], "steps/s"
        )
        speed = ratios(seconds["ratios"], seconds["z"])
        show(f"the histogram of z for {model}, against that of r", speed, "times", least=0.5)
        cost = ratios(seconds["ratios"], seconds["draw"])
        show(f"a step of {model}, against one of NumPy's random numbers", cost, "times")
