"""`nhdash animate`: what its frames show, what stands still in them, and what it refuses."""

import itertools
import json
import os
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageColor, ImageSequence

import nhdash
from nhdash.charts import Ink
from nhdash.cli.animate import film
from nhdash.notebook import Dashboard, charts
from nhdash.tabs import TABS
from nhdash.tabs.stills import Still
from tests import support
from tests.support import refusal


def frames_of(chart, over, *keys):
    return film(chart, over.split(), keys)[:2]


def test_a_links_lesson_counts_the_steps_of_her_own_folder():
    first, _ = film("density", ["seed", "1", "2", "2"], ["lesson=1"], support.LESSONS)[0]
    assert first.title.endswith("E = 1.5")


def layer(chart, name):
    return next(each for each in chart.layers if each.name == name)


def written(path, chart, over, *more):
    done = support.nhdash("animate", "--chart", chart, "--over", *over.split(), "-o", path, *more)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    return done.stderr


def pixels(path):
    with Image.open(path) as gif:
        return np.array([np.array(each.convert("RGB")) for each in ImageSequence.Iterator(gif)])


def box(frame):
    """The left, right, top and bottom of the plot, as the outermost long black lines."""
    dark = frame.max(axis=2) < 80
    columns, rows = np.flatnonzero(dark.mean(axis=0) > 0.5), np.flatnonzero(dark.mean(axis=1) > 0.5)
    return columns[0], columns[-1], rows[0], rows[-1]


def test_p_over_e_is_the_solvers_on_axes_that_hold_every_frame():
    found, labels = frames_of("density", "E 2/√3 2.5 3", "steps=1e4")
    assert labels == ["E = 1.155", "E = 1.827", "E = 2.500"]
    for chart, energy in zip(found, np.linspace(2 / 3**0.5, 2.5, 3), strict=True):
        curve = layer(chart, "solver")
        assert curve.y == pytest.approx(nhdash.density(energy).pdf(curve.x), abs=2e-3)
        assert (chart.title, chart.x.limits, chart.y) == ("Density P(r, E)", (0, 4), found[0].y)
        assert curve.y.max() < chart.y.limits[1]


@pytest.mark.parametrize("steps", [[10**3, 10**4, 10**5], [10**5, 10**4, 10**3]])
def test_the_histogram_over_the_steps_is_the_run_of_each_length(steps):
    found, _ = frames_of("density", f"steps {steps[0]} {steps[-1]} 3", "E=1.2&seed=7")
    for chart, length in zip(found, steps, strict=True):
        run = nhdash.sample(1.2, length, seed=7, bins=200)
        assert np.array_equal(layer(chart, "Monte Carlo").y, run.density)


def test_p_after_n_steps_has_one_frame_for_each_whole_n(capsys):
    found, labels = frames_of("after", "after 4 6 60", "r0=0.5")
    assert labels == ["n = 4", "n = 5", "n = 6"]
    assert "only 3 frames" in capsys.readouterr().err
    for chart, n, name in zip(found, (4, 5, 6), ("P₄", "P₅", "P₆"), strict=True):
        curve = layer(chart, name)
        expected = nhdash.density(1.7, after=n, start=0.5).pdf(curve.x)
        assert np.median(abs(curve.y - expected)) < 1e-6


def test_a_dive_is_logarithmic_and_its_axes_follow_it():
    found, labels = frames_of("closeup", "width 0.1 1e-5 3", "estimator=none")
    assert labels == ["width = 0.100", "width = 0.00100", "width = 1.00×10⁻⁵"]
    for chart, width in zip(found, (0.1, 1e-3, 1e-5), strict=True):
        curve = layer(chart, "solver")
        assert chart.x.limits == pytest.approx((-width / 2, width / 2))
        assert curve.y == pytest.approx(nhdash.density(1.7).pdf(nhdash.r_plus(1.7) + curve.x), 1e-5)
        assert np.ptp(curve.y) > 0.3 * np.ptp(chart.y.limits)


def test_a_close_up_over_e_keeps_its_window_and_follows_the_height_of_p():
    (first, last), _ = frames_of("closeup", "E 1.2 1.7 2", "estimator=none", "width=1e-3")
    assert first.x == last.x
    assert first.y.limits[1] < last.y.limits[0]


def test_the_varied_key_holds_against_a_later_key_that_would_reset_it():
    found, _ = frames_of("slope", "width 0.2 0.1 2", "window=2,2.3")
    assert [np.ptp(chart.x.limits) for chart in found] == pytest.approx([0.2, 0.1])


def test_a_pasted_link_gives_its_keys_but_not_its_chart():
    link = "http://localhost:5006/?tab=atlas&full=slice&log=1&reached=run:700&utm_source=x#top"
    found, _ = frames_of("density", "seed 1 2 2", link, "zoom=density:1,2,0.1,3")
    for chart, seed in zip(found, (1, 2), strict=True):
        assert (chart.x.limits, chart.y.limits, chart.y.log) == ((1, 2), (0.1, 3), True)
        run = nhdash.sample(1.7, 700, seed=seed, bins=200)
        assert np.array_equal(layer(chart, "Monte Carlo").y, run.density)


def test_a_lesson_and_a_typed_plus_are_read():
    (chart, _), _ = frames_of("slope", "E 1.5 1.7 2", "lesson=8", "point=T-r+")
    assert (chart.x.label, chart.x.limits) == ("r − T₋r₊", pytest.approx((-0.25, 0.25)))


def test_a_count_of_reached_can_vary():
    found, _ = frames_of("wave", "sites 10 30 3")
    assert [layer(chart, "this chain").x[-1] for chart in found] == [10, 20, 30]


def test_a_run_that_the_chart_does_not_show_is_not_waited_for(capsys):
    frames_of("map", "steps 1e10 1e11 2")
    assert "nothing in the chart map moves" in capsys.readouterr().err


def test_a_gifs_axes_and_colours_stand_still_while_its_curve_and_label_change(tmp_path):
    written(path := tmp_path / "p.GIF", "density", "E 0.5 2.5 3", "--fps", 4, "steps=1e5")
    frames = pixels(path)
    assert frames.shape == (3, 720, 1280, 3)
    left, _, top, bottom = box(frames[0])
    for before, frame in itertools.pairwise(frames):
        assert np.array_equal(frame[:, :left], before[:, :left])
        assert np.array_equal(frame[bottom + 3 :], before[bottom + 3 :])
        assert not np.array_equal(frame[:top], before[:top])
    assert (frames[:, 0] == 255).all()
    # The highest point of the blue curve is at the solver's maximum.
    r, (left, right, top, bottom) = np.linspace(0, 4, 4001), box(frames[0])
    for frame, energy in zip(frames[1:], (1.5, 2.5), strict=True):
        _, columns = np.nonzero(
            (frame[:bottom] == ImageColor.getrgb(Ink.BLUE.value[0])).all(axis=2)
        )
        summit = r[np.argmax(nhdash.density(energy).pdf(r))]
        assert 4 * (columns[0] - left) / (right - left) == pytest.approx(summit, abs=0.03)
    with Image.open(path) as gif:
        assert (gif.info["duration"], gif.info["loop"]) == (250, 0)


def test_the_plot_keeps_its_place_while_its_numbers_grow_longer(tmp_path):
    written(path := tmp_path / "dive.gif", "closeup", "width 1 1e-5 3", "estimator=none")
    assert len(set(map(box, pixels(path)))) == 1


def test_the_theme_colours_the_paper(tmp_path):
    written(path := tmp_path / "dark.gif", "map", "E 1 2 2", "theme=dark", "projector=1")
    assert (pixels(path)[:, 0] == ImageColor.getrgb(Ink.PAPER.value[1])).all()


@pytest.mark.parametrize(
    ("chart", "over", "keys", "words"),
    [
        ("densty", "E 1 2 3", "", "'densty' is not one of density, "),
        ("density", "width 1 2 3", "", "'width' is not one of E, seed, steps"),
        ("density", "log 0 1 2", "", "'log' is not one of"),
        ("density", "E 1 1 3", "", "E must vary"),
        ("density", "E -1 1 3", "", "E: '-1' is outside"),
        ("density", "E 1 two 3", "", "E: "),
        ("density", "E 1 2 1", "", "frames: '1' is outside the range 2 to 600"),
        ("density", "E 1 2 601", "", "frames: '601' is outside"),
        ("after", "after 1 2.5 3", "", "not a whole number"),
        ("after", "after 1 31 3", "", "after: '31' is outside"),
        ("closeup", "width 1 0 3", "", "above 0"),
        ("density", "E 1 2 3", "lgo=1", "'lgo' is not a setting"),
        ("density", "E 1 2 3", "log=2", "log: '2'"),
        ("density", "E 1 2 3", "log", "'log' is not a key with its value"),
        ("density", "E 1 2 3", "tab=nowhere", "tab: 'nowhere'"),
        ("density", "E 1 2 3", "animate=1", "animate: "),
        ("closeup", "E 1 2 3", "dive=1", "dive: "),
        ("wave", "E 1 2 3", "paused=0", "paused: "),
        ("plane", "E 1 2 3", "own_matrix=abc", "own_matrix: "),
        ("density", "steps 1e3 1e4 3", "reached=run:600", "a paused run"),
        ("density", "E 1 2 3", "log=1&zoom=density:1,2,0,1", "log axis"),
        # Only the last frames are bad, and the first would take minutes.
        ("density", "steps 1e11 1e12 3", "", "steps: "),
        ("closeup", "E 1 1/√2 3", "point=T+T-r+&steps=1e11", "too far out"),
    ],
)
def test_bad_input_is_refused_before_the_work(chart, over, keys, words):
    with pytest.raises(nhdash.InputError) as error:
        frames_of(chart, over, keys)
    assert words in str(error.value)


def test_a_refusal_leaves_the_old_file(tmp_path):
    (old := tmp_path / "old.gif").write_text("old")
    endless = "animate", "--chart", "density", "--over", "E", 1, 2, 600, "steps=1e11", "-o"
    assert "must end in .gif or .mp4" in refusal(*endless, tmp_path / "a.png")
    assert "no folder" in refusal(*endless, tmp_path / "none" / "a.gif")
    assert "fps: '0'" in refusal(*endless, old, "--fps", 0)
    assert "'lgo'" in refusal(*endless, old, "lgo=1")
    done = support.nhdash(*endless, tmp_path / "a.mp4", env={**os.environ, "PATH": str(tmp_path)})
    assert done.returncode == 2 and "needs ffmpeg" in done.stderr
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_failure_of_ffmpeg_is_told_in_its_own_words(tmp_path, monkeypatch):
    (program := tmp_path / "ffmpeg").write_text("#!/bin/sh\necho Unknown encoder >&2\nexit 1\n")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    endless = "--chart", "density", "--over", "E", 1, 2, 600, "steps=1e11"
    assert "ffmpeg failed: Unknown encoder" in refusal(
        "animate", *endless, "-o", tmp_path / "a.mp4"
    )


@pytest.mark.slow
def test_an_mp4_is_h264_and_shows_what_the_gif_does(tmp_path):
    for name in "a.mp4", "a.gif":
        written(tmp_path / name, "map", "E 0.5 2 4", "--fps", 5)
    probe = ["ffprobe", "-of", "json", "-show_streams", tmp_path / "a.mp4"]
    (stream,) = json.loads(subprocess.run(probe, capture_output=True, check=True).stdout)["streams"]
    keys = "codec_name", "pix_fmt", "nb_frames", "r_frame_rate"
    assert [stream[key] for key in keys] == ["h264", "yuv420p", "4", "5/1"]
    decode = ["ffmpeg", "-i", tmp_path / "a.mp4", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    raw = np.frombuffer(subprocess.run(decode, capture_output=True, check=True).stdout, np.uint8)
    assert abs(raw.astype(int) - pixels(tmp_path / "a.gif").ravel()).mean() < 2


@pytest.mark.slow
def test_colours_stand_still_even_beside_a_frame_with_a_far_fuller_line():
    found, _ = frames_of("plane", "bias 0 0.6 3", "model=hn-box&ring=1&reached=chains:200")
    assert len({(chart.x, chart.y, chart.layers[0].colour_limits) for chart in found}) == 1


@pytest.mark.slow
@pytest.mark.parametrize("name", [card.name for tab in TABS for card in tab.cards])
def test_every_chart_is_filmed_as_the_dashboard_shows_it_after_all_its_work(name, tmp_path):
    keys = {"E": "1.234", "steps": "1e5", "effort": "1e4", "size": "40", "pins": "1.5"}
    if name in ("density", "gamma", "rho"):
        keys["sweep"] = "1"
    tab = next(tab.key for tab in TABS if name in [card.name for card in tab.cards])
    reached = {"spectrum": "chains:30,map:3,ratios:1e5", "chain": "sites:40"}
    keys |= {"reached": reached[tab]} if tab in reached else {}
    still = Still(name, keys).finish()
    whole = charts(Dashboard(full=name, **keys).wait(600, strict=True))[name]
    for ours, theirs in zip(still.layers, whole.layers, strict=True):
        for column in "x", "y", "low", "high", "values":
            np.testing.assert_equal(getattr(ours, column), getattr(theirs, column))
    assert any(len(each.x) for each in still.layers)
    written(path := tmp_path / "a.gif", name, "E 1.234 1.5 2", *map("=".join, keys.items()))
    assert len(pixels(path)) == 2
