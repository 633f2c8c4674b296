"""`make docs`: what the site holds, that it works from a folder, and what stops its build."""

import inspect
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import expect

import nhdash
from nhdash import charts, notebook, viewmodels
from tests.support import ROOT
from website import __main__ as command
from website.build import build

# MyST still uses names that Sphinx plans to drop.
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::PendingDeprecationWarning:myst_parser"),
]

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (nhdash, notebook, viewmodels, charts)
    for name in module.__all__
    if inspect.isfunction(getattr(module, name)) or inspect.isclass(getattr(module, name))
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    # In a process of its own, as `make docs` runs it.
    code = "import sys; from website.__main__ import *; main(ROOT, Path(sys.argv[1]))"
    done = subprocess.run(
        [sys.executable, "-c", code, folder], cwd=ROOT, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def page(browser):
    """At the end, it has logged no error, and asked only for files that exist."""
    page, complaints = browser.new_page(), []
    page.on("request", lambda ask: ask.url.startswith("file:") or complaints.append(ask.url))
    page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
    page.on("pageerror", lambda error: complaints.append(error.message))
    yield page
    page.close()
    assert complaints == []


def html(file):
    return file.read_text(encoding="utf-8")


def test_every_public_name_is_described_with_its_methods_and_attributes(site):
    api = "".join(map(html, (site / "api").glob("*.html")))
    members = [
        f"{name}.{member}"
        for name in ("nhdash.Sample", "nhdash.Density", "nhdash.Spectrum", "nhdash.Curves")
        for member in dir(PUBLIC[name])
        if not member.startswith("_")
    ]
    assert {"nhdash.Sample.above", "nhdash.Density.bin_means"} < set(members)
    assert [name for name in [*PUBLIC, *members] if f'id="{name}"' not in api] == []


def test_formulas_and_initials_in_docstrings_stay_as_they_are_written(site, page):
    page.goto((site / "api/nhdash.sample-function.html").as_uri())
    expect(page.locator("article")).to_contain_text("r′ = |1/r + E·e^{iφ}|, with φ uniform")
    expect(page.locator("article")).to_contain_text("B. Derrida, J. L. Jacobsen")


def test_the_home_page_leads_to_every_page_and_to_the_licence(site, page):
    page.goto((site / "index.html").as_uri())
    links = page.locator(".sidebar-tree a").evaluate_all("links => links.map(link => link.href)")
    found = {Path(url2pathname(urlsplit(link).path)) for link in links}
    assert {site / "docs" / f"{each.stem}.html" for each in ROOT.glob("docs/*.md")} < found
    page.get_by_role("link", name="MIT licence").click()
    expect(page.locator("article")).to_contain_text("Permission is hereby granted")


def test_search_works_from_a_folder(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("pseudospectrum")
    page.keyboard.press("Enter")
    results = page.locator("#search-results")
    expect(results.locator("a[href*='docs/chains.html']").first).to_be_visible()
    results.get_by_role("link", name="nhdash.pseudospectrum").click()
    expect(page.locator("[id='nhdash.pseudospectrum']")).to_be_visible()


def repository(folder, line):
    """A small repository, whose page docs/a.md has this as its third line."""
    files = {
        "README.md": "# Home\n\n[A](docs/a.md)\n\n## Limits\n",
        "docs/a.md": f"# A\n\n{line}\n\n## Here\n",
        "docs/b.md": "# B\n\n## The slope of ρ\n",
        "examples/x.py": "answer = 42\n",
        "examples/x.csv": "1,2\n",
    }
    for name, content in files.items():
        (file := folder / "repository" / name).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(content, encoding="utf-8")
    (folder / "outside.txt").touch()
    return folder / "repository"


def test_links_that_work_on_a_git_host_work_in_the_site(tmp_path, page):
    shown = {
        "b.md#the-slope-of-ρ": "The slope of ρ",
        "../README.md#limits": "Limits",
        "#here": "Here",
        "../examples/x.py": "answer = 42",
        "../examples/": "x.csv",
    }
    targets = [*shown, "../examples/x.csv", "https://example.invalid/never-fetched"]
    root = repository(tmp_path, " ".join(f"[{target}]({target})" for target in targets))
    assert build(root, tmp_path / "site", with_api=False) == []
    for target, text in shown.items():
        page.goto((tmp_path / "site/docs/a.html").as_uri())
        page.get_by_role("link", name=target, exact=True).click()
        expect(page.locator(":target" if "#" in target else "article")).to_contain_text(text)
    assert [html(file) for file in tmp_path.glob("site/_downloads/*/x.csv")] == ["1,2\n"]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("[x](c.md)", "c.md"),
        ("[x](b)", "b is not"),
        ("[x](b.md#nowhere)", "nowhere"),
        ("[x](#nowhere)", "nowhere"),
        ("[x](../examples/x.py#nowhere)", "nowhere"),
        ("[x](../examples/y.py)", "y.py"),
        ("[x](../../outside.txt)", "outside.txt"),
        ("![x](images/x.png)", "x.png"),
        ("![x](https://example.invalid/x.png)", "outside host"),
        ('<img src="x.png">', "Markdown"),
        ("```{note}\n```", "directive"),
    ],
)
def test_a_broken_link_stops_the_build_and_is_named(line, named, tmp_path):
    with pytest.raises(SystemExit, match=f"docs/a.md:3: .*{named}"):
        command.main(repository(tmp_path, line), tmp_path / "site", with_api=False)
    assert not (tmp_path / "site").exists()
