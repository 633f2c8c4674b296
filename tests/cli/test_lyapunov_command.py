import math

import numpy as np
import pytest

from nhdash import lyapunov
from tests.support import nhdash, svg_texts, table


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_the_length_and_the_law_follow_the_released_columns():
    rows = table(
        "lyapunov", "--model", "dyson", "--parameter", 0.2, "--range", 0, 3, 4, "--steps", 1e6
    )
    assert list(rows[0])[4:] == ["length", "length_error", "weak_disorder"]
    length, error, law = (column(rows, name) for name in list(rows[0])[4:])
    assert (math.isnan(length[0]), error[0]) == (True, math.inf)  # γ₀ is 0 there
    assert length[1:] == pytest.approx(1 / column(rows, "gamma")[1:])
    assert law == pytest.approx([0, 2 * 0.2**2 / 9, np.nan, np.nan], nan_ok=True)
    assert abs(length[1] - 1 / law[1]) < 4 * error[1] < 0.1 * length[1]


def test_a_map_of_a_window(tmp_path):
    arguments = "lyapunov", "--map", "--window", -4, -3, "1/2", 1, "--steps", 1000
    rows = table(*arguments)
    energies = column(rows, "real") + 1j * column(rows, "imag")
    assert energies[0] == pytest.approx(-4 + 1 / 256 + 1j * (0.5 + 0.5 / 256))
    assert column(rows, "gamma") == pytest.approx(np.log(np.abs(energies)), abs=0.01)
    assert nhdash(*arguments, "-o", tmp_path / "map.svg").returncode == 0
    assert "γ₀ over the plane" in (tmp_path / "map.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-e 1 --window 0 1 0 1", "needs --map"),
        ("-e 1 --delta 0.1", "needs rho"),
        ("-e 1 --rho --delta 0", "delta: '0' is outside"),
        ("--map --window 0 1 1 0", "bottom (1) must be less than top (0)"),
        ("--map --window 1 1+1e-14 0 1", "too close"),
    ],
)
def test_a_bad_window_is_refused(arguments, cause):
    done = nhdash("lyapunov", *arguments.split())
    assert (done.returncode, cause in done.stderr) == (2, True)


def test_rho_follows_the_other_columns_and_is_the_librarys(tmp_path):
    arguments = "lyapunov", "--model", "arc", "--range", "0.1i", "1+0.1i", 3, "--steps", 1e4
    rows, plain = table(*arguments, "--rho", "--delta", "1/10"), table(*arguments)
    assert [dict(list(row.items())[:-2]) for row in rows] == plain
    same = lyapunov("arc", np.linspace(0.1j, 1 + 0.1j, 3), 1e4, rho=True, delta=0.1).to_pandas()
    assert list(rows[0]) == list(same)
    for name in same:
        assert column(rows, name) == pytest.approx(same[name].to_numpy(), nan_ok=True)
    done = nhdash(*arguments, "--rho", "-o", tmp_path / "line.svg")
    assert "mean over the square E ± δ ± iδ with δ = 0.05" in done.stderr
    words = " ".join(svg_texts((tmp_path / "line.svg").read_bytes()))
    assert "small E (heuristic)" in words and "means within δ = 0.05" in words


def test_a_map_of_rho_holds_every_eigenvalue(tmp_path):
    arguments = "lyapunov", "--map", "--rho", "--model", "roots", "--steps", 2000
    rows = table(*arguments)
    pixel = np.diff(column(rows, "real"))[0]
    assert column(rows, "rho").sum() * pixel**2 == pytest.approx(1, abs=0.002)
    assert nhdash(*arguments, "-o", tmp_path / "map.svg").returncode == 0
    assert "(b) ρ = Δγ₀/2π: Roots of unity" in svg_texts((tmp_path / "map.svg").read_bytes())


@pytest.mark.parametrize("where", ["-e 1", "--map"])
def test_a_spectrum_on_curves_is_said_to_have_no_rho(where):
    done = nhdash("lyapunov", "--model", "hn-box", "--rho", "--steps", 1000, *where.split())
    assert (done.returncode, "ρ is not a function" in done.stderr) == (0, True)
    assert all(line.endswith(",nan,nan") for line in done.stdout.splitlines()[1:])
