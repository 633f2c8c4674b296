"""A lesson's Markdown as HTML that needs nothing else, and that can hold no script.

HTML in the text stays text. Formulas become MathML. Pictures are put into the HTML itself, so a
server has no address at which any file could be asked for.
"""

import html
import io
import re
from base64 import b64encode
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token
from math_core import LatexError, LatexToMathML
from mdit_py_plugins.dollarmath import dollarmath_plugin

from nhdash.inputs import InputError, quote

# Every phone in a room is sent a step's pictures at once.
MAX_PICTURE_BYTES, MOST_PIXELS = 10**6, 1200
_STILL_FORMATS = {".png": "PNG", ".jpg": "JPEG", ".jpeg": "JPEG", ".webp": "WEBP"}
# Shrinking would spoil these. A browser runs no script in an SVG that it shows as a picture.
_KEPT_FORMATS = {".gif": "image/gif", ".svg": "image/svg+xml"}
# Markdown wants a name with spaces between < and >, which few people know.
_NAME_WITH_SPACES = re.compile(r'(!\[[^\]\n]{0,500}\]\()([^<"\n]{1,200}?\.\w{3,4})\)')


def _opens_formula(state: StateBlock, line: int, _end: int, is_asking: bool) -> bool:
    """Lets $$ end a paragraph, or a formula's line that begins with a minus would start a list."""
    text = state.getLines(line, line + 1, 0, False).lstrip()
    return is_asking and text.startswith("$$") and text.count("$$") == 1


_MARKDOWN = MarkdownIt("js-default").use(dollarmath_plugin, double_inline=True, allow_labels=False)
_MARKDOWN.block.ruler.before("paragraph", "opens_formula", _opens_formula, {"alt": ["paragraph"]})
_MARKDOWN.disable("text_join")  # so that \$ can be told from $


def mistake(line: int, cause: object) -> InputError:
    """`line` counts from 0, as the parser does."""
    return InputError(f"line {line + 1}: {cause}")


def file_within(folder: Path, name: str) -> Path:
    """The file of this name, which neither the name nor a link may take out of the folder."""
    path = (folder / name).resolve()
    if not path.is_relative_to(folder.resolve()):
        raise InputError(f"{quote(name)} lies outside the folder: copy it there")
    if not path.is_file():
        raise InputError(f"there is no file {quote(name)} in the folder")
    return path


def parse(text: str, folder: Path) -> list[Token]:
    """The text's blocks, with its formulas and its pictures ready for `to_html`."""
    bracketed = _NAME_WITH_SPACES.sub(
        lambda found: f"{found[1]}<{found[2].strip().replace(chr(92), '/')}>)", text
    )
    blocks, room, line = _MARKDOWN.parse(bracketed), MAX_PICTURE_BYTES, 0
    for block in blocks:
        line = block.map[0] if block.map else line
        for token in block.children or [block]:
            try:
                if token.type == "image":
                    room -= _embed_picture(token, folder, room)
                else:
                    _convert(token)
            except InputError as error:
                raise mistake(line, error) from None
            line += token.type in ("softbreak", "hardbreak")
    return blocks


def to_html(blocks: list[Token]) -> str:
    return str(_MARKDOWN.renderer.render(blocks, _MARKDOWN.options, {}))


def _convert(token: Token) -> None:
    if token.type.startswith("math_"):
        token.type, token.content = "html_inline", _formula(token.content, token.markup == "$$")
    elif token.type in ("text", "text_special"):
        _refuse_stray_latex(token)
        raised = re.sub(r"\^\{([^{}]*)\}", r"<sup>\1</sup>", html.escape(token.content))
        token.type, token.content = "html_inline", raised
    elif token.type == "link_open":
        address = str(token.attrs["href"])
        if not re.match(r"https?://|mailto:|\?", address, re.IGNORECASE):
            raise InputError(
                f"the link {quote(unquote(address))} is neither a web address nor keys such as "
                "?E=1.2, and no file is served"
            )
        token.attrs |= {"target": "_blank", "rel": "noopener noreferrer"}


def _refuse_stray_latex(token: Token) -> None:
    if token.type == "text" and "$" in token.content:
        raise InputError(
            r"a $ is not closed. Write \$ for a dollar, and in a table \vert for a formula's |"
        )
    if re.fullmatch(r"\\[A-Za-z([]", token.markup):
        raise InputError(r"LaTeX must stand between $ or $$. Write \\ for a plain backslash")


def _formula(latex: str, displayed: bool) -> str:
    try:
        converter = LatexToMathML(fancy_error=False)
        return converter.convert_with_local_state(latex, displaystyle=displayed)
    except LatexError as error:
        cause = re.sub(r"^\d+: ", "", str(error)).removesuffix(".")
        raise InputError(f"in the formula {quote(latex.strip())}: {cause}") from None


def _embed_picture(token: Token, folder: Path, room: int) -> int:
    """Replace the picture's name by its content, and give its size."""
    name = unquote(str(token.attrs["src"])).replace("\\", "/")
    if "://" in name or "\0" in name:
        raise InputError(f"the picture {quote(name)} must be a file in the folder")
    try:
        kind, content = _picture(file_within(folder, name))
    except OSError as error:
        raise InputError(
            f"cannot read {quote(name)}: {error.strerror or 'it is damaged'}"
        ) from None
    if len(content) > room:
        raise InputError(
            f"with {quote(name)}, the step's pictures exceed {MAX_PICTURE_BYTES / 1e6:g} MB"
        )
    token.attrs["src"] = f"data:{kind};base64,{b64encode(content).decode()}"
    return len(content)


def _picture(path: Path) -> tuple[str, bytes]:
    """A photograph is made small, and loses the notes of where and when it was taken."""
    from PIL import Image, ImageOps  # few lessons have a picture

    if kind := _KEPT_FORMATS.get(path.suffix.lower()):
        with path.open("rb") as file:
            return kind, file.read(MAX_PICTURE_BYTES + 1)
    if path.suffix.lower() not in _STILL_FORMATS:
        raise InputError(f"{quote(path.name)} is not a PNG, JPEG, WebP, GIF or SVG picture")
    try:
        with Image.open(path, formats=list(_STILL_FORMATS.values())) as picture:
            picture.thumbnail((MOST_PIXELS, MOST_PIXELS))
            small = ImageOps.exif_transpose(picture).convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError(f"{quote(path.name)} has too many pixels") from None
    small.save(content := io.BytesIO(), "WEBP", quality=90)
    return "image/webp", content.getvalue()
