"""A page that rests while its browser tab is hidden."""

from nhdash.page.page import Page


class RestingPage(Page):
    """While hidden it computes and sends nothing, except the files that were asked for."""

    @property
    def busy(self) -> bool:
        return self._files.busy if self.hidden else super().busy

    def refresh(self) -> None:
        if self.hidden:
            self.board.leave()
            self._files.poll()
        else:
            super().refresh()
