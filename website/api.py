"""The API reference: a list of each module's public names, and a page for each name."""

import importlib
import inspect
from types import ModuleType

MODULES = ["nhdash", "nhdash.notebook", "nhdash.viewmodels", "nhdash.charts"]


def api_pages() -> dict[str, str]:
    """The reStructuredText of each page, by its name."""
    pages: dict[str, str] = {}
    for module in MODULES:
        public = _public(importlib.import_module(module))
        page = f"{_heading(module, '=')}.. automodule:: {module}\n\n.. currentmodule:: None\n\n"
        for kind, heading, is_kind in (
            ("function", "Functions", inspect.isfunction),
            ("class", "Classes", inspect.isclass),
        ):
            members = {name: value for name, value in public.items() if is_kind(value)}
            # Chain and chain would share a file where names ignore case.
            own = {f"{name}-{kind}": _page(name, kind, value) for name, value in members.items()}
            pages |= own
            if members:
                page += _heading(heading, "-")
                page += _directive(
                    "autosummary", ":signatures: none", [f"~{name}" for name in members]
                )
                page += _directive("toctree", ":hidden:", list(own))
        pages[module] = page
    return pages


def _public(module: ModuleType) -> dict[str, object]:
    return {f"{module.__name__}.{name}": getattr(module, name) for name in module.__all__}


def _page(name: str, kind: str, value: object) -> str:
    module, _, last = name.rpartition(".")
    page = f"{_heading(last, '=')}.. currentmodule:: {module}\n\n.. auto{kind}:: {last}\n"
    if kind == "class" and (methods := _methods(value)):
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
