"""The runs of recent dashboards, for a page that lost its connection and comes back."""

from nhdash.jobs.stream import Stream
from nhdash.jobs.subscriptions import Computation

# A dashboard's streams, by the key of their tab.
Streams = dict[str, dict[Computation, Stream]]

_MOST = 200
_by_token: dict[str, Streams] = {}


def remember(token: str, streams: Streams) -> None:
    """Keep a dashboard's streams, and forget the least recent if there are too many."""
    _by_token.pop(token, None)
    _by_token[token] = streams
    for oldest in list(_by_token)[:-_MOST]:  # a copy, as pages may poll on several threads
        _by_token.pop(oldest, None)


def take(token: str) -> Streams:
    """The streams of the dashboard with this token, if they are still known."""
    return dict(_by_token.pop(token, {}))
