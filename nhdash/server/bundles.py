"""Leaving out the scripts and styles that Panel links and the page never uses."""

import re

# A list of those to drop, so that whatever a later Panel needs is kept. Panel's own script does
# not load without bokeh-tables.
_UNUSED = r"/bokeh-(?:gl|mathjax)[.-]|/datatabulator/|/tabulator-tables@|/luxon[/@]"
_TAG = re.compile(rf'<(?:script|link) [^<>]*(?:src|href)="[^"]*(?:{_UNUSED})[^<>]*>(?:</script>)?')


def without_unused(tags: object) -> str:
    """Panel's HTML for scripts or styles, less the tags for WebGL, MathJax and Tabulator."""
    return _TAG.sub("", str(tags or ""))
