"""What is taken out of the HTML that Panel writes: unused scripts, and a browser's credentials."""

import re
import time

from bokeh.settings import settings
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload

# A list of those to drop, so that whatever a later Panel needs is kept. Panel's own script does
# not load without bokeh-tables.
_UNUSED = r"/bokeh-(?:gl|mathjax)[.-]|/datatabulator/|/tabulator-tables@|/luxon[/@]"
_TAG = re.compile(rf'<(?:script|link) [^<>]*(?:src|href)="[^"]*(?:{_UNUSED})[^<>]*>(?:</script>)?')
_TOKEN = re.compile(r'("token":\s*")([^"]+)')
# The last is Panel's, under OAuth.
_PRIVATE = ("cookies", "headers", "oauth_user_data")


def without_unused(tags: object) -> str:
    """Panel's HTML for scripts or styles, less the tags for WebGL, MathJax and Tabulator."""
    return _TAG.sub("", str(tags or ""))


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
