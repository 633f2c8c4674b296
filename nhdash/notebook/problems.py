"""How a script is told that results are missing."""


class IncompleteWarning(RuntimeWarning):
    """Some of a dashboard's results are missing: time ran out, or a computation failed.

    Attributes
    ----------
    args : tuple of str
        The message, which says what is missing and why.

    Examples
    --------
    >>> import warnings
    >>> from nhdash.notebook import Dashboard
    >>> board = Dashboard(steps=10**11)
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     board.wait(0).leave()
    >>> caught[0].category.__name__
    'IncompleteWarning'
    """


class ComputationError(RuntimeError):
    """A computation failed, and `Dashboard.wait` was told to be strict.

    Attributes
    ----------
    args : tuple of str
        The message. The exception's `__cause__` is the original one.

    Examples
    --------
    >>> from nhdash.notebook import ComputationError, Dashboard
    >>> try:
    ...     Dashboard(tab="microscope", E="1/√2", point="T+T-r+").wait(strict=True)
    ... except ComputationError as error:
    ...     print(error)
    point: at this energy T₊T₋r₊ is inf, too far out for a close-up
    """
