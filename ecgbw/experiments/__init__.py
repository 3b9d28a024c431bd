"""The book's result tables: too slow for a notebook cell, so computed once and saved."""

from collections.abc import Callable

import pandas as pd

from .._rules import look_up
from . import _saved
from ._detection import pooled
from ._emd import emd_noise, emd_snr
from ._gradient import gradient_der, gradient_ratio
from ._packets import packets_prd
from ._som import som_st
from ._wavelet_qrs import wavelet_qrs

__all__ = ["pooled", "table"]

_TABLES: dict[str, Callable[[], pd.DataFrame]] = {
    f.__name__: f
    for f in (wavelet_qrs, gradient_der, gradient_ratio, packets_prd, emd_snr, emd_noise, som_st)
}


def table(name: str) -> pd.DataFrame:
    """A saved result table. ``ecgbw reproduce NAME`` computes it anew."""
    look_up(name, _TABLES, "table")
    return pd.read_csv(_saved.FOLDER / f"{name}.csv")
