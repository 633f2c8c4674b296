"""The dashboard with one more tab, for `panel serve`."""

from cumulative import TAB

from nhdash.server.session import open_page

open_page(extra_tabs=[TAB]).servable()
