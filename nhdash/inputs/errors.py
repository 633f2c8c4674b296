"""The one exception that bad input raises."""


class InputError(ValueError):
    """A value that nhdash cannot use. The message names the value and the cause."""


def quote(value: object) -> str:
    """`value` for a message: on one line, and cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 40 else text[:39] + "…"
