"""Maps of the complex plane for one finite chain: γ₀, the winding number or the pseudospectrum."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from nhdash.core import parallel
from nhdash.core.chains.determinants import effective_bias, matrix_gamma, winding
from nhdash.core.chains.recurrence import WIDTH
from nhdash.core.chains.region import Region
from nhdash.core.chains.singular import floor_of, pseudospectrum
from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.reprs import extent, short_repr
from nhdash.core.results import Complexes, Floats, LongWork
from nhdash.inputs import check_choice, check_count

__all__ = [
    "KINDS", "MAP_TOLERANCE", "MAX_SIDE", "MatrixMap", "effective_bias", "in_pieces", "map_matrix",
    "matrix_gamma", "pseudospectrum", "winding",
]  # fmt: skip

KINDS = ("gamma", "winding", "pseudospectrum")
MAX_SIDE = 2000
MAP_TOLERANCE = 0.01
_PIECE_SECONDS = 0.02
_FIRST_MAP_SECONDS = 0.3
_COARSEST = 12  # pixels along the longer side


@dataclass(frozen=True, eq=False)
class MatrixMap:
    """`values` at `region.centres`, indexed [y, x].

    A pseudospectrum holds least singular values. Where one is `floor` or less, the truth may be any
    smaller number. The other kinds have the floor −∞, which γ₀ reaches at an exact eigenvalue.
    """

    kind: str
    region: Region
    values: Floats
    floor: float = -math.inf

    def __repr__(self) -> str:
        return short_repr(self, kind=self.kind, shape=self.values.shape, values=extent(self.values))

    @classmethod
    def of(cls, matrix: Tridiagonal, kind: str, region: Region, values: Floats) -> "MatrixMap":
        if kind != "pseudospectrum":
            return cls(kind, region, values)
        corners = [complex(region.left, region.bottom), complex(region.right, region.top)]
        return cls(kind, region, values, float(floor_of(matrix, corners).max()))


def _seconds(matrix: Tridiagonal, kind: str) -> float:
    """Roughly the time for one energy of a map. It only decides how the work is cut up."""
    for_a_site = {"gamma": 3e-9, "winding": 6e-9, "pseudospectrum": 7e-8 if matrix.ring else 2e-8}
    return (matrix.size + 10) * for_a_site[kind] + 1e-7


def _piece(matrix: Tridiagonal, kind: str, energies: Complexes, tolerance: float) -> Iterator[Floats]:
    if kind == "pseudospectrum":
        yield pseudospectrum(matrix, energies, tolerance)
    else:
        yield (matrix_gamma if kind == "gamma" else winding)(matrix, energies).astype(float)


def in_pieces(
    matrix: Tridiagonal,
    kind: str,
    energies: Complexes,
    tolerance: float,
    spread: parallel.Spread | None = None,
) -> Iterator[Floats]:
    """The values at the flattened energies, a few tens of milliseconds' worth at a time."""
    flat = energies.ravel()
    size = WIDTH * max(round(_PIECE_SECONDS / _seconds(matrix, kind) / WIDTH), 1)
    tasks = ((matrix, kind, flat[at : at + size], tolerance) for at in range(0, flat.size, size))
    return (piece for piece in parallel.each(_piece, tasks, spread) if piece is not None)


def map_matrix(
    matrix: Tridiagonal, kind: str, region: Region, columns: int, rows: int
) -> LongWork[MatrixMap]:
    """Long work: the map, after coarser ones if it takes long. A pseudospectrum is good to 1 %."""
    kind = check_choice("kind", kind, KINDS)
    columns = check_count("columns", columns, 1, MAX_SIDE)
    rows = check_count("rows", rows, 1, MAX_SIDE)
    for shape in _stages(columns, rows, _seconds(matrix, kind)):
        energies, pieces = region.energies(*shape), []
        for piece in in_pieces(matrix, kind, energies, MAP_TOLERANCE):
            pieces.append(piece)
            yield None
        yield MatrixMap.of(matrix, kind, region, np.concatenate(pieces).reshape(energies.shape))


def _stages(columns: int, rows: int, seconds: float) -> list[tuple[int, int]]:
    """Columns and rows, from coarse to fine. The coarse maps add about an eighth to the work."""
    stages = [(columns, rows)]
    while columns * rows * seconds > _FIRST_MAP_SECONDS and max(columns, rows) >= 3 * _COARSEST:
        columns, rows = -(-columns // 3), -(-rows // 3)
        stages.insert(0, (columns, rows))
    return stages
