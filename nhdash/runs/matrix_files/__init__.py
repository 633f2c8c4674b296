"""Users' matrices, from text, XLSX, NumPy and Matrix Market files."""

from nhdash.runs.matrix_files.limits import MAX_BYTES
from nhdash.runs.matrix_files.reading import load_matrix, read_file, read_matrix

__all__ = ["MAX_BYTES", "load_matrix", "read_file", "read_matrix"]
