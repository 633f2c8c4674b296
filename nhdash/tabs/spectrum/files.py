"""A matrix of the user's own, on its way to the Spectrum tab."""

from typing import NamedTuple

from nhdash.core.chains.tridiagonal import Tridiagonal
from nhdash.core.results import LongWork
from nhdash.runs.matrix_files import read_matrix
from nhdash.tabs.spectrum.choices import PAGE_MAX_SIZE

_LONGEST_NAME = 40


class OwnMatrix(NamedTuple):
    name: str
    matrix: Tridiagonal
    remarks: tuple[str, ...] = ()  # on how its file was read


def short_name(name: str) -> str:
    """One short line, fit for a title and for a comment in a CSV file."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def read_upload(name: str, content: bytes) -> LongWork[OwnMatrix]:
    """Long work: the matrix in an uploaded file. One with corners is a ring."""
    matrix, remarks = read_matrix(name, content, None, PAGE_MAX_SIZE)
    yield OwnMatrix(name, matrix, tuple(remarks))
