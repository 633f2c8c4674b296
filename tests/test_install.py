"""nhdash as a stranger gets it: in a new environment, away from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from nhdash.tabs import TABS
from tests.serving import Server, free_port, launch_chromium
from tests.support import ROOT
from tests.visitor import Visitor

pytestmark = pytest.mark.slow

COMMANDS = [
    "curves -e 1.7", "density -e 1 --r 1", "closeup -e 1", "sample -e 1 --steps 1e3",
    "series", "findings", "spectrum --size 9", "lyapunov -e i --model sign",
    "figures -o figures --steps 1e3", "resonances", "atlas --points 2 2", "roughness -e 1",
    "plane --of gamma --size 9 --pixels 3",
]  # fmt: skip
NOT_SHIPPED = shutil.ignore_patterns(".*", "__pycache__", "node_modules")
IS_ROOT = os.geteuid() == 0
NOBODY = {"user": 10001, "group": 10001, "extra_groups": []} if IS_ROOT else {}


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def place():
    """A folder with a new environment, of a Python that another user can run too."""
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        python = (
            "/usr/bin/python3"
            if IS_ROOT and sys.base_prefix.startswith("/root")
            else sys.executable
        )
        run(python, "-m", "venv", "--without-pip", folder / "env")
        run(sys.executable, "-m", "pip", "--python", folder / "env/bin/python", "install", "pip")
        yield folder


def shows_the_full_page(server):
    with sync_playwright() as playwright:
        visitor = Visitor(
            launch_chromium(playwright, light=True), f"{server.url}?lesson=1&steps=1e3"
        )
        expect(visitor.page.get_by_role("heading", name="A wave on a chain")).to_be_visible()
        visitor.press("Overview")
        visitor.press("1.2")
        visitor.until(lambda: visitor.readout("γ") == "0.255762204")
        assert visitor.download("gamma", "PDF").startswith(b"%PDF")
        assert visitor.download("gamma", "XLSX").startswith(b"PK")
        for tab in TABS[1:]:
            visitor.press(tab.label)
            expect(visitor.card(tab.cards[0].name).locator("canvas").first).to_be_visible()
        assert visitor.complaints == []


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize(
    "platform",
    [
        "x86_64-pc-windows-msvc",
        "x86_64-apple-darwin",
        "aarch64-apple-darwin",
        "aarch64-manylinux_2_28",
    ],
)
def test_the_lock_has_wheels_for(platform, python):
    run(
        sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--extra", "cluster",
        "--constraint", "requirements.lock", "--only-binary", ":all:",
        "--python-platform", platform, "--python-version", python, cwd=ROOT,
    )  # fmt: skip


def test_the_dockerfiles_steps_as_another_user_with_no_home(place):
    shutil.copytree(ROOT, place / "src", ignore=NOT_SHIPPED)
    recipe = (ROOT / "Dockerfile").read_text().replace("\\\n", "")
    for inside, here in (
        (" /src", f" {place}/src"),
        ("/var/cache", f"{place}/cache"),
        ("0.0.0.0", "127.0.0.1"),
    ):
        recipe = recipe.replace(inside, here)
    environment, user = {**os.environ, "PATH": f"{place}/env/bin:/usr/bin:/bin"}, {}
    steps = re.findall(
        r"^([A-Z]+) (.*)", recipe if IS_ROOT else recipe.replace("-o 10001", ""), re.M
    )
    for verb, rest in steps:
        if verb == "ENV":
            environment |= dict(pair.split("=") for pair in rest.split())
        elif verb == "RUN":
            run("sh", "-c", rest, env=environment, cwd=place, **user)
        elif verb == "USER":
            user, environment["HOME"] = NOBODY, "/nonexistent"
    assert list((place / "cache").rglob("*.nbc")), "the kernels were compiled at build"
    environment["NHDASH_PORT"] = str(port := free_port())
    program, _, *flags = json.loads(dict(steps)["CMD"])
    health = json.loads(dict(steps)["HEALTHCHECK"].partition("CMD ")[2])
    # A host may choose another user than the image's, and name a proxy.
    user = {**user, "user": 1000, "group": 1000} if user else user
    run("test", "-w", place / "cache/nhdash/solved", **user)
    environment |= {"http_proxy": f"http://127.0.0.1:{free_port()}", "no_proxy": "", "NO_PROXY": ""}
    for access in "a-w", "a+w":  # as on a read-only file system, and then as it was built
        run("chmod", "-R", access, place / "cache")
        said = run(
            "nhdash", "sample", "-e", 1, "--steps", 1000,
            env=environment | {"NUMBA_DEBUG_CACHE": "1"}, cwd=place, **user,
        )  # fmt: skip
        assert "data loaded" in said and "data saved" not in said
    with Server(
        *flags, command=[program], environment=environment, port=port, cwd=place, **user
    ) as server:
        run(*health, env=environment, cwd=place, **user)
        shows_the_full_page(server)
    assert subprocess.run(health, env=environment, capture_output=True).returncode != 0
    if IS_ROOT:  # and with nowhere at all to keep a cache
        del environment["NUMBA_CACHE_DIR"]
        assert "0.76427" in run(
            "nhdash", "density", "-e", 1.7, "--r", 2, env=environment, cwd=place, **user
        )


@pytest.mark.skipif(not shutil.which("micromamba"), reason="it needs micromamba")
def test_environment_yml_solves_and_serves(tmp_path):
    source, prefix = shutil.copytree(ROOT, tmp_path / "src", ignore=NOT_SHIPPED), tmp_path / "env"
    run(
        "micromamba", "create", "--yes", "--prefix", prefix, "--file", "environment.yml", cwd=source
    )
    with (
        Server(command=[prefix / "bin/nhdash"], cwd=tmp_path) as server,
        sync_playwright() as playwright,
    ):
        visitor = Visitor(launch_chromium(playwright, light=True), f"{server.url}?E=1.2&steps=1e3")
        visitor.until(lambda: visitor.readout("γ") == "0.255762204")
        visitor.until(lambda: len(visitor.series("density", "Monte Carlo")))
        assert visitor.complaints == []


@pytest.mark.parametrize("source", ["git", "wheel"])
def test_an_installed_nhdash_does_everything(place, source, tmp_path, monkeypatch):
    # What the Dockerfile's steps have prepared need not be compiled and solved again.
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(place / "cache/nhdash/numba"))
    monkeypatch.setenv("NHDASH_CACHE_DIR", str(place / "cache/nhdash/solved"))
    python, nhdash = place / "env/bin/python", place / "env/bin/nhdash"
    wanted = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (wanted,) = tmp_path.glob("*.whl")
    run(python, "-m", "pip", "uninstall", "--yes", "nhdash")
    run(python, "-m", "pip", "install", wanted)
    assert list((place / "env").glob("lib/*/site-packages/nhdash/py.typed"))
    with Server(command=[nhdash], cwd=tmp_path) as server:
        shows_the_full_page(server)
    if source == "wheel":
        for command in COMMANDS:
            assert run(nhdash, *command.split(), cwd=tmp_path)
        run(
            nhdash, "animate", "--chart", "map", "--over", "E", 1, 2, 2, "-o", "a.gif", cwd=tmp_path
        )
        run(nhdash, "lessons", "--problems", "mine", cwd=tmp_path)
        run(nhdash, "sheet", "--lessons", "mine", "--output", "sheet.html", cwd=tmp_path)
        run(nhdash, "handout", "--output", "class.html", "--step", 1, "--columns", 33, cwd=tmp_path)
        with sync_playwright() as playwright:
            page = launch_chromium(playwright).new_page()
            page.goto((tmp_path / "class.html").as_uri())
            expect(page.locator("aside")).to_contain_text("0.530918480")
