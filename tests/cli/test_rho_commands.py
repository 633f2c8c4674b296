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
