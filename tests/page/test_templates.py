"""Templates are composed once, and then come from the disk."""

import os
import re
import subprocess
import sys

import pytest

from nhdash.computing.fingerprint import Sources

pytestmark = pytest.mark.slow

BUILD = """
import sys
from nhdash.charts.style import Style
from nhdash.notebook import Dashboard
from nhdash.page.templates import template
from nhdash.server.prebuild import build_every_template
from nhdash.tabs.overview import TAB

if sys.argv[1] == "prepare":
    build_every_template(TAB)
else:
    board = Dashboard(log=True, steps=1000)
    for card in TAB.cards:
        print(template(card.chart(board.tab), Style(dark=True, projector=True), False))
    print("holoviews" in sys.modules)
"""


def test_a_prepared_server_has_its_figures_at_once_and_never_loads_holoviews(tmp_path):
    def run(task):
        environment = {**os.environ, "NHDASH_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", BUILD, task], env=environment)

    run("prepare")
    *templates, loaded = run("serve").decode().splitlines()
    ids = [set(re.findall(r'"id": "(.*?)"', text)) for text in templates]
    assert (len(ids), all(ids), loaded) == (4, True, "False")
    assert len(set.union(*ids)) == sum(map(len, ids))
    assert not any(re.fullmatch(r"p\d+", each) for each in set.union(*ids)), "a session's own ids"


def test_source_that_was_upgraded_under_a_process_names_no_template(tmp_path):
    (file := tmp_path / "compose.py").write_text("old")
    running = Sources([file])
    old = running.digest()
    file.write_text("new")
    assert running.digest() is None
    assert len({None, old, Sources([file]).digest()}) == 3
    file.unlink()
    assert running.digest() is Sources([file]).digest() is None
