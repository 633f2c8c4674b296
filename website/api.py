"""The API reference: a list of each module's public names, and a page for each name."""

import importlib
import inspect

from nhdash import __all__ as library
from nhdash.notebook import __all__ as notebook

PARTS_OF_A_TAB = [
    "nhdash.viewmodels.Tab",
    "nhdash.viewmodels.Card",
    "nhdash.viewmodels.Computation",
    "nhdash.charts.Chart",
]


def api_pages() -> dict[str, str]:
    """The reStructuredText of each page, by its name."""
    pages = {}
    for page, title, introduction, names in (
        ("nhdash", "nhdash", ".. automodule:: nhdash", [f"nhdash.{name}" for name in library]),
        (
            "nhdash.notebook",
            "nhdash.notebook",
            ".. automodule:: nhdash.notebook",
            [f"nhdash.notebook.{name}" for name in notebook],
        ),
        ("tabs", "The parts of a tab", ":doc:`/docs/tabs` puts these together.", PARTS_OF_A_TAB),
    ):
        classes = [name for name in names if inspect.isclass(_find(name))]
        functions = [name for name in names if name not in classes]
        pages[page] = f"{_heading(title, '=')}{introduction}\n\n.. currentmodule:: None\n\n"
        for kind, heading, members in (
            ("function", "Functions", functions),
            ("class", "Classes", classes),
        ):
            # Chain and chain would share a file where names ignore case.
            own = {f"{name}-{kind}": _page(name, kind) for name in members}
            pages |= own
            if members:
                pages[page] += _heading(heading, "-")
                pages[page] += _directive(
                    "autosummary", ":signatures: none", [f"~{name}" for name in members]
                )
                pages[page] += _directive("toctree", ":hidden:", list(own))
    return pages


def _find(name: str) -> object:
    module, _, last = name.rpartition(".")
    return getattr(importlib.import_module(module), last)


def _page(name: str, kind: str) -> str:
    module, _, last = name.rpartition(".")
    page = f"{_heading(last, '=')}.. currentmodule:: {module}\n\n.. auto{kind}:: {last}\n"
    if kind == "class" and (methods := _methods(_find(name))):
        page += "\n   .. rubric:: Methods\n"
        page += "".join(f"\n   .. automethod:: {method}\n" for method in methods)
    return page


def _methods(cls: object) -> list[str]:
    """The public methods that nhdash defines. The class's docstring describes its attributes."""
    return [
        name
        for name, value in inspect.getmembers(cls, inspect.isroutine)
        if not name.startswith("_")
        and (inspect.isfunction(value) or inspect.ismethod(value))
        and value.__module__.startswith("nhdash.")
    ]


def _heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}\n\n"


def _directive(name: str, option: str, lines: list[str]) -> str:
    return "\n   ".join([f".. {name}::", option, "", *lines]) + "\n\n"
