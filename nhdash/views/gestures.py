"""What clicking and dragging on a chart mean, beyond magnifying it."""

from collections.abc import Callable

from nhdash.viewmodels.dashboard import Dashboard

Response = Callable[[Dashboard, float, float], None]


def _choose_energy(board: Dashboard, x: float, _: float) -> None:
    board.choose("E", round(max(x, 0.0), 3))


def _choose_state(board: Dashboard, x: float, y: float) -> None:
    board.choose("state", complex(round(x, 4), round(y, 4)))


def _zoom_from_point(board: Dashboard, low: float, high: float) -> None:
    board.tab.zoom(board.tab.centre + low, board.tab.centre + high)


# By the chart's name. A click gives x and y, and a drag the ends of a range of x.
GESTURES: dict[str, dict[str, Response]] = {
    "click": {
        **dict.fromkeys(("gamma", "rho", "series-gamma", "series-rho", "edge"), _choose_energy),
        "plane": _choose_state,
    },
    "drag": {
        **dict.fromkeys(("closeup", "slope", "residuals"), _zoom_from_point),
        "whole": lambda board, low, high: board.tab.zoom(low, high),
    },
}
