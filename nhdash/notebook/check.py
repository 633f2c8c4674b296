"""Trying a tab of your own, with no server and no browser."""

import time

from nhdash.charts import tables
from nhdash.notebook.dashboard import Dashboard
from nhdash.viewmodels import Tab
from nhdash.viewmodels.texts import as_text

_POLL_SECONDS = 0.02


def check_tab(tab: Tab, seconds: float = 120, **choices: object) -> Dashboard:
    """Do all that the page would do with a tab, and raise whatever would go wrong there.

    It makes the widgets, draws the charts from the start until the results are complete, writes
    their tables, and reads each choice back from the text that a link would hold.

    Parameters
    ----------
    tab : Tab
        A tab that is not part of nhdash.
    seconds : float
        The time after which it gives up, with a TimeoutError.
    **choices : object
        Keys of the page's URL.

    Returns
    -------
    Dashboard
        With the tab in view, and its results complete.

    Examples
    --------
    >>> from nhdash.charts import Axis, Chart
    >>> from nhdash.notebook import check_tab
    >>> from nhdash.viewmodels import Card, Tab, TabModel
    >>> blank = Chart("Blank", "", "", Axis("x", (0, 1)), Axis("y", None), ())
    >>> check_tab(Tab(key="a", label="A", model=TabModel, cards=[Card("a", lambda tab: blank)]))
    Traceback (most recent call last):
    ValueError: The axis 'y' of the chart 'a' still has no limits, though all results are in
    """
    from nhdash.page.page import Page  # a script need not load Panel

    board = Dashboard(extra_tabs=[tab], **{"tab": tab.key, **choices})
    page, deadline = Page(board, wake=lambda: None), time.monotonic() + seconds
    try:
        page.refresh()
        while page.busy and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            page.refresh()
        board.wait(0, strict=True)
    except BaseException:
        page.leave()
        raise
    _check_charts(board)
    _check_link(board, tab)
    return board


def _check_charts(board: Dashboard) -> None:
    for name, card in board.cards.items():
        chart = card.chart(board.tab)
        tables.to_csv([chart], board.provenance())
        for axis in chart.x, chart.y:
            if axis.limits is None:
                raise ValueError(
                    f"The axis {axis.label!r} of the chart {name!r} still has no limits, "
                    "though all results are in"
                )


def _check_link(board: Dashboard, tab: Tab) -> None:
    reached = board.tab.reached()
    for work in board.tab.pausable:
        if reached.get(work.key, 0) > work.pausable_up_to:
            raise ValueError(
                f"The Computation {work.key!r} reached {reached[work.key]}, so its "
                f"pausable_up_to of {work.pausable_up_to} is too low for a link to repeat it"
            )
    twin = Dashboard(extra_tabs=[tab])
    for key, value in board.choices.as_dict().items():
        twin.choose(key, as_text(value))
        if getattr(twin.choices, key) != value:
            raise ValueError(
                f"A link writes {key} as {as_text(value)!r}, which does not give it back"
            )
