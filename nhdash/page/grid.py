"""A tab's grid of cards: where the browser puts them, and what its gestures on them mean."""

from nhdash.inputs import check_real
from nhdash.page.panel_internals import Message
from nhdash.viewmodels import Tab
from nhdash.viewmodels.dashboard import DashboardModel


def layout(tab: Tab) -> dict[str, object]:
    """What the browser needs to know of a tab."""
    cards = [
        {"place": place, "columns": first.columns, "rows": first.rows, "main": first.main}
        for place, (first, *_) in tab.places.items()
    ]
    columns = tab.columns or [1] * (1 if len(cards) == 1 else 2 if len(cards) <= 4 else 3)
    sizes = {"columns": list(columns), "rows": list(tab.rows or ())}
    return {"key": tab.key, "label": tab.label, **sizes, "cards": cards}


def respond_to_gesture(board: DashboardModel, message: Message) -> None:
    """Call the card's function for a message with an action, a chart and some `numbers`."""
    if not (card := board.cards.get(str(message.get("chart")))):
        return  # the tab has changed since
    given = message.get("numbers")
    numbers = [
        check_real("place", number, -1e300, 1e300)
        for number in (given[:4] if isinstance(given, list) else ())
    ]
    match message["action"], numbers:
        case "click", [x, y] if card.on_click:
            card.on_click(board.tab, x, y)
        case "drag", [low, high] if card.on_drag:
            card.on_drag(board.tab, low, high)
        case "zoom", [left, right, bottom, top] if card.on_zoom and left < right and bottom < top:
            card.on_zoom(board.tab, (left, right), (bottom, top))
        case "resize", [width, height] if card.on_resize:
            card.on_resize(board.tab, width, height)
        case "unzoom", _ if card.on_undo_zoom:
            card.on_undo_zoom(board.tab)
