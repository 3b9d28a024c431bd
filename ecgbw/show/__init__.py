"""Figures and widgets for the chapters. Importing this sets Matplotlib's style to the book's."""

from ._charts import bars, curves, grid, spectra
from ._examples import available, example, examples, name_of
from ._explorer import explorer
from ._live import choice, live, player, slider
from ._sheet import sheet
from ._strip import ecg_paper
from ._style import colour, figure
from ._text import check, say, table, verdicts
from ._traces import overlay, plot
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
