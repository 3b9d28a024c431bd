"""Figures and widgets for the chapters. Importing this sets Matplotlib's style to the book's.

The look and the figures of signals come from `ecgbw._drawing`. `_charts` draws the other figures,
and `_text` words and tables. `_live` puts controls on a figure. `_explorer` and `_workbench` are
built on those, and `_examples` gets the records.
"""

from .._drawing._sheet import sheet
from .._drawing._strip import ecg_paper
from .._drawing._style import _set_style, colour, figure, name_of
from .._drawing._traces import overlay, plot
from ._charts import bars, curves, grid, spectra
from ._examples import available, example, examples
from ._explorer import explorer
from ._live import choice, live, player, slider
from ._text import check, say, table, verdicts
from ._workbench import workbench

__all__ = [
    "available",
    "bars",
    "check",
    "choice",
    "colour",
    "curves",
    "ecg_paper",
    "example",
    "examples",
    "explorer",
    "figure",
    "grid",
    "live",
    "name_of",
    "overlay",
    "player",
    "plot",
    "say",
    "sheet",
    "slider",
    "spectra",
    "table",
    "verdicts",
    "workbench",
]

_set_style()
