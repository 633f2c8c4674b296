"""The dashboard, for `panel serve app.py`."""

from nhdash.views.session import open_page

open_page().servable(title="nhdash")
