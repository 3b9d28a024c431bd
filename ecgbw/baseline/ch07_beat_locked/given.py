"""The rules for beats that the caller gives, in place of those that the detector would find."""

from typing import Any

import numpy as np

from ...qrs.ch10_rhythm import FastHeartWarning, slowed
from ...recording import Indices
from ...validation import report_finding

# Two marks closer than this lie on one QRS complex. Human beats are at least twice as far apart.
CLOSEST = 0.1  # seconds
FASTEST = 200  # beats a minute: a heart that is faster than this throughout needs `heart_rate`
WHAT = "Give the sample index of each R peak, counted from the first sample of x."


def _indices(beats: Any, length: int) -> Indices:
    """`beats` as a new array of sample indices, in rising order."""
    try:
        values = np.asarray(beats)
    except ValueError:  # It is a list of lists of several lengths.
        values = np.empty((0, 0))
    if values.dtype == bool:
        raise ValueError("beats holds True and False. Give indices: np.flatnonzero(beats).")
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise ValueError(f"beats must be one row of numbers. {WHAT}")

    if (broken := ~np.isfinite(values) | (values != np.round(values))).any():
        first = broken.argmax()
        raise ValueError(
            f"beats[{first}] is {values[first]:g}, which is not a whole number. {WHAT} "
            "From times in seconds, that is np.round(times * fs), without any NaN."
        )
    if (outside := (values < 0) | (values >= length)).any():
        first = outside.argmax()
        raise ValueError(
            f"beats[{first}] is {values[first]:.0f}, which is out of range: x has the samples "
            f"0 to {length - 1}. {WHAT}"
        )
    indices = values.astype(np.intp)
    if (backwards := np.diff(indices) <= 0).any():
        first = backwards.argmax()
        raise ValueError(
            f"beats is out of order: {indices[first]} is followed by {indices[first + 1]}. "
            "Give each beat once, in rising order: np.unique(beats)."
        )
    return indices


def _checked(beats: Any, length: int, fs: float, heart_rate: float | None) -> Indices:
    indices = _indices(beats, length)
    intervals = np.diff(indices)
    if (close := intervals < round(CLOSEST * slowed(fs, heart_rate))).any():
        first = close.argmax()
        raise ValueError(
            f"beats has {indices[first]} and {indices[first + 1]}, which are only "
            f"{1000 * intervals[first] / fs:.0f} ms apart. Give one sample index for each beat, "
            f"and no other labels. A heart at over {FASTEST} a minute needs heart_rate too."
        )
    if heart_rate is None and len(intervals) and (rate := 60 * fs / np.median(intervals)) > FASTEST:
        report_finding(FastHeartWarning(rate), stacklevel=2)
    return indices


def beats_of_each_heart(
    beats: Any, hearts: int, length: int, fs: float, heart_rate: float | None
) -> list[Indices | None]:
    """One checked array for each group of leads that is fitted by itself, or None for each."""
    if beats is None:
        return [None] * hearts
    is_nested = isinstance(beats, tuple | list) and len(beats) > 0 and np.ndim(beats[0]) > 0
    if not is_nested:
        return [_checked(beats, length, fs, heart_rate)] * hearts
    if len(beats) != hearts:
        raise ValueError(
            f"beats holds {len(beats)} arrays. Give one array for all the leads or, "
            "without joint=True, one for each lead."
        )
    return [_checked(own, length, fs, heart_rate) for own in beats]
