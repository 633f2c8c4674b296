"""A value, or the text of one, checked against the type and bounds of a param Parameter."""

import re
from collections.abc import Callable

import param

from nhdash.inputs import InputError, check_choice, check_count, check_real, quote
from nhdash.viewmodels.texts import as_text

MAX_TEXT = 200
_YES, _NO = ("1", "true", "on"), ("0", "false", "off")


def _flag(parameter: param.Boolean, value: object) -> bool:
    words = [word for pair in zip(_YES, _NO, strict=True) for word in pair]
    return check_choice(str(parameter.name), str(value), words) in _YES


def _number(parameter: param.Number, value: object) -> float:
    name, (low, high) = str(parameter.name), parameter.bounds or (None, None)
    number: float
    if isinstance(parameter, param.Integer):
        least, most = -(10**15) if low is None else low, 10**15 if high is None else high
        number = check_count(name, value, int(least), int(most))
    else:
        number = check_real(
            name, value, -1e300 if low is None else low, 1e300 if high is None else high
        )
    for end, included in zip((low, high), parameter.inclusive_bounds, strict=True):
        if number == end and not included:
            raise InputError(f"{name}: {quote(value)} is an end of the range, which is excluded")
    return number


def _option(parameter: param.Selector, value: object) -> object:
    options = {each if isinstance(each, str) else as_text(each): each for each in parameter.objects}
    if not isinstance(value, str):
        value = as_text(value) if as_text(value) in options else value
    elif value not in options:  # a link writes ₊ and ₋ as + and -
        options |= {as_text(each): each for each in parameter.objects}
    return options[check_choice(str(parameter.name), value, options)]


def _text(parameter: param.String, value: object) -> str:
    # A line break would end a comment in a downloaded CSV.
    if not (isinstance(value, str) and value.isprintable() and len(value) <= MAX_TEXT):
        raise InputError(
            f"{parameter.name}: {quote(value)} is not one line of at most {MAX_TEXT} letters"
        )
    return value


_PARSERS: dict[type, Callable[..., object]] = {
    param.Boolean: _flag,
    param.Number: _number,
    param.Selector: _option,
    param.String: _text,
}


def split_numbers(value: object) -> object:
    """The items of a text such as "2.1,2.2", "2,1;2,2" or "2.1..2.2". Other values pass through."""
    if not isinstance(value, str):
        return value
    separator = r"\.\.|;" if re.search(r"\.\.|;", value) else ","
    return re.split(separator, text) if (text := value.strip(" ()[]")) else []


def parser_for(parameter: param.Parameter) -> Callable[[param.Parameter, object], object] | None:
    """The function that checks values for this type of Parameter, if there is one."""
    return next((parse for kind, parse in _PARSERS.items() if isinstance(parameter, kind)), None)
