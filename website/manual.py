"""The manual's pages, and the files of the repository that they link to.

Links are checked here as a git host reads them. MyST alone would also accept a page's name without
its ending, or the name of a Python function. It does check the anchors.
"""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

# These get a page that shows them. Any other file is offered as a download.
LANGUAGES = {".py": "python", ".cff": "yaml", ".toml": "toml", ".yml": "yaml", "": "text"}


def copy_manual(root: Path, sources: Path) -> tuple[list[str], list[str]]:
    """Copy what the site needs. Return the pages, in the README's order, and the problems."""
    home, pages = root / "README.md", sorted([*root.glob("docs/*.md"), *root.glob("CHANGELOG.md")])
    linked: dict[Path, list[Path]] = {}
    problems = []
    for page in [home, *pages]:
        _copy(page, sources / page.relative_to(root))
        linked[page] = []
        for line, token in _tokens(page):
            try:
                if target := _target(token, page, root):
                    linked[page].append(target)
            except ValueError as problem:
                problems.append(f"{page.relative_to(root).as_posix()}:{line}: {problem}")
    for target in set().union(*linked.values()) - {home, *pages}:
        _copy_linked(target, target.relative_to(root), sources)
    # A page's last link is the one in the README's table of contents.
    place = {target: index for index, target in enumerate(linked[home])}
    pages.sort(key=lambda page: place.get(page, len(linked[home])))
    return [page.relative_to(root).with_suffix("").as_posix() for page in pages], problems


def _tokens(page: Path) -> Iterator[tuple[int, Token]]:
    """Each piece of a page, with the line on which its paragraph or row begins."""
    line = 1
    for block in MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8")):
        line = block.map[0] + 1 if block.map else line
        for token in block.children or [block]:
            yield line, token


def _target(token: Token, page: Path, root: Path) -> Path | None:
    """The file that a link or an image names, if any. A ValueError says what is wrong with it."""
    if token.type == "fence" and token.info.startswith("{"):
        raise ValueError(f"a git host cannot show the directive {token.info}")
    if token.type.startswith("html") and re.search(r"\b(href|src)\s*=", token.content):
        raise ValueError("write links and images in Markdown, so that they can be checked")
    if token.type not in ("link_open", "image"):
        return None
    address = unquote(str(token.attrGet("src" if token.type == "image" else "href")))
    parts = urlsplit(address)
    if parts.scheme or parts.netloc:
        if token.type == "image":
            raise ValueError(f"the image {address} would come from an outside host")
        return None
    if not parts.path:
        return None
    target = (page.parent / parts.path).resolve()
    if not (target.is_relative_to(root) and target.exists()):
        raise ValueError(f"{address} is not in the repository")
    if parts.fragment and target.suffix != ".md":
        raise ValueError(f"{address} has an anchor, but is not a page")
    return target


def _copy_linked(target: Path, name: Path, sources: Path) -> None:
    """MyST leads a link to x.py to the page x.py.md, provided that there is no file x.py."""
    if target.is_dir():
        names = (each.name for each in target.iterdir() if each.name != "__pycache__")
        language, content = "text", "\n".join(sorted(names))
    elif target.suffix in LANGUAGES:
        language, content = LANGUAGES[target.suffix], target.read_text(encoding="utf-8")
    else:
        _copy(target, sources / name)
        return
    page, fence = sources / f"{name}.md", "`" * 8
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(f"# `{name.as_posix()}`\n\n{fence}{language}\n{content}\n{fence}\n", "utf-8")


def _copy(file: Path, copy: Path) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(file, copy)
