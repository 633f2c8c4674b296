import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nhdash.inputs import InputError, check_count, check_energy, check_window, parse_number

finite = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.7", 1.7), ("1,7", 1.7), (" 1.7 ", 1.7), ("\ufeff1.7\u00a0", 1.7), ("１．７", 1.7),
        ("0,125", 0.125), (".5", 0.5), ("−1.2", -1.2), ("2/√3", 2 / math.sqrt(3)),
        ("2/SQRT(3)", 2 / math.sqrt(3)), ("2√3", 2 * math.sqrt(3)), ("π/2", math.pi / 2),
        ("0.8+0.3i", 0.8 + 0.3j), ("-i", -1j), ("1e9", 1e9), ("10^9", 10**9), ("10⁹", 10**9),
        ("2×10⁻³", 0.002), ("2x10^3", 2000), ("1_000_000", 10**6), ("1 000 000", 10**6),
        ("1,000,000", 10**6), ("-2^2", -4), ("2^64-1", 2**64 - 1), ("½", 0.5),
        ("1/(2π)", 1 / (2 * math.pi)), ("(1/2)π", math.pi / 2), ("1/2*π", math.pi / 2),
        ("2π/3", 2 * math.pi / 3), ("1/2+3/4i", 0.5 + 0.75j), ("½π", math.pi / 2), ("1/½", 2),
        ("4^½", 2), ("√¼", 0.5), ("log(2)", math.log(2)), ("LN 2", math.log(2)),
        ("ln(1.75)/2", math.log(1.75) / 2), ("2exp(-1)", 2 * math.exp(-1)),
        ("½ln3", math.log(3) / 2), ("exp(iπ/3)", cmath.exp(1j * math.pi / 3)),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,000", "ambiguous"), ("", "empty"), ("nan", "finite"), ("-inf", "finite"),
        ("1/0", "zero"), ("9^9^9", "too large"), ("1e999", "too large"), ("1.2.3", "points"),
        ("1 7", "out of place"), ("(1", "ends too soon"), ("1" * 101, "longer"), ("1½", "mixed"),
        ("__import__('os')", "not a number"), ("log(0)", "finite"), ("exp(1e3)", "too large"),
        ("log10(100)", "base"), ("log₂3", "base"), ("Log10 100", "base"), ("log2 256", "base"),
    ],
)  # fmt: skip
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(text)


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("1/2π", "1/(2π)", "(1/2)π"), ("1/2√2", "1/(2√2)", "(1/2)√2"),
        ("1+1/6 pi^2", "1+1/(6pi^2)", "1+(1/6)pi^2"), ("1/2πi", "1/(2πi)", "(1/2)πi"),
        ("1/2iπ", "1/(2iπ)", "(1/2)iπ"), ("1/2ln(3)", "1/(2ln(3))", "(1/2)ln(3)"),
        ("ln 3/2", "ln(3/2)", "ln(3)/2"), ("log 2π", "log(2π)", "log(2)π"),
    ],
)  # fmt: skip
def test_an_ambiguous_text_is_refused_with_both_spellings(text, first, second):
    with pytest.raises(InputError) as refusal:
        parse_number(text)
    assert str(refusal.value) == f"{text!r} is ambiguous. Write {first} or {second}"
    assert parse_number(first) != parse_number(second)


@given(finite, finite)
def test_printed_numbers_read_back(real, imaginary):
    assert parse_number(repr(real)) == real
    assert parse_number(repr(complex(real, imaginary))) == complex(real, imaginary)


@given(st.integers(0, 2**64))
def test_whole_numbers_stay_exact(number):
    assert check_count("n", f"{number:_}", 0, 2**64) == number


@given(st.text() | st.lists(st.sampled_from([*"0129.,+-*/^()√πie_ ⁹½", "ln", "exp"])).map("".join))
def test_any_text_is_a_finite_number_or_a_refusal(text):
    try:
        value = parse_number(text)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert cmath.isfinite(value)


def test_an_energy_means_its_modulus():
    assert [check_energy(e) for e in (-1.5, "3+4i", np.float32(2), np.int64(1))] == [1.5, 5, 2, 1]


@pytest.mark.parametrize("value", [math.nan, math.inf, None, True, [1], b"1", 1e13, 10**400])
def test_bad_energies(value):
    with pytest.raises(InputError, match="energy"):
        check_energy(value)


@pytest.mark.parametrize("value", [(2, 1), (1, 1), (1,), "12", 3, (0, math.inf)])
def test_bad_windows(value):
    with pytest.raises(InputError, match="window"):
        check_window(value)
