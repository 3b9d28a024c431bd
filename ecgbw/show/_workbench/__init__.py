"""Chapter 08's workbench: open a file, explore it, correct it, and take it away.

`_opener` has the boxes that say what to read, and `_upload` its button. They lead to a `Study`,
which holds the recording and its corrections, and knows no widgets. `_overview` draws the whole of
it, and `_view` a window. `_words` has the text about both, and `_code` the Python for the window.
`_saver` writes the result, and `_download` sends it to the browser. `_panel` puts them together.
"""

from __future__ import annotations

from .._live import Live


def workbench(source: str = "sample") -> Live:
    """Upload a recording or name one, explore it with any method, and download the result."""
    from ._panel import Workbench  # only this chapter needs anywidget

    return Workbench(source)
