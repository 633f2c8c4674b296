"""Random numbers for kernels that run many chains side by side.

The generator is SplitMix64 (Steele, Lea and Flood, 2014) used by counter: word n of a stream is a
hash of n. It has no state to store or share, so any thread or machine can draw any part of a run.
"""

import numpy as np

from nhdash.computing.jit import inline

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def stream_key(seed: int) -> np.uint64:
    """The key of the stream for a seed. Nearby seeds have unrelated streams."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]


def generator(seed: int, *purpose: int) -> np.random.Generator:
    """NumPy's generator for a seed and a purpose, for draws outside the hot loops."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=purpose))


@inline
def word(key: np.uint64, counter: int) -> np.uint64:
    """Word number `counter` of the stream `key`: 64 random bits."""
    bits = key + np.uint64(counter) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform_pair(bits: np.uint64) -> tuple[float, float]:
    """Two independent numbers, uniform on (−½, ½): midpoints of 2³² equal cells."""
    high, low = np.int32(bits >> np.uint64(32)), np.int32(bits)
    return np.float64(high) * 2.0**-32 + 2.0**-33, np.float64(low) * 2.0**-32 + 2.0**-33
