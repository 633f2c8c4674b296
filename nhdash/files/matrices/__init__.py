"""Users' matrices, from text, XLSX, NumPy and Matrix Market files."""

from nhdash.files.matrices.cells import MAX_BYTES
from nhdash.files.matrices.reading import load_matrix, read_file, read_matrix

__all__ = ["MAX_BYTES", "load_matrix", "read_file", "read_matrix"]
