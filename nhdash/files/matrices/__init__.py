"""Users' matrices, from text, XLSX, NumPy and Matrix Market files.

`reading` tells a file's format, and says how to add one. `arrays` reads what libraries have saved.
`text` and `sheets` split a file into records of `cells`. Those hold either a table of the three
diagonals (`tables`), or the whole matrix (`full_matrix`).
"""

from nhdash.files.matrices.reading import MAX_BYTES, load_matrix, read_file, read_matrix

__all__ = ["MAX_BYTES", "load_matrix", "read_file", "read_matrix"]
