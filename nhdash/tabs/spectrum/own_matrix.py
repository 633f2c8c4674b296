"""A matrix of the user's own: reading its file, and keeping it, since a link cannot hold it."""

import base64
import hashlib
import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nhdash.chains.models.matrix import Tridiagonal, from_diagonals
from nhdash.computing.results import LongWork
from nhdash.files.matrices import read_matrix

PAGE_MAX_SIZE = 5000
_LONGEST_NAME = 40
_FORMAT = 1
# Each takes up to 320 kB in the browser.
_MOST_MATRICES = 4

# The texts of some choices, by their keys.
View = dict[str, str]


class OwnMatrix(NamedTuple):
    name: str
    matrix: Tridiagonal
    remarks: tuple[str, ...] = ()  # on how its file was read

    @property
    def entries(self) -> bytes:
        matrix = self.matrix
        return np.array([matrix.diagonal, matrix.upper, matrix.lower], "<c16").tobytes()

    @property
    def checksum(self) -> str:
        """What stands for the matrix in a link. It does not depend on the file's name."""
        return hashlib.sha256(self.entries).hexdigest()[:12]


def short_name(name: str) -> str:
    """One short line, fit for a title and for a comment in a CSV file."""
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def read_upload(name: str, content: bytes) -> LongWork[OwnMatrix]:
    """Long work: the matrix in an uploaded file. One with corners is a ring."""
    matrix, remarks = read_matrix(name, content, None, PAGE_MAX_SIZE)
    yield OwnMatrix(name, matrix, tuple(remarks))


class OpenedMatrices:
    """The last few matrices of one page. Its browser's tab keeps their `text` through a reload."""

    def __init__(self) -> None:
        self.matrices: dict[str, OwnMatrix] = {}  # by checksum, the newest last
        # Views to return to: the model's under "", and a link's under its missing checksum.
        self.views: dict[str, View] = {}
        self.text = ""

    def add(self, own: OwnMatrix) -> None:
        self.matrices.pop(own.checksum, None)
        self.matrices = dict([*self.matrices.items(), (own.checksum, own)][-_MOST_MATRICES:])
        rows = [
            (each.name, base64.b64encode(each.entries).decode(), each.matrix.ring, each.remarks)
            for each in self.matrices.values()
        ]
        kept = {"format": _FORMAT, "matrices": rows, "model_view": self.views.get("", {})}
        self.text = json.dumps(kept)

    def restore(self, text: str, shown: str) -> bool:
        """Take back an earlier `text`, unless it is not one, or a matrix has been opened since.

        The model's view comes back only if the matrix with the checksum `shown` still replaces it.
        """
        try:
            kept = json.loads(text)
            if self.matrices or kept["format"] != _FORMAT or not kept["matrices"]:
                return False
            matrices = [_from_row(*row) for row in kept["matrices"][-_MOST_MATRICES:]]
            model_view = dict(kept["model_view"])
        except (ValueError, TypeError, KeyError, RecursionError):
            return False
        self.matrices, self.text = {own.checksum: own for own in matrices}, text
        self.views = {"": model_view} if shown in self.matrices else {}
        return True


def _from_row(name: str, entries: str, ring: bool, remarks: Sequence[str]) -> OwnMatrix:
    diagonal, upper, lower = np.frombuffer(base64.b64decode(entries), "<c16").reshape(3, -1)
    matrix = from_diagonals(diagonal, upper, lower, ring, PAGE_MAX_SIZE)
    return OwnMatrix(short_name(str(name)), matrix, tuple(map(str, remarks)))
