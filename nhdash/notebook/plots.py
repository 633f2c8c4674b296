"""A dashboard's charts, as they stand or following it."""

import warnings
from typing import TYPE_CHECKING

from nhdash.charts import Chart
from nhdash.inputs import InputError, check_choice, quote
from nhdash.notebook.dashboard import Dashboard, IncompleteWarning

if TYPE_CHECKING:
    import holoviews as hv


def _check_board(board: object) -> None:
    if not isinstance(board, Dashboard):
        raise InputError(f"board: {quote(board)} is not a Dashboard")


def charts(board: Dashboard) -> dict[str, Chart]:
    """The charts of the tab in view, as they stand. Call `board.wait()` first for finished ones.

    Parameters
    ----------
    board : Dashboard
        It is polled once. A failed computation gives an IncompleteWarning.

    Returns
    -------
    dict of str to Chart
        Each chart by its name. A chart is plain data, and its `element()` is a HoloViews object.

    Examples
    --------
    >>> from nhdash.notebook import Dashboard, charts
    >>> list(charts(Dashboard(E=1.2, steps=10**5).wait()))
    ['density', 'gamma', 'map', 'rho']
    """
    _check_board(board)
    with board.lock:
        for problem in board.poll().problems():
            warnings.warn(problem, IncompleteWarning, stacklevel=2)
        return {name: card.chart(board.tab) for name, card in board.cards.items()}


def dynamic_map(board: Dashboard, name: str, *, inset: bool = False) -> "hv.DynamicMap":
    """One chart as a HoloViews DynamicMap, which follows the choices and the streaming results.

    Parameters
    ----------
    board : Dashboard
        It is made `live` when the plot is shown.
    name : str
        The name of a chart of any tab, as `charts` gives them. That tab is worked on from now on.
    inset : bool
        Give the chart's inset instead.

    Returns
    -------
    holoviews.DynamicMap
        For Bokeh. Put it into a Panel layout, or show it in a notebook.

    Examples
    --------
    >>> from nhdash.notebook import Dashboard, dynamic_map
    >>> board = Dashboard(E=1.2, steps=10**5)
    >>> density = dynamic_map(board, "density")
    >>> board.E = 1.5
    >>> density[()].opts.get(backend="bokeh").kwargs["title"]
    'Density P(r, E) at E = 1.5'
    """
    from nhdash.notebook.dynamic import follow_card  # a script need not load HoloViews

    _check_board(board)
    cards = {card.name: (tab, card) for tab in board.tabs.values() for card in tab.cards}
    tab, card = cards[check_choice("name", name, cards)]
    model = board.view_model(tab.model)
    if inset and not card.chart(model).inset:
        raise InputError(f"inset: the chart {card.name} has none")
    return follow_card(board, card, model, inset)
