"""A matrix of the user's own: reading its file, and the form in which a browser's tab keeps it."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nhdash.chains.models.matrix import Tridiagonal, from_diagonals
from nhdash.computing.results import LongWork
from nhdash.files.matrices import read_matrix

PAGE_MAX_SIZE = 5000
_LONGEST_NAME = 40
_FORMAT = 1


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


def to_text(matrices: Sequence[OwnMatrix], model_view: Mapping[str, str]) -> str:
    """Some matrices, with the view of the model that they replace."""
    rows = [
        (own.name, base64.b64encode(own.entries).decode(), own.matrix.ring, own.remarks)
        for own in matrices
    ]
    return json.dumps({"format": _FORMAT, "matrices": rows, "model_view": dict(model_view)})


def from_text(text: str) -> tuple[list[OwnMatrix], dict[str, str]]:
    """What `to_text` was given, or nothing if the text is not one of its own."""
    try:
        kept = json.loads(text)
        if kept["format"] != _FORMAT:
            return [], {}
        return [_from_row(*row) for row in kept["matrices"]], dict(kept["model_view"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return [], {}


def _from_row(name: str, entries: str, ring: bool, remarks: Sequence[str]) -> OwnMatrix:
    diagonal, upper, lower = np.frombuffer(base64.b64decode(entries), "<c16").reshape(3, -1)
    matrix = from_diagonals(diagonal, upper, lower, ring, PAGE_MAX_SIZE)
    return OwnMatrix(short_name(str(name)), matrix, tuple(map(str, remarks)))
