"""The handout's one HTML file: BokehJS, the page's scripts and styles, and a recording."""

import gzip
import json
from base64 import b64encode
from string import Template
from urllib.parse import quote

from bokeh.resources import Resources

from nhdash.page.assets import link_modules, theme
from nhdash.resources import read


def document(recording: bytes) -> bytes:
    """The file, for a recording. It refers to nothing outside itself."""
    script, imports = link_modules("handout/main.js")
    # Only the core, since a handout has none of Bokeh's widgets. It begins with its licence.
    bokeh = Resources(mode="inline", components=["bokeh"], minified=True, log_level="warn").js_raw
    html = Template(read("handout.html")).substitute(
        logo=quote(read("logo.svg")),
        theme=theme(),
        bokeh=_inline("\n".join(bokeh)),
        import_map=json.dumps({"imports": imports}),
        script=_inline(script),
        # With no time in it, so that equal recordings give equal files.
        recording=b64encode(gzip.compress(recording, 6, mtime=0)).decode(),
    )
    return html.encode()


def _inline(script: str) -> str:
    """Such that no string in a script can end its element."""
    return script.replace("</script", r"<\/script")
