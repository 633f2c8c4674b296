"""Users' matrices, from text, XLSX, .npy and Matrix Market files."""

from nhdash.runs.matrix_files.limits import MAX_BYTES
from nhdash.runs.matrix_files.reading import load_matrix, read_matrix, read_stream

__all__ = ["MAX_BYTES", "load_matrix", "read_matrix", "read_stream"]
