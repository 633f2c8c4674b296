import inspect
import math
import subprocess
import sys

import pytest

import nhdash
from tests.support import ROOT

GOOD = {
    "r": 1.0, "energy": 1.2, "energies": [1.2], "steps": 100, "seed": 0, "window": (0, 1),
    "bins": 4, "threads": 1, "depth": 2, "method": "solver", "delta": 0.1, "order": 4,
    "model": "arc", "parameter": 1.0, "bias": 0.0, "chain": "sign", "size": 5, "ring": False,
    "derivatives": False, "linear": False, "focused": False, "variance": False, "start": 1.0,
    "after": 2, "at": "T-r+", "widths": [0.1], "of": "density", "rho": True,
    "diagonal_or_matrix": [1, 2], "upper": [3], "lower": [4], "matrix": [[1, 2], [3, 4]],
}  # fmt: skip
OWN = {"lyapunov": {"chain": "arc"}, "ratios": {"of": "r", "region": None}}
BAD = [math.nan, math.inf, "", "one", 10**400, {1: 2}, object(), b"1", [[1, 2], [3]], [math.nan]]
FUNCTIONS = [name for name in nhdash.__all__ if name.islower() and not name.endswith("_run")]
FUNCTIONS.remove("load_matrix")  # it needs a file: see tests/files/test_matrix_tables.py


def test_the_public_names():
    assert sorted(nhdash.__all__) == [
        "Chain", "ComplexRatios", "Curves", "CurvesWithDerivatives", "CurvesWithVariance",
        "Density", "Derivatives", "Estimate", "GammaWithRho",
        "InputError", "LinearDensity", "Peak", "Ratios", "Resonance", "Roughness",
        "Sample", "Series", "Spectrum", "SteppedDensity", "Tridiagonal",
        "chain", "curves", "density", "images", "load_matrix", "load_run",
        "lyapunov", "peak", "pseudospectrum", "r_minus", "r_plus", "ratios",
        "resonances", "roughness", "sample", "save_run", "series", "spectrum", "support", "t_minus",
        "t_plus", "tridiagonal", "winding",
    ]  # fmt: skip


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_refuses_bad_input(name):
    function = getattr(nhdash, name)
    values = GOOD | OWN.get(name, {})
    good = {argument: values[argument] for argument in inspect.signature(function).parameters}
    assert function(**good) is not None
    for argument in good:
        for bad in BAD:
            if argument == "r" and bad == math.inf:
                continue  # T₊(∞) = E
            with pytest.raises(nhdash.InputError):
                function(**{**good, argument: bad})


@pytest.mark.parametrize("bad", [bad for bad in BAD if bad != math.inf])
def test_methods_refuse_bad_input(bad, tmp_path):
    density, run = nhdash.density(1), nhdash.sample(1, 100)
    for method in (
        density.pdf, density.cdf, density.bin_means, density.zoom, run.refine, nhdash.load_run,
        nhdash.series(4).partial_sums, nhdash.spectrum("sign", 4).log_profile,
        nhdash.resonances(1)[0].state,
        lambda value: nhdash.save_run(value, tmp_path / "run"),
    ):  # fmt: skip
        with pytest.raises(nhdash.InputError):
            method(bad)


USER_SCRIPT = """
from typing import assert_type
import numpy as np
from numpy.typing import NDArray
import nhdash
from nhdash import *

run = nhdash.sample("2/√3", 1e6, window=(2, "2.2")).refine("10^6")
assert_type(run.gamma, Estimate)
assert_type(density(1 + 1j).pdf("1/2"), np.float64)
assert_type(density(np.float32(1)).cdf(run.edges), NDArray[np.floating])
assert_type(t_plus([1, 2], 1.7), NDArray[np.floating])
assert_type(curves(np.linspace(0, 1, 3))[1:].rho, NDArray[np.floating])
assert_type(curves(1, derivatives=True)[:1].rho_slope, NDArray[np.floating])
assert_type(lyapunov("sign", "1+i", 9).value, float)
assert_type(lyapunov(lambda rng, n: (rng.random(n), 1, 1j), [[1, 2j]], 9)[1], NDArray[np.floating])
assert_type(lyapunov("sign", np.linspace(0, 1, 3), 9).value, NDArray[np.floating])
assert_type(lyapunov("arc", 1, 9, rho=True, delta="1/10").rho_error, NDArray[np.floating])
assert_type(ratios("arc", 1, 9, of="z", region=(0, 1, 0, 1)), ComplexRatios)
assert_type(series(4).powers, NDArray[np.integer])
spectrum(chain("arc", "pi/2"), 10).log_profile(np.argmax(run.counts))
nhdash.smaple  # type: ignore[attr-defined]
run.gama  # type: ignore[attr-defined]
sample([1.7], 10)  # type: ignore[arg-type]
"""


@pytest.mark.slow
def test_a_type_checker_knows_every_name_and_refuses_mistakes(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(USER_SCRIPT + "\n".join(nhdash.__all__), encoding="utf-8")
    flags = ["--warn-unused-ignores", "--follow-imports=silent", f"--cache-dir={tmp_path}"]
    command = [sys.executable, "-m", "mypy", *flags, script]
    checked = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert checked.returncode == 0, checked.stdout + checked.stderr
