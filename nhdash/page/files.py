"""Files to and from the browser. They are made and read off the event loop."""

import base64
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial

from nhdash.charts import Axis, Chart, images, tables
from nhdash.computing.results import LongWork, T
from nhdash.inputs import InputError, check_choice
from nhdash.jobs.pool import Priority, io_pool
from nhdash.jobs.subscription import Subscription
from nhdash.page.panel_internals import Message
from nhdash.viewmodels import OpenFile
from nhdash.viewmodels.dashboard import DashboardModel
from nhdash.viewmodels.texts import file_name

_MOST_WAITING = 8
_TABLES = {"csv": tables.to_csv, "xlsx": tables.to_xlsx}


def _at_once(make: Callable[[], bytes]) -> LongWork[bytes]:
    yield make()


class Files:
    """A queue of transfers, of which `poll` moves the first along."""

    def __init__(self, board: DashboardModel, tell: Callable[..., None]) -> None:
        self._board, self._tell = board, tell
        # Each is long work, and what to do with its result.
        self._waiting: deque[tuple[Callable[[], LongWork[object]], Callable[..., object]]] = deque()
        self._under_way: Subscription[object] | None = None

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def download(self, chart: Chart, form: object, in_name: Sequence[Axis] = ()) -> None:
        """Send a chart to the browser, as a table or as an image.

        The file is named after its title, and the ranges of the axes `in_name`.
        """
        form = check_choice("format", form, (*_TABLES, *images.IMAGE_FORMATS))
        name = file_name(chart.title, {axis.label: axis.limits for axis in in_name}, form)
        if form in _TABLES:
            self.save(name, partial(_TABLES[form], [chart], self._board.provenance()))
        else:
            self.save(name, partial(images.to_image, [chart], form, self._board.snapshot()))

    def save(self, name: str, make: Callable[[], bytes]) -> None:
        """Send the browser a file with what `make` returns."""
        self._queue(partial(_at_once, make), partial(self._send, name))

    def open(self, control: OpenFile[T], message: Message) -> None:
        """Read the file in a browser's message, as the control says."""
        if not isinstance(content := message.get("content"), bytes):
            raise InputError("The file did not arrive whole")
        self._queue(partial(control.read, str(message.get("name")), content), control.then)

    def _queue(self, work: Callable[[], LongWork[T]], then: Callable[[T], object]) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            raise InputError("Several files are already on their way: wait for those first")
        self._waiting.append((work, then))

    def _send(self, name: str, content: bytes) -> None:
        self._tell(file=name, content=base64.b64encode(content).decode())

    def poll(self) -> None:
        if not self._waiting:
            return
        work, then = self._waiting[0]
        transfer = self._under_way = self._under_way or Subscription(
            io_pool(), Priority.BACKGROUND, work, ()
        )
        result = transfer.poll()
        if not transfer.done:
            return
        self._waiting.popleft()
        self._under_way = None
        with self._board.noting_refusals():
            if isinstance(transfer.error, InputError):
                raise transfer.error
            if transfer.error:
                raise InputError(f"The file failed: {transfer.error}")
            then(result)

    def leave(self) -> None:
        if self._under_way:
            self._under_way.release()
