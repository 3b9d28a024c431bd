"""The book's result tables: too slow for a notebook cell, so computed once and saved."""

from collections.abc import Callable

import pandas as pd

from .._rules import look_up
from . import _saved
from ._detection import pooled
from ._wavelet_qrs import wavelet_qrs

__all__ = ["pooled", "table"]

_TABLES: dict[str, Callable[[], pd.DataFrame]] = {f.__name__: f for f in (wavelet_qrs,)}


def table(name: str) -> pd.DataFrame:
    """A saved result table. ``ecgbw reproduce NAME`` computes it anew."""
    look_up(name, _TABLES, "table")
    return pd.read_csv(_saved.FOLDER / f"{name}.csv")
