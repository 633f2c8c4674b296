import pytest

from tests.support import nhdash, reference, refusal, sheets, svg_texts, table


def test_resonances_prints_each_energy_once_with_its_words():
    rows, expected = table("resonances", "--order", 4), reference("resonances")
    assert list(rows[0]) == ["energy", "order", "first_word", "second_word"]
    assert [float(row["energy"]) for row in rows] == pytest.approx(expected["energy"], abs=1e-10)
    assert [int(row["order"]) for row in rows] == expected["order"].tolist()
    assert (rows[0]["first_word"], rows[0]["second_word"]) == ("r₊", "T₋r₊")


def test_resonances_writes_a_workbook_and_a_picture(tmp_path):
    for name in ("found.xlsx", "found.svg"):
        assert nhdash("resonances", "--order", 2, "-o", tmp_path / name).returncode == 0
    rows, settings = sheets((tmp_path / "found.xlsx").read_bytes())
    assert rows[2] == (1.5, 2, "T₋r₊", "T₋r₊")
    assert (settings["command"], settings["order"]) == ("resonances", 2)
    assert {"Resonances", "order"} <= set(svg_texts((tmp_path / "found.svg").read_bytes()))


def test_resonances_names_its_limit():
    assert "1 to 12" in refusal("resonances", "--order", 13)


def test_curves_adds_the_derivatives_last():
    (row,) = table("curves", "-e", 1, "--derivatives")
    assert list(row)[-5:] == [
        "resolved", "rho_slope", "rho_curvature", "rho_slope_error", "rho_curvature_error"
    ]  # fmt: skip
    expected = reference("rho_derivatives")[2]
    assert float(row["rho_slope"]) == pytest.approx(expected["rho_slope"], abs=1e-5)
    assert float(row["rho_curvature"]) == pytest.approx(expected["rho_curvature"], abs=3e-3)


def test_curves_draws_the_derivatives(tmp_path):
    path = tmp_path / "rho.svg"
    assert nhdash("curves", "--range", 0, 1, 21, "--derivatives", "-o", path).returncode == 0
    assert {"ρ", "dρ/dE", "d²ρ/dE²"} <= set(svg_texts(path.read_bytes()))


def test_another_method_refuses_the_derivatives():
    message = refusal("curves", "-e", 1, "--derivatives", "--method", "monte-carlo")
    assert "only the method solver" in message
