"""Lessons as lecturers save them. tests/data/lessons-1 is format 1, and must not change."""

import base64
import io
import re
import shutil

import numpy as np
import pytest
from PIL import Image

from nhdash import InputError
from nhdash.files.lessons import PROBLEMS, TOUR, first_lines
from nhdash.tabs import TABS
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.lessons import read_lessons
from tests.support import LESSONS, nhdash, refusal

FIRST = "1 première.md"


def read(folder, text):
    (folder / "step.md").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_lessons(folder, TABS)[0]


def contents(step):
    return step.settings, step.plots, step.title, step.text, step.question, step.answer


def test_format_1_is_read_whole_and_in_the_order_of_its_numbers():
    first, bare, last = steps = read_lessons(LESSONS, TABS)
    assert [step.file for step in steps] == [FIRST, "9.md", "10.md"]
    assert first.settings == {
        "tab": "overview", "E": "1.5", "seed": "4", "paused": "1", "reached": "run:2000",
        "zoom": "map:1,2,1,2",
    }  # fmt: skip
    assert first.plots == ("density", "map")
    assert "<mfrac><mn>3</mn><mn>2</mn></mfrac>" in first.question
    assert '<math display="block">' in first.answer and 'src="data:image/svg+xml' in first.text
    assert contents(bare)[1:] == ((), "Only a title", "", "", "")
    # A step opens what its keys open as a link, and Series lowers E.
    assert (last.settings["E"], last.question) == ("0.4", "")
    assert last.answer == "<p>There is no question.</p>\n"


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("\n\n" + text.replace("-->\n", "-->  \n\n").rstrip()).encode(),
        lambda text: text.replace("?tab", "http://localhost:5006/?theme=dark&tab").encode(),
        lambda text: text.replace("## Answer", "### answer:").replace("y map", "y, map").encode(),
        lambda text: text.replace("# ", "#\xa0").encode(),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_step(saved, tmp_path):
    shutil.copy(LESSONS / "figure une.svg", tmp_path)
    (tmp_path / "._step.md").write_bytes(b"\0\5")  # what a Mac leaves on a stick
    step = read(tmp_path, saved((LESSONS / FIRST).read_text(encoding="utf-8")))
    assert contents(step) == contents(read_lessons(LESSONS, TABS)[0])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("\n<!-- ?E=abc -->\n# T", 2, "abc"),
        ("<!-- ?energy=1 -->\n# T", 1, "'energy' is not a setting"),
        ("<!-- ?lesson=2 -->\n# T", 1, "names another step"),
        ("<!-- ?tab=spectrum&own_matrix=0123456789ab -->\n# T", 1, "cannot hold a file"),
        ("<!-- ?E=1 -->\n<!-- plots: wave -->\n# T", 2, "'wave'"),
        ("<!-- plot: map -->\n# T", 1, "neither"),
        ("<!-- ?E=1 -->\n<!-- ?E=2 -->\n# T", 2, "second line of keys"),
        ("<!-- nhdash-lesson 2 -->\n# T", 1, "later nhdash"),
        ("# T\n\n<!-- ?E=1 -->", 3, "above the title"),
        ("<!-- ?E=1 -->\n\nNo title", 3, "title must come first"),
        ("", 1, "title must come first"),
        ("# T\n## Question\nWhy?\n## Anwser\nSo.", 4, "'Anwser' is out of place"),
        ("# T\n## Solution\nSo.", 2, "out of place"),
        ("# T\n## Question\nWhy?\n##Answer\nSo.", 4, "would be on show"),
        ("# T\n## Question\nWhy?\n\n**Answer:** So.", 5, "would be on show"),
        ("# T\n```\ncode\n## Answer\nSo.", 4, "would be on show"),
        ("# T\n\n\t## Answer\nSo.", 3, "would be on show"),
        ("# T\n## Exercise\nWhy?\n## Anwser\nSo.", 4, "out of place"),
        ("# T\n\nIf $\\gamma = 0", 3, "not closed"),
        ("# T\n\n| a | b |\n|---|---|\n| $|x|$ | 3 |", 5, "in a table"),
        ("# T\n\nIf \\(x\\)", 3, "must stand between"),
        ("# T\n\n\\begin{align}a\\end{align}", 3, "must stand between"),
        ("# T\n\n# U", 3, "one # title"),
        ("# T\n\nOne\ntwo $\\gama$", 4, r"Unknown command \"\\gama\""),
        ("# T\n\n$$\n\\frac{1}\n$$", 3, "formula"),
        ("# T\n\n![](missing.png)", 3, "no file 'missing.png'"),
        ("# T\n\n![](https://example.org/a.png)", 3, "must be a file in the folder"),
        ("# T\n\n![](step.md)", 3, "is not a PNG"),
        ("# T\n\n[notes](notes.pdf)", 3, "no file is served"),
        ("# T\r\n\r\ncafé".encode("cp1252"), 3, "UTF-8"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(text, line, cause, tmp_path):
    with pytest.raises(InputError, match=rf"^step\.md, line {line}: .*{cause}"):
        read(tmp_path, text)


@pytest.mark.parametrize("sign", ["-", "+", "=\n"])
def test_a_displayed_formula_needs_no_empty_line_and_a_dollar_can_be_written(sign, tmp_path):
    step = read(tmp_path, f"# T\nWe have\n$$\na\n{sign} c\n$$\nfor \\$5, e^{{x}}.")
    shown = re.sub(r"<.*?>|\s", "", step.text).replace("−", "-")
    assert shown == f"Wehavea{sign.strip()}cfor$5,ex."
    assert step.text.count("<math") == 1 and "<li>" not in step.text


def test_html_stays_text_everywhere(tmp_path):
    bad = "<img src=x onerror=alert(1)>"
    step = read(
        tmp_path,
        f"# {bad}\n{bad}\n\n<script>a</script>\n\n$\\text{{{bad}}}$ e^{{{bad}}} `{bad}`\n\n"
        f"[a](javascript:alert(1))\n## Question\n{bad}\n## Answer\n```{bad}\n{bad}\n```",
    )
    html = "".join(contents(step)[2:])
    assert set(re.findall(r"<(\w+)", html)) == {"p", "math", "mtext", "sup", "code", "pre"}
    assert html.count("&lt;img") == 8


def test_nothing_outside_the_folder_is_read(tmp_path):
    (folder := tmp_path / "lessons").mkdir()
    (secret := tmp_path / "secret.svg").write_text("# Secret")
    (folder / "link.svg").symlink_to(secret)
    for name in "../secret.svg", "..\\secret.svg", "%2e%2e/secret.svg", secret, "link.svg":
        with pytest.raises(InputError, match="outside the folder"):
            read(folder, f"# T\n![]({name})")
    (folder / "link.md").symlink_to(secret)
    with pytest.raises(InputError, match=r"link\.md.*outside the folder"):
        read(folder, "# T")


def test_a_photograph_is_shrunk_turned_upright_and_stripped(tmp_path):
    (tmp_path / "mes photos").mkdir()
    notes = Image.Exif()
    notes[0x0112], notes[0x010F] = 6, "Her phone"  # lying on its side; the maker
    Image.new("RGB", (4000, 3000), "red").save(tmp_path / "mes photos/Été.JPG", exif=notes)
    html = read(tmp_path, "# T\n![board](mes photos\\Été.JPG)").text
    content = base64.b64decode(re.findall(r'base64,([^"]*)', html)[0])
    with Image.open(io.BytesIO(content)) as picture:
        assert picture.size == (900, 1200) and b"Her phone" not in content
        assert np.allclose(picture.getpixel((5, 5))[:3], (255, 0, 0), atol=5)
    assert 'alt="board"' in html


def test_sizes_have_limits(tmp_path):
    (tmp_path / "film.gif").write_bytes(bytes(600_000))
    with pytest.raises(InputError, match=r"line 3: .* exceed 1 MB"):
        read(tmp_path, "# T\n![](film.gif)\n![](film.gif)")
    with pytest.raises(InputError, match="longer than 100 kB"):
        read(tmp_path, "# T\n" + "a" * 10**5)
    for number in range(100):
        (tmp_path / f"{number}.md").write_text("# T")
    with pytest.raises(InputError, match="101 steps"):
        read(tmp_path, "# T")


@pytest.mark.parametrize(
    "query",
    [
        {"tab": "chain", "paused": "0", "r0": "2", "fan": "centred"},
        {"tab": "chain", "reached": "sites:7", "after": "3", "full": "wave"},
        {"tab": "series", "E": "1.1", "order": "20"},
        {"tab": "microscope", "point": "T-r+", "width": "1e-3", "zoom": "whole:1,2,0,1"},
        {"tab": "spectrum", "model": "arc", "parameter": "1", "state": "1+0.5i", "ring": "1"},
        {"lesson": "7", "E": "1.2", "theme": "dark"},
    ],
)
def test_the_first_lines_of_a_view_open_it_again_from_any_other(query, tmp_path):
    hers = DashboardModel(TABS)
    assert hers.apply(query) == []
    step = read(tmp_path, first_lines(hers.step_settings(), []) + "# T")
    board = DashboardModel(TABS, lessons=[step])
    board.open({"tab": "spectrum", "model": "sign", "E": "0.3", "log": "1", "paused": "1"})
    board.choose("lesson", 1)
    assert board.choices.as_dict() == hers.choices.as_dict() | {"lesson": 1, "theme": "light"}
    assert board.pause_point() == hers.pause_point()


@pytest.mark.parametrize(("flags", "shipped"), [([], TOUR), (["--problems"], PROBLEMS)])
def test_a_copy_is_a_folder_of_lessons_and_is_never_written_over(flags, shipped, tmp_path):
    folder = tmp_path / "mon cours"
    assert nhdash("lessons", folder, *flags).returncode == 0
    copies, own = (list(map(contents, read_lessons(each, TABS))) for each in (folder, shipped))
    assert copies == own and 8 <= len(own) <= 11
    (first := min(folder.iterdir())).write_text("# Mine")
    assert "holds lessons already" in refusal("lessons", folder, *flags)
    assert first.read_text() == "# Mine"


def test_each_command_reports_every_files_mistake_before_it_starts(tmp_path):
    (tmp_path / "a.md").write_text("<!-- ?E=x -->\n# T")
    (tmp_path / "b.md").write_text("\nT")
    output = "-o", tmp_path / "out.html"
    for command in ["serve"], ["handout", *output], ["sheet", *output]:
        done = nhdash(*command, "--lessons", tmp_path)
        assert done.returncode == 2
        assert re.fullmatch(r"nhdash: a\.md, line 1: .*\nb\.md, line 2: .*\n", done.stderr)
    assert "cannot read the folder" in refusal("serve", "--lessons", tmp_path / "none")
    (tmp_path / "c.md.txt").touch()
    assert "without .txt" in refusal("serve", "--lessons", tmp_path)
