"""Refuse a wide table in which time does not run down the columns."""

import numpy as np

from ...recording import Signal
from .._channel import Unreadable

MOST_USUAL_LEADS = 24  # a table with more columns than this may be a stack of beats
LONGEST_BEAT = 300  # samples: no recording with so many leads is as short as this
ROUGHEST_LEAD = 0.6  # an ECG at 500 Hz has about 0.2, and one at 100 Hz comes near this


def _roughness(x: Signal, axis: int) -> float:
    """The usual step from one value to the next, as a share of their spread. Noise has 1.4."""
    spread = np.abs(x - x.mean(axis, keepdims=True)).mean()
    return float(np.abs(np.diff(x, axis=axis)).mean() / (spread or 1))


def check_direction(columns: list[Signal]) -> None:
    x = np.clip(np.column_stack(columns), -1e100, 1e100)
    rows, count = x.shape
    # Does each row carry on where the last one ended?
    carried, stepped = np.abs(x[1:, 0] - x[:-1, -1]), np.abs(np.diff(x[:, 0]))
    along_rows = count > rows or np.nansum(carried - 0.5 * stepped) < 0
    if count > MOST_USUAL_LEADS and not along_rows:
        x = np.nan_to_num(x[:, 1:-1])  # either end may hold the beat's class
        # Beats share their wander, so take each row's mean away before looking down the columns.
        down = _roughness(x - x.mean(axis=1, keepdims=True), 0)
        along_rows = rows < LONGEST_BEAT or down > max(_roughness(x, 1), ROUGHEST_LEAD)
    if along_rows:
        raise Unreadable(
            "its samples run along the rows: it seems to hold one beat or one short stretch in "
            "each row, as for machine learning. Export the whole recording, one sample to a row."
        )
