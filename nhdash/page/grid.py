"""A tab's grid of cards: where the browser puts them, and what its gestures on them mean."""

from nhdash.inputs import check_real
from nhdash.page.panel_internals import Message
from nhdash.viewmodels import Choices, Tab
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.zooms import checked_zoom, rounded_range


def layout(tab: Tab) -> dict[str, object]:
    """What the browser needs to know of a tab."""
    cards = [
        {
            "place": place,
            "names": [card.name for card in sharing],
            **{name: getattr(sharing[0], name) for name in ("columns", "rows", "main", "reveals")},
        }
        for place, sharing in tab.places.items()
    ]
    columns = tab.columns or [1] * (1 if len(cards) == 1 else 2 if len(cards) <= 4 else 3)
    sizes = {"columns": list(columns), "rows": list(tab.rows or ())}
    meanings = {**_choice_meanings(tab), **tab.meanings}
    return {"key": tab.key, "label": tab.label, **sizes, "cards": cards, "meanings": meanings}


def _choice_meanings(tab: Tab) -> dict[str, str]:
    own = (tab.choices.param[key] for key in tab.choices.url_keys() if key not in Choices.param)
    return {str(each.label): f"{each.doc.removesuffix('.')}." for each in own if each.doc}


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
        case "view", [left, right, bottom, top] if left < right and bottom < top:
            sides = (*rounded_range(left, right), *rounded_range(bottom, top))
            board.choices.zoom = board.choices.zoom.replacing(
                card.name, checked_zoom(card.name, sides)
            )
        case "view", []:
            board.choices.zoom = board.choices.zoom.replacing(card.name, None)
        case "resize", [width, height] if card.on_resize:
            card.on_resize(board.tab, width, height)
        case "unzoom", _ if card.on_undo_zoom:
            card.on_undo_zoom(board.tab)
