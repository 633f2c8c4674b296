"""The dashboard, for `panel serve app.py`."""

from nhdash.server.session import open_page

open_page().servable(title="nhdash")
