"""The book's result tables: too slow for a notebook cell, so computed once and saved.

A table is a function that needs no arguments, listed in `_TABLES`, and `_saved` keeps it as CSV.
`_records` names the recordings, and `_reference` finds the quiet ones that serve as truth.
`_patients` gathers wander from many patients. `_claims` has the tables behind the verdicts.
`_scoring` scores a baseline method, `_changes` what it keeps of the heart's own changes, and
`_detection` a detector. `_rivals` has the simple methods and the outside tools.
`_compare` ranks a reader's function. For the assignment, `_assignment` draws the work and scores
it, and `_submission` runs a function that may be faulty.
"""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from ..validation import look_up
from . import _claims, _saved
from ._accuracy import ablation, accuracy, jumps, kept, patients, rhythms
from ._calm import calm_unet, calm_ventricular
from ._clinical import clinical
from ._compare import cases, compare
from ._detection import pooled
from ._detectors import all_leads, detection_effect, detectors, fast_hearts
from ._emd import emd_noise, emd_snr, emd_wandering
from ._gradient import gradient_der, gradient_ratio, gradient_rivals, gradient_threshold
from ._limits import edges, error_bar, pulse, wander_sweep, wanders
from ._live import delay
from ._packets import packets_level, packets_prd
from ._scoring import over_records
from ._som import som_st
from ._speed import speed
from ._trade import rounds, trade
from ._twelve import twelve_leads, twelve_st
from ._unseen import unseen_noise
from ._ventricular import ventricular, ventricular_ablation
from ._wavelet_qrs import wavelet_qrs

__all__ = ["cases", "compare", "over_records", "pooled", "table"]

_TABLES: dict[str, Callable[[], pd.DataFrame]] = {
    compute.__name__: compute
    for compute in (
        *_claims.TABLES,
        *(wavelet_qrs, gradient_der, gradient_rivals, gradient_threshold, gradient_ratio),
        *(packets_prd, packets_level, emd_snr, emd_wandering, emd_noise, som_st),
        *(accuracy, kept, wanders, patients, trade, clinical, rhythms, ventricular, jumps),
        *(wander_sweep, edges, delay, pulse, detection_effect, speed),
        *(ablation, ventricular_ablation, calm_ventricular, rounds, error_bar),
        *(detectors, fast_hearts),
        *(twelve_leads, twelve_st, all_leads),
        *(unseen_noise, calm_unet),
    )
}


def table(name: str) -> pd.DataFrame:
    """Read one of the book's saved result tables.

    Parameters
    ----------
    name : str
        A name from ``docs/results.md``. ``ecgbw reproduce NAME`` computes the table anew.

    Returns
    -------
    pandas.DataFrame
        The table as it was saved.

    Examples
    --------
    >>> from ecgbw import experiments
    >>> list(experiments.table("pulse").columns)
    ['method', 'offset', 'slope']
    """
    look_up(name, _TABLES, "table")
    return _saved.read(name)
