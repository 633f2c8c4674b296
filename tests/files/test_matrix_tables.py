"""Matrices in text, as people and programs save them."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nhdash
from nhdash import InputError
from nhdash.files.matrices import MAX_BYTES, read_matrix
from nhdash.inputs import parse_number
from tests.support import MATRICES, reference
from tests.support import nhdash as command

HEAD = "diagonal,upper,lower\n"
CLEAN = HEAD + "0,1.125,1\n-0.5,1.5+2.5i,0.001\n3,2,-4\n"
VALUES = [[0, -0.5, 3], [1.125, 1.5 + 2.5j, 2], [1, 0.001, -4]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
FULL = np.array([[1, 2, 0, 0], [3, 4, 5.5, 0], [0, -6, 7, 8], [0, 0, 9, 0]])
V_NAMES = ["V1", "V2", "V3", "V4"]


def read(content, ring=False, **options):
    return read_matrix(
        "f", content.encode() if isinstance(content, str) else content, ring, **options
    )[0]


def columns(matrix):
    return [matrix.diagonal.tolist(), matrix.upper.tolist(), matrix.lower.tolist()]


def saved(array, **options):
    file = io.BytesIO()
    np.savetxt(file, array, **options)
    return file.getvalue()


FRAME = pd.DataFrame(dict(zip(("diagonal", "upper", "lower"), VALUES, strict=True)))
SAME = {
    "clean": CLEAN,
    "decimal commas": GERMAN,
    "decimal commas and spaces": GERMAN.replace(";", "  "),
    "decimal commas in quotes": "\n".join(
        '"' + row.replace(";", '","') + '"' for row in GERMAN.split()
    ),
    "tabs": CLEAN.replace(",", "\t"),
    "padded": CLEAN.replace(",", " , ").replace("+", " + "),
    "declared": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": 'A "chain of 3\n\ndiagonal, upper, lower in eV\ndiagonal upper lower\n' + CLEAN,
    "code page": ("Kette für λ = 2\n".encode("cp1253", "replace") + GERMAN.encode()),
    "empty rows": CLEAN.replace("\n", ",,\n,,,\n  \n"),
    "comments": "% made today\n"
    + CLEAN.replace("\n", " # note\n# diagonal, upper, lower\n#1,1,1\n"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "spellings": HEAD + "0.,9/8,１\n−0.5,(1.5+2.5j),1D-3\n+3,2+0im,-4e0\n",
    "Fortran": "DIAGONAL UPPER LOWER\n0 1.125 1\n-.5 (1.5,2.5) 1d-3\n3 2 -4",
    "reordered": FRAME[["lower", "diagonal", "upper"]].rename(columns=str.title).to_csv(),
    "notes": FRAME.assign(note=["a, b", "two\nlines", ""]).to_csv(index_label="#"),
    "savetxt": saved(np.transpose(VALUES), header="diagonal upper lower"),
    "savetxt, commas": saved(np.transpose(VALUES), header="diagonal upper lower", delimiter=","),
    "gzip": gzip.compress(CLEAN.encode()),
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16")},
    "UTF-16, big end first": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Julia": "diagonal upper lower\n0 1.125 1\n-0.5 1.5 + 2.5im 0.001\n3 2 -4",
    "Mathematica": HEAD + "0,1.125,1\n-0.5,1.5 + 2.5*I,1.*^-3\n3,2,-4",
    "C++": HEAD + "(0,0),(1.125,0),(1,0)\n(-0.5,0),(1.5,2.5),(1e-3,0)\n(3,0),(2,0),(-4,0)",
    "padded pairs": HEAD + "0,1.125,1\n-0.5 , (1.5, 2.5) , (1e-3,0.) \n3,2,-4",
    "labels with #": "site," + HEAD + "#1,0,1.125,1\n#2,-0.5,1.5+2.5i,0.001\n# end\n#3,3,2,-4",
    "a # in a note": "diagonal,note,upper,lower\n0,# 1,1.125,1\n-.5,,1.5+2.5i,.001\n3,no # 3,2,-4",
    "imaginary column": "diagonal,upper_imag,upper,lower\n0,0,1.125,1\n-.5,2.5,1.5,.001\n3,0,2,-4",
    "Re and Im": "diagonal,Re(upper),Im(upper),lower\n0,1.125,0,1\n-.5,1.5,2.5,.001\n3,2,,-4",
}


@pytest.mark.parametrize("name", SAME)
def test_a_table_reads_the_same_however_it_was_saved(name):
    assert columns(read(SAME[name])) == VALUES


def test_the_last_bond_is_kept_but_counts_only_on_a_ring():
    assert [read(CLEAN, ring).ring for ring in (None, False, True)] == [False, False, True]
    assert read(CLEAN, None).with_ring(True).to_sparse().toarray()[[2, 0], [0, 2]].tolist() == [
        2,
        -4,
    ]
    for ending in ("3,,", "3", "3,NA,NA", "3,NaN,nan", "3,#N/A"):
        for separator in ", ":
            text = f"{HEAD}1,2,5\n{ending}".replace(",", separator)
            assert columns(read(text)) == [[1, 3], [2, 0], [5, 0]]


def test_entries_of_every_size_read_back_exactly():
    rng = np.random.default_rng(0)
    values = (rng.normal(size=(601, 3, 2)) @ [1, 1j]) * 10.0 ** np.arange(-300, 301)[:, None]
    assert columns(read(saved(values, header="diagonal upper lower"))) == values.T.tolist()


@given(
    st.from_regex(r"\(?[+-]?[0-9.]{1,4}(e-?[0-9]{1,3})?([+-][0-9.]{1,3})?[ij]?\)?", fullmatch=True)
)
def test_the_parsers_short_cut_changes_no_answer(text):
    def outcome(text):
        try:
            return parse_number(text)
        except InputError:
            return None

    assert outcome(text) == outcome(" " + text)  # a space forces the long way


@pytest.mark.parametrize(
    "content",
    [
        saved(FULL),
        saved(FULL + 0j, header="four sites"),
        saved(FULL, delimiter=",", fmt="%g"),
        b"H at t = 0\n\n" + saved(FULL, delimiter=";", fmt="%.3f").replace(b".", b","),
        saved(FULL, fmt="%.1f").replace(b".", b","),
        pd.DataFrame(FULL).to_csv(),
        pd.DataFrame(FULL).to_csv(index=False),
        pd.DataFrame(FULL).to_csv(header=False),
        pd.DataFrame(FULL).to_csv(index_label="site", sep=";", decimal=","),
        pd.DataFrame(FULL).to_string(),
        pd.DataFrame(FULL, list("ABCD"), list("ABCD")).to_csv(sep="\t"),
        # R's write.csv, write.table and print
        pd.DataFrame(FULL, list("1234"), V_NAMES).to_csv(quoting=2),
        pd.DataFrame(FULL, list("1234"), V_NAMES).to_csv(quoting=2, sep=" ", index_label=False),
        pd.DataFrame(FULL, columns=V_NAMES).to_csv(quoting=2, index=False),
        pd.DataFrame(FULL, [f"[{n},]" for n in "1234"], [f"[,{n}]" for n in "1234"]).to_string(),
        "4×4 Tridiagonal{Float64}:\n 1 2 ⋅ ⋅\n 3 4 5.5 ⋅\n ⋅ -6 7 8\n ⋅ ⋅ 9 0",
        b"# name: H\n# type: complex matrix\n" + saved(FULL, fmt=" (%g,0)"),
    ],
)
def test_a_square_of_numbers_is_the_whole_matrix(content):
    assert np.array_equal(read(content).to_sparse().toarray(), FULL)


@pytest.mark.parametrize("size", [2, 3, 6])
def test_a_labelled_matrix_of_any_size(size):
    whole = np.diag(np.arange(size) + 0.5) + np.eye(size, k=1) + 2 * np.eye(size, k=-1)
    for frame in pd.DataFrame(whole), pd.DataFrame(whole).add_prefix("V"):
        assert np.array_equal(read(frame.to_csv()).to_sparse().toarray(), whole)


@pytest.mark.parametrize(
    "name",
    ["complex-control.csv", "complex-julia.tsv", "complex-mathematica.csv", "complex-pairs.txt",
     "labelled-pandas.csv"],
)  # fmt: skip
def test_files_that_other_programs_wrote(name):
    exact = reference(f"matrices/{'complex' if 'complex' in name else 'labelled-pandas'}.expected")
    found = nhdash.spectrum(nhdash.load_matrix(MATRICES / name)).eigenvalues
    assert found == pytest.approx(exact["real"] + 1j * exact["imag"], abs=1e-12)


@pytest.mark.parametrize(
    "content",
    ["lower,diagonal,upper\n0,0,1\n1,0,1\n1,0,0", "diagonal,upper,lower\n0,1,\n0,1,1\n0,NA,1"],
)
def test_the_layout_of_the_thomas_algorithm(content):
    matrix, remarks = read_matrix("f", content.encode(), False)
    assert nhdash.spectrum(matrix).eigenvalues == pytest.approx([-(2**0.5), 0, 2**0.5])
    assert remarks == ["lower in row n is read as H[n,n−1]"]


def test_ignored_columns_are_named(tmp_path):
    (path := tmp_path / "H.csv").write_text(FRAME.assign(note="x", upper_error=0.1).to_csv())
    with pytest.warns(UserWarning, match="ignored columns: 'note', 'upper_error'$"):
        assert columns(nhdash.load_matrix(path)) == VALUES
    assert "ignored columns: 'note'" in command("spectrum", "--matrix", path).stderr


def test_corners_make_a_ring():
    ring = FULL + np.eye(4, k=3) + 2 * np.eye(4, k=-3)
    for wanted in (None, True):
        assert np.array_equal(read(saved(ring), wanted).to_sparse().toarray(), ring)
    assert not read(saved(FULL), None).ring
    with pytest.raises(InputError, match="--ring"):
        read(saved(ring))


SEMI = "diagonal;upper;lower\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("title\n\n" + HEAD + "1,2,3\n\n1,x7,3\n", "f: row 6, column upper: 'x7' is not a number"),
        (HEAD + "1,,3\n1,2,3", "row 2, column upper: the cell is empty"),
        (HEAD + "1,2,3\n,2,3", "row 3, column diagonal: the cell is empty"),
        (HEAD + "1,2,nan\n1,,", "column lower: 'nan' is not a finite"),
        (HEAD + "#N/A,2,3\n1,2,3", "row 2, column diagonal: '#N/A'"),
        (SEMI + "1;2;3\n#WERT!;2;3", "row 3, column diagonal: '#WERT!'"),
        (HEAD + "1,2,3\n" + HEAD + "1,2,3", "row 3, column diagonal: 'diagonal'"),
        (HEAD + "0,5,1,1", "row 2 has 4 cells, but the header has 3"),
        ("diagonal upper lower n\n1 2 0\n1 2 3 1", "row 2 has 3 cells, but the header has 4"),
        (SEMI + "1,234;1;1", "'1,234' is ambiguous"),
        (SEMI + "1,234;0.5;1", "'1,234' is ambiguous"),
        (SEMI + "1,234;0.5;0,5", "'1,234' is ambiguous"),
        (SEMI + "1.234;0,5;1", "'1.234' is ambiguous"),
        (SEMI + "(1,2);1;1", "ambiguous: brackets"),
        (SEMI + "(2.5);1;1", "ambiguous: brackets"),
        (SEMI + "2024-01-02;1;1", "may be a date"),
        (SEMI + "1/2/2024;1;1", "may be a date"),
        (SEMI + "0.12-100;1;1", "power of ten"),
        ('diagonal,upper,lower,note\n1,2,3,"open\n1,2,3,\n', "row 2: a quotation mark"),
        (HEAD[:-1] + ',note\n1,2,3,"a\n4,5,6,"b\n7,8,9,\n', "row 2: a quotation mark"),
        ("upper,diagonal,upper,lower\n1,2,3,4", "upper twice"),
        ("diagonal,upper\n1,2\n3,4", "no column lower"),
        ("diag,up,low\n1,2,0\n1,2,3\n0,2,3", "row 1 looks like a header"),
        ("0,1.75,1\n" * 9, "no header"),
        ("1,2,0\n1,2\n0,1,2", "row 2 has 2 cells"),
        ("1,about 2,0\n1,2,3\n0,1,2", "row 1, column 2: 'about 2'"),
        (saved(np.ones((30, 30))), "not tridiagonal"),
        (HEAD, "no rows"),
        ("0,1.75,1\n" * 3, "3 columns and no header"),
        ("0,1,2\n" * 4, "no header"),
        ("1,0,2,1\n2,0,2,1\n3,0,0,0", "no header"),
        (",diag,up,low\n0,1,2,0\n1,1,2,3\n2,0,2,3", "row 1 looks like a header"),
        ("#DIV/0!,1,0\n1,2,1\n0,1,2", "row 1, column 1: '#DIV/0!'"),
        (",0,7\n0,1,2\n1,3,4", "make those count up"),
        (",a,b\nb,1,2\na,3,4", "different orders"),
        (
            "H =\n\n   1.0e+03 *\n\n  1.0000  2.0000\n  3.0000  4.0000",
            "row 3: '1.0e+03 *' is a factor",
        ),
        ("n," + HEAD + "1,0,1,1\n#2,0,1,1\n3,0,1,1", "row 3 starts with '#2'"),
        ("n," + HEAD + "a,0,1,1\nb,0,1,1\nTotal,0,2,2", "row 4 is labelled 'Total'"),
        ("n," + HEAD + "1,0,1,1\n2,0,1,1\nYhteensä,0,2,2", "seems to be a total"),
        (HEAD[:-1] + ",note\n0,1,1,\n0,1,1,\n0,2,2,Sum:", "labelled 'Sum:'"),
        ("diag_im," + HEAD + "1,0,1,1", "'diag_im' seems to hold part of an entry"),
        ("upper_phase," + HEAD + "1,0,1,1", "'upper_phase' seems"),
        (HEAD + "0,1,0\n0,1,1\n0,0,1", "Thomas"),
        (HEAD + "0,0,1\n0,1,1\n0,1,0", "banded"),
        (CLEAN.encode("utf-32"), "Save it as UTF-8"),
        (" \n", "empty"),
        ("some words", "neither"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0", "not text"),
        (b"\xd0\xcf\x11\xe0", "Excel"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
    ],
    ids=lambda value: repr(value)[-25:],
)
def test_a_refusal_names_the_cause(content, cause):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert cause in str(refusal.value)


def test_limits():
    assert read(HEAD + "0,1,1\n" * 20_000).size == 20_000
    for content, options, cause in (
        (HEAD + "x,x,x\n" * 20_001, {}, "limit of 20000"),
        (CLEAN, {"max_size": 2}, "limit of 2"),
        (saved(FULL), {"max_size": 3}, "limit of 3"),
        ("0 " * 2001, {}, "may have 2000 rows"),
        ("0" * 10**6, {}, "row 1 is longer"),
        (b"\n" * (MAX_BYTES - 1) + b"0", {}, "more lines"),
        (b"0" * (MAX_BYTES + 1), {}, "8 MiB"),
        (gzip.compress(b"0" * (2 * MAX_BYTES + 1), 1), {}, "unzipped"),
    ):
        with pytest.raises(InputError, match=cause):
            read(content, **options)


def test_a_path(tmp_path):
    path = tmp_path / "wrong ending.npy"
    path.write_text(CLEAN)
    assert columns(nhdash.load_matrix(path)) == VALUES
    assert nhdash.load_matrix(str(path), ring=True).ring
    with pytest.raises(InputError, match="ring"):
        nhdash.load_matrix(path, ring="yes")
    for bad in (tmp_path, tmp_path / "missing", "", "a\0", b"1", 1, None):
        with pytest.raises(InputError, match=r"cannot read|not a file name"):
            nhdash.load_matrix(bad)
    with path.open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    with pytest.raises(InputError, match="256 MiB"):
        nhdash.load_matrix(path)


@settings(deadline=None)
@given(
    st.sampled_from(["", HEAD, SEMI, "# diagonal upper lower\n"]),
    st.text('01.,;"#() \t\n-ei', max_size=40),
)
def test_any_text_gives_a_matrix_or_an_input_error(head, body):
    try:
        assert read(head + body, None).size >= 1
    except InputError as error:
        assert str(error).startswith("f: ")
