"""What --output and --format write. The commands run in this process, which is far quicker."""

import csv
import io
import json
import shlex

import openpyxl
import pytest
from typer.testing import CliRunner

import nhdash
from nhdash.cli import app
from nhdash.cli.charts import sample_chart
from nhdash.files.workbook import to_workbook
from tests.support import sheets, svg_texts

# Each command that has a plot, with a label that the plot must have, and a setting of its footer.
PLOTTED = {
    "curves --range 0 2 30": ("ρ", "method = solver"),
    "curves -e 1 -e 1e-6 --method monte-carlo --steps 1e4": ("γ", "steps = 10000"),
    "curves -e 1.9999": ("E", "command = curves"),
    "density -e 1.7": ("P(r, E)", "energy = 1.7"),
    "density -e 1.7 --r 2": ("P(r, E)", "energy = 1.7"),
    "closeup -e 1.5 --at T-r+": ("dP/dr", "r₊ = 2.0, T₋r₊ = 1.0"),
    "sample -e 1.7 --steps 1e4 --bins 9": ("P(r, E)", "steps = 10000"),
    "sample -e 1.7 --steps 1 --linear": ("density of s", "linear = True"),
    "series --of rho": ("negative", "order = 92"),
    "spectrum --size 50 --model hn-cauchy": ("Im E", "model = hn-cauchy"),
    "spectrum --size 100 --chains 70": ("ρ", "chains = 70"),
    "lyapunov --range 0 2i 4 --model sign --steps 1e3": ("Im E", "steps = 1024"),
    "lyapunov --map --steps 1e3": ("γ₀", "steps = 1024"),
}


@pytest.fixture
def written(tmp_path):
    def run(command, name):
        done = CliRunner().invoke(app, [*shlex.split(command), "--output", str(tmp_path / name)])
        assert (done.exception, done.stdout) == (None, "")
        return (tmp_path / name).read_bytes()

    return run


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode())))


@pytest.mark.parametrize("command", PLOTTED)
def test_an_ending_of_svg_gives_a_plot_with_editable_labels(written, command):
    label, setting = PLOTTED[command]
    texts = svg_texts(written(command, "plot.svg"))
    assert label in texts
    assert setting in " ".join(texts)


@pytest.mark.parametrize(
    ("command", "name", "start"),
    [
        ("series", "x.PNG", b"\x89PNG"),
        ("series", "x.pdf", b"%PDF"),
        ("series", "x.json", b'[{"power": 2,'),
        ("series", "x.txt", b"power,"),
        ("series", "png", b"power,"),
        ("series --format csv", "x.json", b"power,"),
        ("series --format pdf", "x.dat", b"%PDF"),
        ("sample -e 1 --steps 9", "x.dat", b'{"energy": 1.0,'),
        ("sample -e 1 --steps 9", "x.csv", b"r_low,r_high,counts,density,density_error\n"),
    ],
)
def test_the_flag_or_else_the_ending_chooses(written, command, name, start):
    assert written(command, name).startswith(start)


@pytest.mark.parametrize(
    "command", ["curves -e 0.5 -e 1.7", "series --order 8 --exact", "spectrum --size 7"]
)
def test_a_workbook_holds_what_json_does(written, command):
    (header, *rows), settings = sheets(written(command, "x.xlsx"))
    expected = json.loads(written(command, "x.json"))
    for row, wanted in zip(rows, expected, strict=True):
        to_16_digits = {k: float(f"{v:.16g}") if type(v) is float else v for k, v in wanted.items()}
        assert dict(zip(header, row, strict=True)) == to_16_digits
    assert (settings["format"], settings["command"]) == (1, command.split()[0])


def test_a_runs_tables_hold_its_histogram_and_its_whole_seed(written):
    seed = 2**64 - 1
    command = f"sample -e 1.7 --steps 1e4 --window 1 2 --bins 4 --seed {seed}"
    run = nhdash.sample(1.7, 10**4, seed=seed, window=(1, 2), bins=4)
    rows, settings = sheets(written(command, "x.xlsx"))
    assert rows[1][:3] == (1, 1.25, run.counts[0])
    assert (settings["seed"], settings["steps"], settings["mixed"]) == (str(seed), 10**4, True)
    assert (settings["gamma"], settings["gamma_error"]) == pytest.approx(run.gamma)
    densities = [float(row[3]) for row in csv_rows(written(command, "x.csv"))[1:]]
    assert densities == run.density.tolist()


@pytest.mark.parametrize("model", ["phase", "sign"])
def test_a_runs_picture_holds_every_bar_of_its_window(model):
    options = {"window": (1.5, 1.7), "bins": 200}
    run = (
        nhdash.sample(1, 10**5, **options)
        if model == "phase"
        else nhdash.ratios(model, 1, 10**5, **options)
    )
    chart = sample_chart(run)
    assert chart.x.limits == (1.5, 1.7) and chart.y.limits[1] > run.density.max()
    assert chart.layers[0].y.tolist() == run.density.tolist()


def test_text_stays_text_in_a_workbook():
    texts = ["=1+1", "1.5", "https://example.org", "γ − log E"]
    content = to_workbook(["text"], [[text] for text in texts], {"point": "=A1", "E": "1.7"})
    cells = openpyxl.load_workbook(io.BytesIO(content))["data"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (text, "s", None) for text in texts
    ]
    assert (sheets(content)[1]["point"], sheets(content)[1]["E"]) == ("=A1", 1.7)


def test_a_text_too_long_for_a_cell_is_refused_and_not_cut():
    with pytest.raises(nhdash.InputError, match="row 2 needs 40000: use CSV"):
        to_workbook(["exact"], [["1" * 40_000]], {})
