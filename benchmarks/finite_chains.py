"""The maps of one finite chain against dense linear algebra, and the ratios of any model."""

from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import nhdash
from benchmarks.report import ratios, show, timings
from nhdash.chains.models.matrix import Tridiagonal
from nhdash.chains.plane.matrix_maps import KINDS, map_matrix
from nhdash.chains.region import Region
from nhdash.computing.random import generator
from nhdash.computing.results import finish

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


def run() -> None:
    with threadpool_limits(1):
        _maps(ring=False)
        _maps(ring=True)
    for model in "sign", "hn-box", "dyson":
        nhdash.ratios(model, 1, 1)
        work: dict[str, Callable[[], object]] = {
            "ratios": partial(nhdash.ratios, model, 1, _STEPS, threads=1),
            "draw": partial(generator(0).random, _STEPS),
        }
        seconds = timings(work, _ROUNDS)
        show(
            f"ratios of {model}, one core", [_STEPS / each for each in seconds["ratios"]], "steps/s"
        )
        cost = ratios(seconds["ratios"], seconds["draw"])
        show(f"a step of {model}, against one of NumPy's random numbers", cost, "times")
