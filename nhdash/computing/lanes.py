"""What lets the walking kernels' loops vectorise: chains side by side, and a sine of our own.

One step of every chain is a row. A kernel walks one bank of chains at a time, which keeps its
state in registers and its histogram in the nearest cache.
"""

import numpy as np
from numpy.typing import NDArray

from nhdash.computing.jit import inline
from nhdash.computing.results import Counts, Floats

BANKS = 4
# In a bank, lanes i and i + PAIRS draw their angles from one random word,
PAIRS = 16
BANK_LANES = 2 * PAIRS
# and lane i is tallied in group i mod BANK_GROUPS.
BANK_GROUPS = 8

LANES = BANKS * BANK_LANES
# Groups are independent, so their scatter is the error.
GROUPS = BANKS * BANK_GROUPS

# The Chebyshev fit of sin(πx)/x as a polynomial in x², highest power first.
_SINE = (
    0.0004474920849077101,
    -0.007364005472115722,
    0.08214479467064854,
    -0.5992644339357286,
    2.550164035906745,
    -5.167712779987959,
    3.141592653589635,
)


def by_group(banked: NDArray) -> NDArray:
    """Turn (bank, n·BANK_GROUPS) into (n, group), joining the banks' groups in one axis."""
    return banked.reshape(BANKS, -1, BANK_GROUPS).swapaxes(0, 1).reshape(-1, GROUPS)


@inline
def counter(row: int, bank: int, pair: int) -> int:
    """Which word of the random stream a pair of lanes draws."""
    return (row * BANKS + bank) * PAIRS + pair


@inline
def aligned(source: Floats) -> Floats:
    """A copy that starts on a cache line. Vector loads that straddle two lines cost double."""
    spare = np.empty(source.size + 64 // source.itemsize, source.dtype)
    copy = spare[(-np.int64(spare.ctypes.data) & 63) // source.itemsize :]
    for i in range(source.size):
        copy[i] = source[i]
    return copy


@inline
def note_slot(state: Floats, at: int, value: float, low: float, scale: float, bins: int) -> None:
    """Note a value's slot in the histogram: 0 below the window, then the bins, then above it.

    The integer is stored among the floats. With a second array the compiler would fear an overlap,
    keep a scalar copy of the loop, and run out of registers.
    """
    slot = np.int32(min(max((value - low) * scale + 1.0, 0.0), bins + 1.0))
    state[at] = np.int64(np.uint32(slot * BANK_GROUPS)).view(np.float64)


@inline
def count_row(counts: Counts, state: Floats, at: int) -> None:
    """Add a bank's noted slots to its histogram, whose index is slot·BANK_GROUPS + group."""
    for lane in range(BANK_LANES):
        # Unsigned indices spare the check for negative ones.
        first = np.float64(state[at + lane]).view(np.uint64)
        counts[first + np.uint64(lane % BANK_GROUPS)] += 1


@inline
def sin_pi(x: float) -> float:
    """sin(πx) for |x| ≤ ½, with a relative error below 2e-13. The library's would not vectorise."""
    z = x * x
    total = _SINE[0]
    for coefficient in _SINE[1:]:
        total = total * z + coefficient
    return total * x
