"""Files to and from the browser. They are made and read off the event loop."""

import base64
import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from nhdash.core.montecarlo.run import Run
from nhdash.inputs import InputError, check_choice
from nhdash.plots import export, images
from nhdash.plots.chart import Chart
from nhdash.runs import checkpoint
from nhdash.runs.desk import Desk
from nhdash.runs.pool import Kind, errand_pool
from nhdash.viewmodels.dashboard import Dashboard
from nhdash.viewmodels.microscope import read_run

_MOST_WAITING = 8
_TABLES = {"csv": export.to_csv, "xlsx": export.to_xlsx}


def _at_once(make: Callable[..., bytes], *arguments: Any) -> Iterator[bytes]:
    yield make(*arguments)


class Files:
    """A queue of transfers, of which `poll` moves the first along."""

    def __init__(self, board: Dashboard, tell: Callable[..., None]) -> None:
        self._board, self._tell, self._desk = board, tell, Desk(errand_pool())
        self._waiting: deque[tuple[partial[Any], Callable[[Any], None]]] = deque()

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def download(self, chart: Chart, form: object) -> None:
        form = check_choice("format", form, (*_TABLES, *images.IMAGE_FORMATS))
        work = (
            partial(_at_once, _TABLES[form], [chart], self._board.provenance())
            if form in _TABLES
            else partial(_at_once, images.to_image, [chart], form, self._board.snapshot())
        )
        name = re.sub(r"[^\w.=]+", "-", chart.title.replace(" = ", "=")).strip("-")
        self._queue(work, partial(self._send, f"{name}.{form}"))

    def save_run(self, run: Run | None) -> None:
        if run is None:
            raise InputError("There is no run to save yet")
        self._queue(
            partial(_at_once, checkpoint.encode, run),
            partial(self._send, f"run-E={run.settings.energy:g}.json"),
        )

    def open_run(self, message: dict[str, Any]) -> None:
        tab = self._board.tab
        try:
            content = base64.b64decode(message["content"])
        except (KeyError, TypeError, ValueError):
            raise InputError("The file did not arrive whole") from None
        self._queue(partial(read_run, str(message.get("name")), content), tab.open)

    def _queue(self, work: partial[Any], then: Callable[[Any], None]) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            raise InputError("Several files are already on their way: wait for those first")
        self._waiting.append((work, then))

    def _send(self, name: str, content: bytes) -> None:
        self._tell(file=name, content=base64.b64encode(content).decode())

    def poll(self) -> None:
        if not self._waiting:
            return
        work, then = self._waiting[0]
        self._desk.begin(playing=True)
        result = self._desk.need("the file", Kind.ERRAND, work)
        if self._desk.is_done("the file"):
            self._waiting.popleft()
            with self._board.noting_refusals():
                if error := self._desk.errors.get("the file"):
                    raise (
                        error
                        if isinstance(error, InputError)
                        else InputError(f"The file failed: {error}")
                    )
                then(result)

    def leave(self) -> None:
        self._desk.rest()
