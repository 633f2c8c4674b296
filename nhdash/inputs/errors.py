"""The one exception that bad input raises."""


class InputError(ValueError):
    """A value that nhdash cannot use. The message names the value and the cause.

    It is a `ValueError`. nhdash raises it for a number that is unreadable or out of range, for an
    unknown name, and for a file that it cannot read or write. A command prints the message and
    exits with 2.

    Attributes
    ----------
    args : tuple of str
        The message alone, which `str` also gives.

    Examples
    --------
    >>> import nhdash
    >>> try:
    ...     nhdash.series(500)
    ... except nhdash.InputError as error:
    ...     print(error)
    order: 500 is outside the range 2 to 200
    """


def quote(value: object) -> str:
    """`value` for a message: on one line, and cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 40 else text[:39] + "…"
