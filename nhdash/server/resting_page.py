"""A page that sends nothing while its browser tab is hidden."""

from nhdash.page.page import Page


class RestingPage(Page):
    """While hidden it sends only the files that were asked for. A run goes on to its budget."""

    @property
    def busy(self) -> bool:
        if not self.hidden:
            return super().busy
        return self._files.busy or (self._goes_on and self.board.busy)

    @property
    def _goes_on(self) -> bool:
        """An animation has no end, and is only there to be watched."""
        return not self.board.choices.animate

    def refresh(self, only_if_complete: bool = False) -> None:
        if not self.hidden:
            super().refresh(only_if_complete)
            return
        self._files.poll()
        if self._goes_on:
            self.board.poll()
        else:
            self.board.leave()
