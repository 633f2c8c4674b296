"""Keeping a browser's cookies and headers out of the page."""

import re
import time

from bokeh.settings import settings
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload

_TOKEN = re.compile(r'("token":\s*")([^"]+)')
# The last is Panel's, under OAuth.
_PRIVATE = ("cookies", "headers", "oauth_user_data")


def without_credentials(script: object) -> str:
    """Bokeh's script that starts a page, with a token that names only the session and its link.

    Bokeh copies every cookie and header into the token. Any script could read them there, and the
    browser sends the token back in one header, which a proxy refuses beyond 8 kB. `panel serve`
    makes its first token before it has run any of our code, so no setting could prevent that.
    """
    return _TOKEN.sub(lambda found: found[1] + _bare(found[2]), str(script))


def _bare(token: str) -> str:
    payload = get_token_payload(token)
    expiry = payload.pop("session_expiry")
    return generate_jwt_token(
        get_session_id(token),
        secret_key=settings.secret_key_bytes(),
        signed="." in token,
        extra_payload={key: value for key, value in payload.items() if key not in _PRIVATE},
        expiration=round(expiry - time.time()),
    )
