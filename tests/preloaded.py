"""What the fork server of tests/forked.py loads once: the libraries, and nothing of nhdash."""

import gc
import importlib

import numba

for name in (
    "flint", "matplotlib.figure", "rich.progress", "scipy.linalg", "scipy.optimize",
    "scipy.sparse", "scipy.special", "typer",
):  # fmt: skip
    importlib.import_module(name)

numba.njit(lambda: 0)()  # its first use loads half of numba
gc.freeze()  # or each command would copy all of this memory to search it for garbage
