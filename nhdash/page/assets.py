"""The styles and scripts of assets/, in the form that a browser needs."""

import posixpath
import re
from functools import cache
from urllib.parse import quote

from nhdash.charts import Ink
from nhdash.resources import read

_IMPORT = re.compile(r'(?<= from ")\.[\w./]+(?=")')
# Type annotations and comments that have lines of their own.
_COMMENT = re.compile(r"^ *(/\*\*(?:(?!\*/).)*\*/|//[^\n]*)\n", re.MULTILINE | re.DOTALL)
# Text compresses better than base64. With no < in it, an import map can stand in a <script>.
_UNESCAPED = " !$&()*+,/:;=>@[]{|}"


def styles(*names: str) -> list[str]:
    """Stylesheets for a component."""
    return [read(f"styles/{name}.css") for name in ("base", *names)]


@cache
def theme() -> str:
    """The stylesheet that defines the colours and the type size."""
    css = read("styles/theme.css")
    for dark, name in enumerate(("light", "dark")):
        inks = "".join(f"--{ink.name.lower()}: {ink.value[dark]}; " for ink in Ink)
        css = css.replace(f"/* {name} inks */", inks)
    return css


def _script(name: str) -> str:
    return _COMMENT.sub("", read(f"scripts/{name}"))


def link_modules(name: str) -> tuple[str, dict[str, str]]:
    """A module's source, and an import map that holds every module that it needs.

    Neither `panel serve` nor a notebook has an address at which a browser could fetch them.
    """
    imports: dict[str, str] = {}

    def link(relative: re.Match[str]) -> str:
        imported = posixpath.normpath(f"{name}/../{relative[0]}")
        text, further = link_modules(imported)
        address = f"data:text/javascript;charset=utf-8,{quote(text, _UNESCAPED)}"
        imports.update({**further, f"nhdash/{imported}": address})
        return f"nhdash/{imported}"

    return _IMPORT.sub(link, _script(name)), imports


def function_body(name: str, call: str) -> str:
    """Code for one of Bokeh's CustomJS models, which take no modules: a script, and a call."""
    return f"{_script(name).replace('export ', '')}return {call}"
