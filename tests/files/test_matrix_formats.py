"""Matrices in XLSX, .npy and Matrix Market files, written by the libraries that users have."""

import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlsxwriter

from nhdash import InputError
from nhdash.files.matrices import MAX_BYTES, read_matrix

HEADER = ["Diagonal", "Upper", "Lower"]
FULL = np.array([[1, 2, 0, 0], [3, 4, 5, 0], [0, -6, 7, 8], [0, 0, 9, 0]])
TABLE = np.array([[1, 2, 3], [4, 5, -6], [7, 8, 9], [0, 0, 0]])
COMPLEX = FULL / 3 + 1j * FULL.T**2


def full(content):
    return read_matrix("f", content, None)[0].to_sparse().toarray()


def refusal(content):
    with pytest.raises(InputError) as caught:
        full(content)
    return str(caught.value)


def written(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append(row)
    return written(book.save)


def with_formula(*value):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([HEADER, *TABLE.tolist()]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B3", "=A3+1", None, *value)
    return file.getvalue()


def test_workbooks():
    rows = [
        [None, "1,0", " 2 ", "3+0i", "a note"],
        [],
        [None, 4, 5, "−6"],
        ["# no"],
        [2, 7, 8, 9],
        [3, 0],
    ]
    for content in (
        workbook([HEADER, *TABLE.tolist()]),
        workbook([[1, 2], [3, 4]], [["A title"], [], ["n", *HEADER], *rows], [HEADER, [1, 1, 1]]),
        workbook([["Notes"]], [["A title"], *([None, *row] for row in FULL.tolist())]),
        with_formula(5),
        written(pd.DataFrame(FULL).to_excel),
    ):
        assert np.array_equal(full(content), FULL)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (datetime.date(2024, 5, 1), "2024-05-01 00:00:00 is a date"),
        (True, "True is a truth value"),
        ("#DIV/0!", "'#DIV/0!' is not a number"),
        ("=1+1", "the formula '=1+1' has no stored value"),
        ("1,234", "'1,234' is ambiguous"),
    ],
)
def test_a_bad_cell_of_a_workbook_is_named(cell, cause):
    content = workbook([["A title"], HEADER, [], [1, 2, 3], [1, cell, 3]])
    assert f"sheet 'Sheet': row 5, column upper: {cause}" in refusal(content)


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_never_read(state):
    for visible in [HEADER, *TABLE.tolist()], FULL.tolist(), [["Nothing here"]]:
        book = openpyxl.load_workbook(io.BytesIO(workbook([HEADER, [1, 1, 1]], visible)))
        book.active, book.worksheets[0].sheet_state = 1, state
        if len(visible) > 1:
            assert np.array_equal(full(written(book.save)), FULL)
        else:
            assert "no visible sheet" in refusal(written(book.save))


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


def test_bad_workbooks():
    assert "row 3, column upper: the formula" in refusal(with_formula())  # stored as 0
    assert "both" in refusal(workbook(FULL.tolist(), FULL.tolist()))
    assert "damaged" in refusal(workbook([HEADER])[:-30])
    assert "no XLSX" in refusal(zipped("a.txt", "1"))
    assert "unzipped" in refusal(zipped("xl/workbook.xml", b" " * (2 * MAX_BYTES + 1)))


def test_npy():
    records = np.rec.fromarrays([range(4), *TABLE.T[::-1]], names=["n", *HEADER[::-1]])
    for array in (FULL, FULL.astype(">f4"), np.asfortranarray(FULL), TABLE, TABLE + 0j, records):
        assert np.array_equal(full(written(np.save, array)), FULL)
    assert np.array_equal(full(written(np.save, COMPLEX[:3, :3])), COMPLEX[:3, :3])


def test_npz():
    for form in "csr", "csc", "coo", "dia", "bsr":
        sparse = scipy.sparse.coo_array(COMPLEX).asformat(form)
        assert np.array_equal(full(written(scipy.sparse.save_npz, sparse)), COMPLEX)
    named = {"diagonal": TABLE[:, 0], "upper": TABLE[:-1, 1], "lower": TABLE[:-1, 2]}
    for content in written(np.savez, H=FULL), written(np.savez_compressed, **named):
        assert np.array_equal(full(content), FULL)
    stray = {"format": "csr", "shape": (2, 2), "data": [1], "indices": [10**9], "indptr": [0, 1, 1]}
    assert "damaged" in refusal(written(np.savez, **stray))


def test_bad_npy():
    huge = {"shape": (10**9, 10**9), "fortran_order": False, "descr": "<f8"}
    for content, cause in (
        (written(np.save, FULL.astype(object)), "Python objects"),
        (written(np.save, FULL.astype(str)), "not numbers"),
        (written(np.save, np.ones((3, 5))), "shape (3, 5)"),
        (written(np.save, 1.0), "shape ()"),
        (written(np.save, np.ones((0, 3))), "empty"),
        (written(np.save, np.ones((5, 5))), "not tridiagonal"),
        (written(np.save, TABLE * np.nan), "not finite"),
        (written(np.save, np.zeros(3, [("diagonal", float)])), "named upper"),
        (written(np.save, FULL)[:-1], "damaged"),
        (written(np.save, FULL)[:30], "damaged"),
        (written(np.lib.format.write_array_header_1_0, huge), "damaged"),
    ):
        assert cause in refusal(content)


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize(
    ("symmetry", "matrix"),
    [
        ("general", FULL),
        ("general", COMPLEX + np.eye(4, k=3)),
        ("general", np.zeros((2, 2))),
        ("symmetric", (FULL + FULL.T) / 7),
        ("hermitian", COMPLEX + COMPLEX.conj().T),
        ("skew-symmetric", FULL - FULL.T + 0.0),
    ],
)
def test_matrix_market(layout, symmetry, matrix):
    content = written(scipy.io.mmwrite, layout(matrix), symmetry=symmetry, precision=17)
    assert np.array_equal(full(content), matrix)


def market(kind, body):
    return f"%%MatrixMarket matrix {kind}\n{body}".encode()


def test_a_misplaced_banner_does_not_leave_a_square_of_numbers():
    content = b"% mine\n%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 5\n2 2 6"
    assert full(content).tolist() == [[5, 0], [0, 6]]


def test_matrix_market_numbers_go_through_the_parser():
    content = market("coordinate real general", "% a\r\n2 2 2\r\n\r\n1 1 1D-3\r\n2 1 1,5")
    assert full(content).tolist() == [[0.001, 0], [1.5, 0]]


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        # The first two end the process if SciPy reads them unchecked.
        ("coordinate real general", "2 2 1\n1 1 1.5x", "row 3, column 3: '1.5x'"),
        ("array real general", "0 0\n1\n", "empty"),
        ("coordinate real general", "", "rows, columns and entries"),
        ("coordinate real general", "2 2\n", "rows, columns and entries"),
        ("coordinate real general", "2 3 0\n", "square"),
        ("coordinate real general", "2 2 -1\n", "'2 2 -1' must be"),
        ("coordinate real general", "99999999999 99999999999 1\n", "limit of 20000"),
        ("coordinate real general", "2 2 99999999999\n", "too many"),
        ("array real general", "20000 20000\n", "may have 2000"),
        ("coordinate real general", "2 2 2\n1 1 1\n", "1 entries, but its sizes call for 2"),
        ("coordinate real general", "2 2 1\n1 1 1\n2 2 1\n", "2 entries, but"),
        ("coordinate real general", "2 2 1\n1 1 1 2\n", "row 3 has 4 cells"),
        ("coordinate real general", "2 2 1\n0 1 1\n", "from 1 to 2"),
        ("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1\n", "given twice"),
        ("coordinate complex hermitian", "2 2 1\n1 1 1 1\n", "diagonal"),
        ("coordinate real general", "5 5 1\n1 3 1\n", "not tridiagonal"),
        ("coordinate pattern general", "2 2 1\n1 1\n", "no values"),
        ("coordinate", "2 2 1\n1 1 1\n", "first line"),
    ],
)
def test_bad_matrix_market(kind, body, cause):
    assert cause in refusal(market(kind, body))


def test_a_damaged_file_gives_a_matrix_or_an_input_error():
    rng, refused = np.random.default_rng(0), 0
    for content in (
        written(np.save, COMPLEX),
        written(scipy.io.mmwrite, scipy.sparse.coo_array(COMPLEX)),
        written(scipy.io.mmwrite, FULL + FULL.T),
    ):
        for _ in range(200):
            damaged = bytearray(content)
            damaged[rng.integers(len(content))] = rng.choice(list(b"\0\n -09x,.\xff"))
            try:
                assert np.isfinite(full(bytes(damaged))).all()
            except InputError:
                refused += 1
    assert 100 < refused < 600
