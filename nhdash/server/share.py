"""The link to the present state, with a QR code for the room."""

import os
from urllib.parse import urlsplit

import segno

from nhdash.inputs import InputError
from nhdash.server.addresses import is_own_only

_LOCAL_ONLY = "This link works only on this computer.\nFor a class, run\nnhdash serve --share"


def share(address: object, query: str, lacks: str = "") -> dict[str, str]:
    """`address` is where the browser found the page. A lecturer's is often localhost."""
    if not isinstance(address, str) or len(address) > 500:
        raise InputError("The page's address is too long to share")
    parts = urlsplit(address)
    if is_own_only(parts.hostname or "") and (host := os.environ.get("NHDASH_ROOM_HOST")):
        parts = parts._replace(netloc=host)
    link = parts._replace(query=query).geturl()
    reach = _LOCAL_ONLY if is_own_only(parts.hostname or "") else ""
    return {
        "link": link,
        "code": segno.make_qr(link).svg_data_uri(border=3, light="#fff", omitsize=True),
        "note": f"{lacks}\n{reach}".strip(),
    }
