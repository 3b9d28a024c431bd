"""The two measures that chapter 00 gives for judging a paper, beside its three errors."""

import numpy as np

from ...recording import Indices, Signal
from .._scoring import EDGE

WHOLE_BEAT = (0.25, 0.45)  # seconds before and after the R peak: from the P wave to the T wave
BEAT = (-0.1, 0.45)  # seconds from the R peak: from the PR segment to the end of the T wave
PR_SEGMENT = (-0.09, -0.07)  # seconds from the R peak
# Where each height is looked for, in seconds from the R peak.
WAVES = {"R": (-0.04, 0.04), "ST": (0.115, 0.125), "T": (0.15, 0.45)}
SMALLEST = 0.1  # millivolts: a lower wave is too small to measure


def share_left(without: Signal, with_wander: Signal, wander: Signal, fs: float) -> float:
    """How much some wander changed a method's output, as a percentage of that wander."""
    inner = slice(round(EDGE * fs), -round(EDGE * fs))
    return float(100 * (with_wander - without)[inner].std() / wander[inner].std())


def heights(before: Signal, after: Signal, beats: Indices, fs: float) -> dict[str, float]:
    """The percentage that the median beat keeps of each height, measured from the PR level."""
    from_r = np.arange(round(BEAT[0] * fs), round(BEAT[1] * fs))
    whole = beats[(beats + from_r[0] >= 0) & (beats + from_r[-1] < len(before))]

    def between(first: float, last: float) -> np.ndarray:
        return (from_r / fs >= first) & (from_r / fs <= last)

    def median_beat(y: Signal) -> Signal:
        pieces = y[whole[:, None] + from_r]
        zero = pieces[:, between(*PR_SEGMENT)].mean(axis=1, keepdims=True)
        return np.median(pieces - zero, axis=0)

    old, new = median_beat(before), median_beat(after)
    kept = {}
    for wave, span in WAVES.items():
        peak = np.argmax(abs(old) * between(*span))  # it may point up or down
        kept[wave] = 100 * new[peak] / old[peak] if abs(old[peak]) >= SMALLEST else np.nan
    return kept
