import inspect
import math

import pytest

import nhdash

GOOD = {
    "r": 1.0, "energy": 1.2, "energies": [1.2], "steps": 100, "seed": 0, "window": (0, 1),
    "bins": 4, "threads": 1, "depth": 2, "method": "solver", "delta": 0.1, "order": 4,
    "model": "arc", "parameter": 1.0, "bias": 0.0, "chain": "sign", "size": 5, "ring": False,
}  # fmt: skip
BAD = [math.nan, math.inf, "", "one", 10**400, {1: 2}, object(), b"1", [[1, 2], [3]], [math.nan]]
FUNCTIONS = [name for name in nhdash.__all__ if name.islower() and not name.endswith("_run")]


def test_the_public_names():
    assert sorted(nhdash.__all__) == [
        "Chain", "Curves", "Density", "Estimate", "InputError", "Peak", "Sample", "Series",
        "Spectrum", "chain", "curves", "density", "images", "load_run", "lyapunov", "peak",
        "r_minus", "r_plus", "sample", "save_run", "series", "spectrum", "support",
        "t_minus", "t_plus",
    ]  # fmt: skip


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_refuses_bad_input(name):
    function = getattr(nhdash, name)
    good = {argument: GOOD[argument] for argument in inspect.signature(function).parameters}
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
        lambda value: nhdash.save_run(value, tmp_path / "run"),
    ):  # fmt: skip
        with pytest.raises(nhdash.InputError):
            method(bad)
