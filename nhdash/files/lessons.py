"""Reading a folder of lessons: a Markdown file for each step. docs/teaching.md gives the format."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import webencodings
from markdown_it.token import Token
from natsort import natsorted, ns

from nhdash.files.markup import file_within, mistake, parse, to_html
from nhdash.inputs import InputError, quote
from nhdash.resources import FOLDER

TOUR, PROBLEMS = FOLDER / "lessons", FOLDER / "problems"
# A file that names no version has this one, in every release.
FORMAT_VERSION = 1
MOST_STEPS, MAX_BYTES = 100, 100_000
PREFACE = "readme.md"
_COMMENT = re.compile(r"\s*<!--(.*)-->\s*")
_FIRST_LINES = {
    "version": re.compile(r"nhdash-lesson\s+(\S+)"),
    "keys": re.compile(r"(?:https?://[^\s?]*)?\?(.*)"),
    "plots": re.compile(r"plots\s*:(.*)", re.IGNORECASE),
}
_ANSWERS = ("answer", "solution")
# A heading with no space, in bold, indented, or inside a block of code that was left open.
_LOST_ANSWER = re.compile(
    r"\s*(#+\s*answer\b|[*_]*(answer|solution)[*_]*(:|\.[*_]|$))", re.IGNORECASE
)
_PARTS = ("title", "text", "question", "answer")


@dataclass(frozen=True, eq=False)
class Lesson:
    """One step: the URL keys that it sets, the charts it is about, and its texts as HTML."""

    file: str
    settings: dict[str, str]
    plots: tuple[str, ...]
    title: str
    text: str
    question: str
    answer: str
    lines: dict[str, int]  # where "keys" and "plots" stand in the file


def first_lines(settings: Mapping[str, str], plots: Sequence[str]) -> str:
    """How the file of a step with this view begins."""
    comments = [f"nhdash-lesson {FORMAT_VERSION}", f"?{urlencode(settings, safe=',:')}"]
    comments += [f"plots: {' '.join(plots)}"] if plots else []
    return "".join(f"<!-- {comment} -->\n" for comment in comments)


@cache
def tour() -> list[Lesson]:
    """nhdash's own lessons."""
    return read_steps(TOUR)


def markdown_files(folder: Path) -> list[Path]:
    """In the order of their names, with 10 after 9, and without the hidden files of editors."""
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~"))]
    except OSError as error:
        raise InputError(f"lessons: cannot read the folder {folder}: {error.strerror}") from None
    for path in paths:
        if path.name.lower().endswith(".md.txt"):  # Notepad adds that, and Windows hides it
            raise InputError(f"{path.name}: its name must end in .md, without .txt")
    found = [path for path in paths if path.suffix.lower() in (".md", ".markdown")]
    return natsorted(found, lambda path: (path.stem, path.name), alg=ns.IGNORECASE)


def read_steps(folder: Path, check: Callable[[Lesson], Lesson] = lambda step: step) -> list[Lesson]:
    """Each step, as `check` returns it. An InputError names the first mistake of every file."""
    paths = [path for path in markdown_files(folder) if path.name.lower() != PREFACE]
    if not 0 < len(paths) <= MOST_STEPS:
        raise InputError(
            f"lessons: {folder} has {len(paths)} steps, and needs 1 to {MOST_STEPS} files that end "
            "in .md. `nhdash lessons DIR` writes some to start from"
        )
    steps, mistakes = [], []
    for path in paths:
        try:
            steps.append(read_lesson(path, check))
        except InputError as error:
            mistakes.append(str(error))
    if mistakes:
        raise InputError("\n".join(mistakes))
    return steps


def read_lesson(path: Path, check: Callable[[Lesson], Lesson] = lambda step: step) -> Lesson:
    try:
        lines = _read_lines(file_within(path.parent, path.name))
        values, places = _read_first_lines(lines)
        # Empty lines stand in for those, so that the others keep their numbers.
        body = ["" if number in places.values() else line for number, line in enumerate(lines)]
        parts = _split(parse("\n".join(body), path.parent))
        settings = dict(parse_qsl(values.get("keys", ""), keep_blank_values=True))
        plots = tuple(values.get("plots", "").replace(",", " ").split())
        title, text, question, answer = (to_html(parts.get(name, [])) for name in _PARTS)
        return check(Lesson(path.name, settings, plots, title, text, question, answer, places))
    except OSError as error:
        raise InputError(f"{path.name}: cannot read it: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path.name}, {error}") from None


def _read_lines(path: Path) -> list[str]:
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"as a whole: it is longer than {MAX_BYTES // 1000} kB")
    text, _ = webencodings.decode(path.read_bytes(), "utf-8")
    # On some Mac keyboards, the key that makes # also makes the next space unbreakable.
    lines = re.split(r"\r\n?|\n", text.replace("#\xa0", "# "))
    for number, line in enumerate(lines):
        if "\ufffd" in line or "\0" in line:
            raise mistake(number, "a letter is not in UTF-8: save the file with that encoding")
    return lines


def _read_first_lines(lines: Sequence[str]) -> tuple[dict[str, str], dict[str, int]]:
    """What each comment above the title says, and the number of its line."""
    values, places = {}, {}
    for number, line in enumerate(lines):
        if not line.strip():
            continue
        if not (comment := _COMMENT.fullmatch(line)):
            break
        kind, value = _meaning(comment[1])
        if not kind:
            raise mistake(number, f"{quote(comment[1].strip())} is neither ?keys nor plots: names")
        if kind in values:
            raise mistake(number, f"this is a second line of {kind}")
        if kind == "version" and value != str(FORMAT_VERSION):
            raise mistake(number, f"it has format {quote(value)}, which needs a later nhdash")
        values[kind], places[kind] = value, number
    return values, places


def _meaning(comment: str) -> tuple[str, str]:
    for kind, pattern in _FIRST_LINES.items():
        if found := pattern.fullmatch(comment.strip()):
            return kind, found[1]
    return "", ""


def _split(blocks: list[Token]) -> dict[str, list[Token]]:
    """The blocks of each of `_PARTS`. A misspelt heading must not put an answer on show."""
    if not blocks or blocks[0].tag != "h1" or not blocks[1].content:
        line = blocks[0].map[0] if blocks and blocks[0].map else 0
        raise mistake(line, "a title must come first, as in # A wave on a chain")
    parts, part, place = {"title": blocks[1:2], "text": []}, "text", 3
    while place < len(blocks):
        block = blocks[place]
        if block.type == "heading_open":
            words, line = blocks[place + 1].content, (block.map or [0])[0]
            name = words.strip("*_: \xa0").lower()
            if name in _PARTS[max(_PARTS.index(part) + 1, 2) :]:
                parts[part := name], place = [], place + 3
                continue
            if part != "text" or block.tag == "h1" or get_close_matches(name, _ANSWERS, cutoff=0.8):
                raise mistake(
                    line,
                    f"the heading {quote(words)} is out of place. A step has one # title, then its "
                    "text, ## Question and ## Answer",
                )
            block.tag = blocks[place + 2].tag = "h3"
        elif block.type in ("inline", "fence", "code_block"):
            _check_lines(block, is_public=part != "answer")
        parts[part].append(block)
        place += 1
    return parts


def _check_lines(block: Token, is_public: bool) -> None:
    """Refuse what was plainly not meant to be shown."""
    first = (block.map or [0])[0] + (block.type == "fence")
    for number, line in enumerate(block.content.split("\n"), first):
        if is_public and _LOST_ANSWER.match(line):
            raise mistake(
                number,
                "this answer would be on show. It needs a line ## Answer, with its space, that is "
                "neither indented nor inside a block of code",
            )
        comment = _COMMENT.fullmatch(line) if block.type == "inline" else None
        if comment and _meaning(comment[1])[0]:
            raise mistake(number, f"{quote(line)} belongs above the title")
