import io
import subprocess
import sys

import pandas as pd
import pytest

import nhdash
from nhdash.core.montecarlo.sample import start_linear
from tests import support

SAMPLE = "sample -e 1.7 --steps 5000 --seed 2 --bins 20 --format csv"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "make", "extra"),
    [
        ("curves -e 1.2 -e 0 -e 3", lambda: nhdash.curves([1.2, 0, 3]).to_pandas(), []),
        (SAMPLE, lambda: nhdash.sample(1.7, 5000, seed=2, bins=20).to_pandas(), []),
        (f"{SAMPLE} --linear", lambda: start_linear(1.7, 2, bins=20).refine(5000).to_pandas(), []),
        ("series --order 8", lambda: nhdash.series(8).to_pandas(), []),
        (
            "series --order 8 --of rho --exact",
            lambda: nhdash.series(8).to_pandas("rho", exact=True),
            [],
        ),
        ("spectrum --size 30", lambda: nhdash.spectrum("phase", 30).to_pandas(), ["error"]),
    ],
)
def test_a_table_is_the_one_that_its_command_writes(command, make, extra):
    printed = support.nhdash(*command.split(), check=True).stdout
    written, table = pd.read_csv(io.StringIO(printed)), make()
    assert list(table) == [*written, *extra]
    # The command gives BLAS one thread, which rounds the solver's sums differently.
    pd.testing.assert_frame_equal(table[list(written)], written, rtol=1e-11, atol=1e-12)


def test_editing_a_table_leaves_the_result_alone():
    result = nhdash.curves([3, 4])
    table = result.to_pandas()
    table.loc[0, "energy"] = 9.0
    assert result.energy.tolist() == [3, 4]


def test_pandas_is_not_loaded_until_a_table_is_asked_for():
    script = "import sys; from nhdash import *; repr(curves(1)); sys.exit('pandas' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
