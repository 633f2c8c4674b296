"""A download is read back as the manual says, whatever the user's own file is called."""

import io
import re

import pandas as pd
import pytest

from nhdash.charts import tables
from nhdash.notebook import Dashboard, charts
from tests.support import sheets


@pytest.mark.parametrize("name", ["run #3.csv", '#"a", b\n#c', "=1+1", "007"])
def test_a_matrixs_name_stays_text(name):
    board = Dashboard(tab="spectrum", paused=True)
    board.tab.open_matrix([[0, 4], [1, 0]], name)
    chart, shown = charts(board.wait())["plane"], name.replace("\n", " ")
    read = pd.read_csv(io.BytesIO(tables.to_csv([chart], board.provenance())), comment="#")
    assert set(read["plot"]) == {f"Eigenvalues: {shown}"}
    assert read[read.series == "eigenvalues"].x.tolist() == pytest.approx([-2, 2])
    assert sheets(tables.to_xlsx([chart], board.provenance()))[1]["matrix"] == shown
    board.leave()


def test_a_matrixs_downloads_say_nothing_of_the_hidden_model():
    board = Dashboard(tab="spectrum", model="arc", parameter=1, size=20, seed=3, paused=True).wait()
    board.tab.open_matrix([[0, 4], [1, 0]], "pair.csv")
    for stamp in board.wait().snapshot(), board.provenance():
        assert (stamp["model"], stamp["matrix"], stamp["size"]) == ("a matrix", "pair.csv", "2")
        assert not [key for key in stamp if re.match("parameter|seed|steps|reached", key)]
