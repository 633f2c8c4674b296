"""Numbers as people type them, for the command line, the page's fields and the URL."""

import cmath
import math
import re
import unicodedata

from nhdash.inputs.errors import InputError, quote

MAX_LENGTH = 100

Number = int | float | complex

_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_SYMBOLS = str.maketrans("−–—×·⋅÷⁄∕", "---***///")
_SPACED_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}(?:[ '’]\d{3})+(?!\d)")
_TOKEN = re.compile(r"[\d.,][\d.,_]*(?:e[+-]?\d+)?|sqrt|log|ln|exp|pi|\*\*|\S")
_CONSTANTS: dict[str, Number] = {"pi": math.pi, "π": math.pi, "i": 1j, "j": 1j}
_ROOTS = ("sqrt", "√")
_FUNCTIONS = {"log": cmath.log, "ln": cmath.log, "exp": cmath.exp}
# What may follow a factor with no sign between them, as in 2π.
_IMPLIED = (*_CONSTANTS, *_ROOTS, *_FUNCTIONS)
_FRACTION = "[¼-¾⅐-⅞]"
# Numbers as programs print them. A file holds many thousands, and Python reads these itself.
_DECIMAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_PRINTED = re.compile(rf"(\()?[+-]?{_DECIMAL}(?:(?:[+-]{_DECIMAL})?[ij])?(?(1)\))", re.ASCII)
_WHOLE = re.compile(r"\(?([+-]?\d+)\)?")


def parse_number(text: str) -> Number:
    """The value of `text`: arithmetic on decimals, π, i, square roots, log (or ln) and exp.

    >>> [parse_number(text) for text in ("1,7", "10^9", "0.8+0.3i", "−1_000")]
    [1.7, 1000000000, (0.8+0.3j), -1000]
    >>> parse_number("2/√3")
    1.1547005383792517
    """
    try:
        printed = len(text) <= MAX_LENGTH and _PRINTED.fullmatch(text)
        value = _printed(text) if printed else _Reader(_tokens(text)).whole()
        if not cmath.isfinite(value):
            raise OverflowError
    except ZeroDivisionError:
        raise InputError(f"{quote(text)} divides by zero") from None
    except OverflowError:
        raise InputError(f"{quote(text)} is too large") from None
    except _Unreadable as cause:
        raise InputError(f"{quote(text)} {cause}") from None
    return value.real if value.imag == 0 else value


class _Unreadable(Exception):
    """Why a text is no number, worded to follow the text."""


def _printed(text: str) -> Number:
    whole = _WHOLE.fullmatch(text)
    return int(whole[1]) if whole else complex(text.replace("i", "j"))


def _tokens(text: str) -> list[str]:
    if len(text) > MAX_LENGTH:
        raise _Unreadable(f"is longer than {MAX_LENGTH} characters")
    if re.search(rf"\d\s*{_FRACTION}", text):
        raise _Unreadable("is a mixed fraction: write it as a decimal")
    if re.search(r"[₀-₉]|log_?\d", text, re.IGNORECASE):
        raise _Unreadable("may name a base. Write ln(2) for log 2, and ln(3)/ln(2) for log₂3")
    text = re.sub(_FRACTION, r"(\g<0>)", text)  # ½ is one number, though it is read as 1/2
    text = _SUPERSCRIPT.sub(lambda power: f"^({power[0]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_SYMBOLS).lower()
    text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    if re.fullmatch(r"\s*[+-]?(nan|inf|infinity|∞)\s*", text):
        raise _Unreadable("is not a finite number")
    if not text.strip():
        raise _Unreadable("is empty: type a number such as 1.7 or 2/√3")
    # Fortran's 1D-3, and Mathematica's 1*^-3.
    text = re.sub(r"(?<=[\d.])(d|\*\^)(?=[+-]?\d)", "e", text)
    text = re.sub(r"(?<=\d)im\b", "i", text)  # Julia's 1 + 2im
    text = _SPACED_THOUSANDS.sub(lambda digits: re.sub(r"\D", "", digits[0]), text)
    return _TOKEN.findall(re.sub(r"(?<=\d)\s*x\s*(?=10)", "*", text))


def _literal(token: str) -> int | float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", token):
        raise _Unreadable(
            "is ambiguous: the comma may mark thousands or decimals. "
            f"Write {token.replace(',', '')} or {token.replace(',', '.')}"
        )
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", token):
        token = token.replace(",", "")
    try:
        return int(token) if token.replace("_", "").isdecimal() else float(token.replace(",", "."))
    except ValueError:
        raise _Unreadable("is not a number: check its points and commas") from None


class _Reader:
    """Recursive descent, one method for each level of precedence."""

    def __init__(self, tokens: list[str]) -> None:
        self._tokens, self._at = tokens, 0

    def whole(self) -> Number:
        value = self._sum()
        if self._next():
            raise self._unexpected()
        return value

    def _next(self) -> str:
        return self._tokens[self._at] if self._at < len(self._tokens) else ""

    def _take(self, *wanted: str) -> str:
        if (token := self._next()) not in wanted:
            return ""
        self._at += 1
        return token

    def _unexpected(self) -> _Unreadable:
        cause = f"{self._next()!r} is out of place" if self._next() else "it ends too soon"
        return _Unreadable(f"is not a number: {cause}. Try 1.7, 2/√3 or 1e9")

    def _ambiguous(self, *readings: tuple[int, int]) -> _Unreadable:
        """Each reading is the stretch of tokens that brackets would have to enclose."""
        tokens = self._tokens
        spellings = (
            "".join([*tokens[:start], "(", *tokens[start:end], ")", *tokens[end:]])
            for start, end in readings
        )
        return _Unreadable(f"is ambiguous. Write {' or '.join(spellings)}")

    def _sum(self) -> Number:
        value = self._product()
        while sign := self._take("+", "-"):
            value += self._product() * (1 if sign == "+" else -1)
        return value

    def _product(self) -> Number:
        start, value = self._at, self._signed()
        while True:
            if self._take("/"):
                value /= self._divisor(start)
            elif self._take("*") or self._next() in _IMPLIED:
                value *= self._signed()
            else:
                return value

    def _divisor(self, quotient_start: int) -> Number:
        """In print 1/2π means 1/(2π), and to a program (1/2)π. Only 3/4i is always (3/4)i."""
        start, value, end = self._at, self._signed(), self._at
        while self._next() in _IMPLIED:
            self._signed()
        if self._tokens[end : self._at] not in ([], ["i"], ["j"]):
            raise self._ambiguous((start, self._at), (quotient_start, end))
        self._at = end
        return value

    def _signed(self) -> Number:
        if sign := self._take("+", "-"):
            return self._signed() * (1 if sign == "+" else -1)
        base = self._atom()
        if not self._take("^", "**"):
            return base
        exponent = self._signed()
        # In floats first, so that 9^9^9 overflows at once instead of filling memory.
        rounded = (base * 1.0) ** exponent
        return base**exponent if 1 < abs(rounded) < 1e30 else rounded

    def _atom(self) -> Number:
        if self._take(*_ROOTS):
            root = cmath.sqrt(self._atom())
            return root if root.imag else root.real
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                raise self._unexpected()
            return value
        if constant := self._take(*_CONSTANTS):
            return _CONSTANTS[constant]
        if name := self._take(*_FUNCTIONS):
            return self._function(name)
        if re.match(r"[\d.,]", self._next()):
            return _literal(self._take(self._next()))
        raise self._unexpected()

    def _function(self, name: str) -> Number:
        """ln 2 needs no brackets, but ln 3/2 and ln 2π do."""
        start, bracketed, argument = self._at, self._next() == "(", self._atom()
        if not bracketed and self._next() in ("/", "*", "^", "**", *_IMPLIED):
            end, self._at = self._at, start
            self._product()
            raise self._ambiguous((start, self._at), (start, end))
        try:
            value = _FUNCTIONS[name](argument)
        except ValueError:
            raise _Unreadable("is not a finite number") from None
        return value if value.imag else value.real
