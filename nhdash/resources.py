"""Styles, scripts and lessons: inside the package in a wheel, beside it in a checkout."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent
FOLDER = _PACKAGE / "assets" if (_PACKAGE / "assets").is_dir() else _PACKAGE.parent / "assets"


@cache
def read(name: str) -> str:
    """The text of an asset."""
    return (FOLDER / name).read_text(encoding="utf-8")
