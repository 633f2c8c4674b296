"""What the fork server of tests/forked.py loads once: the libraries, and nothing of nhdash."""

import importlib

import numba

for name in (
    "flint", "matplotlib.figure", "rich.progress", "scipy.linalg", "scipy.optimize",
    "scipy.sparse", "scipy.special", "typer",
):  # fmt: skip
    importlib.import_module(name)

numba.njit(lambda: 0)()  # its first use loads half of numba
