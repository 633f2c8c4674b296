"""How large a file and its matrix may be."""

from nhdash.inputs import InputError

# For the page. In base 64 this still fits one message of its socket.
MAX_BYTES = 8 * 2**20
# For a path or a pipe. This holds a whole complex matrix of 4000 sites as .npy.
MAX_LOCAL_BYTES = 256 * 2**20
# A whole matrix in text or in a workbook is read cell by cell, zeros included.
MAX_WHOLE_SIZE = 2000
# Lines of text, or cells of a workbook: those of the largest whole matrix, and some to spare.
MAX_CELLS = 2**22
MAX_LINE = 2**18
# A title and the header must end within so many rows that are not empty.
MAX_TITLE_ROWS = 1000


def check_bytes(count: int, limit: int, file: str = "the file") -> None:
    if count > limit:
        raise InputError(f"{file} is above the limit of {limit // 2**20} MiB")


def check_sites(sites: int, max_size: int, written_in_full: bool = False) -> None:
    if not 0 < sites <= max_size:
        raise InputError(f"the matrix is empty, or has more rows than the limit of {max_size}")
    if written_in_full and sites > MAX_WHOLE_SIZE:
        raise InputError(
            f"a matrix written in full may have {MAX_WHOLE_SIZE} rows. "
            "Save it as a table with the columns diagonal, upper, lower"
        )
