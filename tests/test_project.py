"""The files around the code: environments, the notebook, and the docs with their examples."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from matplotlib.image import imread
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.version import Version
from rattler import MatchSpec

import nhdash
from nhdash import notebook
from nhdash.chains.models.table import MODELS
from nhdash.cli import app
from nhdash.notebook import Dashboard
from nhdash.tabs import TABS
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


NOTEBOOK_EXAMPLES = re.findall(r"```python\n(.*?)```", text("docs/reference.md"), re.S)
PROJECT = tomllib.loads(text("pyproject.toml"))["project"]
# Those for one platform only narrow these. tests/test_install.py checks them.
REQUIRED = {
    wanted.name: wanted.specifier
    for wanted in map(Requirement, PROJECT["dependencies"])
    if not wanted.marker
}


def test_environment_yml_is_in_step_with_pyproject():
    *specs, pip = yaml.safe_load(text("environment.yml"))["dependencies"]
    found = {
        spec.name.normalized.removesuffix("-base"): SpecifierSet(spec.version or "")
        for spec in map(MatchSpec, specs)
    }
    assert found == {
        **{name: allowed for name, allowed in REQUIRED.items() if name != "math-core"},
        "python": SpecifierSet(PROJECT["requires-python"]),
        "pip": SpecifierSet(),
    }
    assert pip == {"pip": ["."]}


def test_the_lock_pins_every_dependency_within_its_range():
    pins = [Requirement(line) for line in text("requirements.lock").splitlines()]
    for name, allowed in REQUIRED.items():
        versions = [str(pin.specifier).removeprefix("==") for pin in pins if pin.name == name]
        assert versions and all(version in allowed for version in versions), name


def test_the_citation_has_this_version():
    assert yaml.safe_load(text("CITATION.cff"))["version"] == nhdash.__version__


def run(command, folder, **environment):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PATH": path, **environment},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_notebook_runs_and_shows_its_plots(tmp_path):
    (tmp_path / "copy.ipynb").write_bytes((ROOT / "examples/nhdash.ipynb").read_bytes())
    run(["jupyter", "execute", "--inplace", "copy.ipynb"], tmp_path)
    executed = (tmp_path / "copy.ipynb").read_text(encoding="utf-8")
    assert "γ = 0.235" in executed
    assert executed.count('"application/vnd.holoviews_exec.v0+json": ""') >= 3


@pytest.mark.slow
@pytest.mark.parametrize("number", range(len(NOTEBOOK_EXAMPLES)))
def test_each_notebook_example_shows_a_plot_in_a_fresh_kernel(number, tmp_path):
    cells = [nbformat.v4.new_code_cell(NOTEBOOK_EXAMPLES[number])]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "one.ipynb")
    run(["jupyter", "execute", "--inplace", "one.ipynb"], tmp_path)
    outputs = nbformat.read(tmp_path / "one.ipynb", 4).cells[0].outputs
    assert "application/vnd.holoviews_exec.v0+json" in outputs[-1].data
    assert [each.text for each in outputs if each.output_type == "stream"] == []


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere_and_its_examples_run(page, tmp_path):
    """Blocks marked sh or pycon are run. The others need a server, a cluster or an install."""
    content = page.read_text(encoding="utf-8")
    prose = re.sub(r"```.*?```", "", content, flags=re.S)
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", prose):
        assert (page.parent / target).exists(), target
    for script in re.findall(r"```sh\n(.*?)```", content, re.S):
        run(["sh", "-ec", script], tmp_path)
    if examples := re.findall(r"```pycon\n(.*?)```", content, re.S):
        (tmp_path / "examples.txt").write_text("\n".join(examples), encoding="utf-8")
        assert run([sys.executable, "-X", "utf8", "-m", "doctest", "examples.txt"], tmp_path) == ""


@pytest.mark.parametrize(
    ("page", "example"),
    [("developing", "cumulative"), ("developing", "cumulative_app"), ("reference", "own_app")],
)
def test_the_docs_show_the_examples_that_the_browser_tests_run(page, example):
    assert f"```python\n{text(f'examples/{example}.py')}```" in text(f"docs/{page}.md")


def words_and_numbers(printed):
    parts = re.split(r"([-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?)", printed)
    return parts[::2], parts[1::2]


@pytest.mark.slow
def test_the_investigation_shows_its_scripts_code_numbers_and_figure(tmp_path):
    page, script = text("docs/investigation.md"), "examples/investigation.py"
    pieces = re.findall(r"```python\n(.*?)```", page, re.S)
    assert pieces and [piece for piece in pieces if piece not in text(script)] == []

    # The code page that a pipe has on Windows.
    printed = run([sys.executable, ROOT / script], tmp_path, PYTHONIOENCODING="cp1252")
    words, numbers = words_and_numbers(printed)
    shown_words, shown = words_and_numbers("".join(re.findall(r"```text\n(.*?)```", page, re.S)))
    assert words == shown_words
    for before, number, wanted in zip(words, numbers, shown, strict=False):
        if before.endswith("(error "):  # these depend on rounding, and so on the processor
            assert 0.1 < float(number) / float(wanted) < 10
        else:
            assert number == wanted

    made, kept = (imread(each / "investigation.png") for each in (tmp_path, ROOT / "docs/images"))
    assert made.shape == kept.shape
    changed = (abs(made - kept) > 0.25).any(axis=2).mean()
    assert changed < 0.001, f"copy {tmp_path / 'investigation.png'} to docs/images"


def test_ci_runs_both_ends_of_the_range_of_each_library_with_private_names():
    pins = [Requirement(line) for line in text("requirements.lock").splitlines()]
    for name in ("bokeh", "numba", "panel"):
        ends = {each.operator: Version(each.version) for each in REQUIRED[name]}
        newest = max(Version(str(pin.specifier)[2:]) for pin in pins if pin.name == name)
        assert ends["<"] == Version(f"{newest.major}.{newest.minor + 1}")
        assert Version(re.findall(rf"{name}==([\d.]+)", text("Makefile"))[0]) == ends[">="]


def test_the_docs_name_every_command_function_key_and_model():
    commands = [f"nhdash {command.callback.__name__}" for command in app.registered_commands]
    for page, names in (
        ("reference", commands + nhdash.__all__),
        ("reference", [*Dashboard().choices.url_keys(), "reached", "room"]),
        ("chains", MODELS),
        ("reference", set(notebook.__all__) - {"check_tab"}),
        ("developing", ["check_tab"]),
        ("reference", [card.name for tab in TABS for card in tab.cards]),
        ("reference", [name for tab in TABS for name in tab.model.result_names()]),
    ):
        assert [name for name in names if f"`{name}" not in text(f"docs/{page}.md")] == []


def test_the_files_that_the_docs_name_exist_and_hold_what_is_said():
    """A name such as `MODELS` in `nhdash/chains/models/table.py` must be there."""
    path = r"`((?:nhdash|assets|tests|examples)/[\w/.]*)`"
    for page in PAGES:
        content = page.read_text(encoding="utf-8")
        assert [name for name in re.findall(path, content) if not (ROOT / name).exists()] == []
        for name, file in re.findall(rf"(\w+)` in {path}", content):
            assert re.search(rf"\b{name}\b", text(file)), f"{name} is not in {file}"
