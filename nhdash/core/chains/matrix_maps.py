"""Maps of the complex plane for one finite chain: γ₀, the winding number or the pseudospectrum."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from nhdash.core.chains.determinants import effective_bias, matrix_gamma, winding
from nhdash.core.chains.recurrence import WIDTH
from nhdash.core.chains.region import Region
from nhdash.core.chains.singular import floor_of, pseudospectrum
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.reprs import extent, short_repr
from nhdash.core.results import Complexes, Counts, Floats, LongWork
from nhdash.inputs import check_choice, check_count

__all__ = [
    "KINDS", "MatrixMap", "effective_bias", "map_matrix", "matrix_gamma", "pseudospectrum",
    "winding",
]  # fmt: skip

MAX_SIDE = 2000
MAP_TOLERANCE = 0.01
_PIECE_SECONDS = 0.02
_FIRST_MAP_SECONDS = 0.3
_COARSEST = 12  # pixels along the longer side


class _Kind(NamedTuple):
    evaluate: Callable[[Tridiagonal, Complexes], Floats | Counts]
    # Roughly, for one site at one energy. They only decide how the work is cut up.
    open_seconds: float
    ring_seconds: float


KINDS = {
    "gamma": _Kind(matrix_gamma, 3e-9, 3e-9),
    "winding": _Kind(winding, 6e-9, 6e-9),
    "pseudospectrum": _Kind(partial(pseudospectrum, tolerance=MAP_TOLERANCE), 2e-8, 7e-8),
}


@dataclass(frozen=True, eq=False)
class MatrixMap:
    """`values` at `region.centres`, indexed [y, x].

    A pseudospectrum holds least singular values, good to 1 %. Where one is `floor` or less, the
    truth may be any smaller number. The other kinds have the floor −∞.
    """

    kind: str
    region: Region
    values: Floats
    floor: float = -math.inf

    def __repr__(self) -> str:
        return short_repr(self, kind=self.kind, shape=self.values.shape, values=extent(self.values))


def map_matrix(
    matrix: Tridiagonal, kind: str, region: Region, columns: int, rows: int
) -> LongWork[MatrixMap]:
    """Long work: the map, after coarser ones of the same region if it takes long."""
    kind = check_choice("kind", kind, KINDS)
    columns = check_count("columns", columns, 1, MAX_SIDE)
    rows = check_count("rows", rows, 1, MAX_SIDE)
    evaluate, open_seconds, ring_seconds = KINDS[kind]
    seconds = matrix.size * (ring_seconds if matrix.ring else open_seconds)
    piece = WIDTH * max(round(_PIECE_SECONDS / seconds / WIDTH), 1)
    for shape in _stages(columns, rows, seconds):
        energies = region.energies(*shape)
        values = np.empty(energies.size)
        for first in range(0, energies.size, piece):
            values[first : first + piece] = evaluate(matrix, energies.flat[first : first + piece])
            yield None
        floor = floor_of(matrix, energies).max() if kind == "pseudospectrum" else -math.inf
        yield MatrixMap(kind, region, values.reshape(energies.shape), float(floor))


def _stages(columns: int, rows: int, seconds: float) -> list[tuple[int, int]]:
    """Columns and rows, from coarse to fine. The coarse maps add about an eighth to the work."""
    stages = [(columns, rows)]
    while columns * rows * seconds > _FIRST_MAP_SECONDS and max(columns, rows) >= 3 * _COARSEST:
        columns, rows = -(-columns // 3), -(-rows // 3)
        stages.insert(0, (columns, rows))
    return stages
