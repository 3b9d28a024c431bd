"""Chapters 06 and 07: how much of a change of the heart's own each method keeps."""

import numpy as np

from ..dsp import ramp
from ..recording import Indices, Signal
from ._scoring import Cleaner, Truth, errors

RISE, FALL = 0.024, 0.060  # seconds, within a plateau's length
SHARE, LONGEST = 0.42, 0.32  # a plateau's length: of the median interval, and in seconds at most
T_START, ST_START = 0.02, -0.06  # seconds from the ST point
ALTERNANS, CHANGE = 0.05, 0.2  # millivolts: half a small square, and two
SHARES = ["alternans", "one", "three", "ten"]


def changes(truth: Truth) -> dict[str, Signal]:
    """T-wave alternans, one taller T wave, and an ST depression of three beats and of ten."""
    st, fs, middle = truth.st, truth.fs, len(truth.st) // 2
    length = min(SHARE * np.median(np.diff(st)) / fs, LONGEST)

    def plateaus(points: Indices, start: float, end: float) -> Signal:
        since = (np.arange(len(truth.signal))[:, None] - points) / fs
        return (ramp(since, start, start + RISE) - ramp(since, end - FALL, end)).sum(axis=1)

    return {
        "alternans": ALTERNANS * plateaus(st[2:-2:2], T_START, length),
        "one": CHANGE * plateaus(st[middle : middle + 1], T_START, length),
        "three": -CHANGE * plateaus(st[middle - 1 : middle + 2], ST_START, ST_START + length),
        "ten": -CHANGE * plateaus(st[middle - 5 : middle + 5], ST_START, ST_START + length),
    }


def errors_and_shares(clean: Cleaner, truth: Truth, wander: Signal) -> dict[str, float]:
    """The errors after correction, and the `shares_kept`."""
    return errors(truth, clean(truth.signal + wander, truth.fs)) | shares_kept(clean, truth, wander)


def shares_kept(clean: Cleaner, truth: Truth, wander: Signal) -> dict[str, float]:
    """The percentage of each change that is left after correction, measured from the PR points."""
    unchanged, shares = clean(truth.signal + wander, truth.fs), {}
    for name, change in changes(truth).items():
        left = clean(truth.signal + wander + change, truth.fs) - unchanged
        left -= np.interp(np.arange(len(left)), truth.pr, left[truth.pr])
        shares[name] = float(100 * (left @ change) / (change @ change))
    return shares
