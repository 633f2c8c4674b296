"""The solvers and the spectrum, against the paper's grid and LAPACK, on one core."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

import nhdash
from benchmarks.report import ratios, show, timings
from nhdash.computing.results import finish
from nhdash.core.density.closeup import close_up
from nhdash.core.paper import grid
from nhdash.core.roughness.solve import density_roughness
from nhdash.core.solvers import spectral
from tests.support import reference

# Steps of ΔE/3, so that the grid can use each of its solves for three energies.
_STEP = grid.DELTA / 3
_MULTIPLES = np.arange(17, 217)


def _ours() -> np.ndarray:
    spectral._basis.cache_clear()
    table = nhdash.curves(np.round(_MULTIPLES * _STEP, 12))
    return np.array([table.gamma, table.integrated_dos, table.rho])


def _papers() -> np.ndarray:
    gamma = cache(lambda multiple: grid.gamma(multiple * _STEP))
    return np.transpose(
        [
            grid.differentiate(n * _STEP, grid.DELTA, *map(gamma, (n - 3, n, n + 3)))
            for n in _MULTIPLES
        ]
    )


def _curves() -> None:
    seconds = timings({"ours": _ours, "papers": _papers}, 5)
    show("γ, N and ρ at 200 energies, with set-up", seconds["ours"], "s")
    show(
        "  faster than the paper's grid", ratios(seconds["papers"], seconds["ours"]), "×", least=10
    )
    rows = reference("curves")
    ours, theirs = np.nonzero(np.abs(_MULTIPLES[:, None] * _STEP - rows["energy"]) < 1e-9)
    truth = np.array([rows[name][theirs] for name in ("gamma", "integrated_dos", "rho")])
    worst = [np.abs(found[:, ours] - truth).max(axis=1) for found in (_ours(), _papers())]
    for name, small, large in zip("γNρ", *worst, strict=True):
        show(f"  worst error in {name}, {small:.1g}, smaller by", [large / small], "×", least=100)


def _spectrum() -> None:
    for model in ("phase", "sign"):
        matrix = nhdash.spectrum(model, 2000).matrix().toarray()
        # LAPACK is given its faster real routine where it can use it.
        dense = partial(linalg.eigvals, matrix.real.round() if model == "sign" else matrix)
        seconds = timings({"ours": partial(nhdash.spectrum, model, 2000), "dense": dense}, 3)
        show(f"spectrum at N = 2000, {model}", seconds["ours"], "s")
        show(
            "  faster than scipy.linalg.eigvals",
            ratios(seconds["dense"], seconds["ours"]),
            "×",
            least=20,
        )
    small, large = timings(
        {str(n): partial(nhdash.spectrum, "phase", n) for n in (2000, 20_000)}, 3
    ).values()
    show("  time at N = 20,000 against 2000", ratios(large, small), "×", most=110)


def _roughness() -> None:
    solved = nhdash.density(1.7).zoom((2, 3))
    work: dict[str, Callable[[], object]] = {
        "roughness of a solved P": lambda: finish(density_roughness(solved, nhdash.r_plus(1.7))),
        "roughness of ρ at 3/2": partial(nhdash.roughness, 1.5, of="rho"),
    }
    for (name, seconds), most in zip(timings(work, 3).items(), (1, 60), strict=True):
        show(name, seconds, "s", most=most)


def run() -> None:
    with threadpool_limits(1):
        _curves()
        centre = nhdash.r_plus(1.7)
        nhdash.density(1).derivatives(1)
        work: dict[str, Callable[[], object]] = {
            "close-up": lambda: finish(
                close_up(nhdash.density(1.7), (centre - 0.01, centre + 0.01))
            ),
            "series to E⁹²": nhdash.series,
        }
        for (name, seconds), most in zip(timings(work, 3).items(), (1, 5), strict=True):
            show(name, seconds, "s", most=most)
        _roughness()
        _spectrum()
