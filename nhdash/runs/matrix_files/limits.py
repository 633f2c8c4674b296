"""How large a file and its matrix may be."""

from nhdash.inputs import InputError

# For the page. In base 64 this still fits one message of its socket.
MAX_BYTES = 8 * 2**20
# For a path or a pipe. This holds a full complex matrix of 4000 sites as .npy.
MAX_LOCAL_BYTES = 256 * 2**20
# A full matrix in text or in a workbook is read cell by cell, zeros included.
MAX_FULL_SIZE = 2000
# Lines of text, or cells of a workbook: those of the largest full matrix, and some to spare.
MAX_CELLS = 2**22
# A title and the header must end within so many rows that are not empty.
MAX_TITLE_ROWS = 1000


def max_unzipped(max_bytes: int) -> int:
    """What a compressed file may grow to. XML is slow to read, at a few MiB a second."""
    return min(2 * max_bytes, 64 * 2**20)


def too_large(limit: int, unzipped: bool = False) -> InputError:
    when = "once unzipped, " if unzipped else ""
    return InputError(f"{when}the file is above the limit of {limit // 2**20} MiB")


def check_sites(sites: int, max_size: int) -> None:
    if sites < 1:
        raise InputError("the matrix is empty")
    if sites > max_size:
        raise InputError(f"the matrix has {sites} rows, above the limit of {max_size}")


def check_full_sites(sites: int, max_size: int) -> None:
    """For a matrix whose zeros are all written out."""
    check_sites(sites, max_size)
    if sites > MAX_FULL_SIZE:
        raise InputError(
            f"a matrix written in full may have {MAX_FULL_SIZE} rows, not {sites}. "
            "Save it as a table with the columns diagonal, upper, lower"
        )
