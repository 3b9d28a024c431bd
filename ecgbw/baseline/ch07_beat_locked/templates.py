"""Each beat's template, and the part of its change that it shares with other beats."""

import numpy as np
from scipy import ndimage

from ...recording import Mask, Signal
from .settings import Settings
from .similar import RARE, REACH, TINY, SimilarBeats

# A lasting change is sought with a Gaussian window, whose standard deviation is so many beats.
LASTING_BEATS = 1.5


def _power(rows: Signal) -> Signal:
    """The sum of the squares in each row, as a column."""
    return np.einsum("lbi,lbi->lb", rows, rows)[..., None]


def _shared(rows: Signal, weights: Signal, spread: float) -> Signal:
    """A Gaussian-weighted mean of nearby rows, shrunk by 1 - error / power: chapter 07's γ."""
    # One pass of the window gives all three sums: of the weights, the powers and the rows.
    own_power = _power(rows)
    terms = weights * np.concatenate([np.ones(own_power.shape), own_power, rows], axis=2)
    sums = ndimage.gaussian_filter1d(terms, spread, axis=1, truncate=2.5)
    total = sums[..., :1]
    mean_power, mean = sums[..., 1:2] / total, sums[..., 2:] / total

    power = _power(mean) + np.finfo(float).tiny
    scatter = mean_power - power
    count = min(2 * np.sqrt(np.pi) * spread, rows.shape[1])  # of a plain mean that is as good
    error = np.clip(scatter / (count - 1), 0, power)
    return mean * (1 - error / power)


def mean_beats(
    rows: Signal, own: Mask, weights: Signal, similar: SimilarBeats, settings: Settings
) -> tuple[Signal, Signal]:
    """The mean of the rows of each beat's similar beats, which have these `weights`.

    With it comes the total weight behind each entry.
    """
    total = similar.sum(weights * own) + settings.flat_weight * weights
    return similar.sum(weights * rows) / total, total


def shared_changes(changes: Signal, weights: Signal, similar: SimilarBeats) -> Signal:
    """Of the rows of `changes`, what alternates from beat to beat, and what lasts several beats.

    Both can be told from wander when they are too small to be seen in any one beat.
    """
    common = (similar.nearby > RARE)[:, None] + TINY  # a rare beat's change is its own
    sign = (-1) ** np.arange(changes.shape[1])[:, None]
    alternating = sign * _shared(sign * changes, common * weights, REACH / 3)
    return alternating + _shared(changes - alternating, common[None], LASTING_BEATS)
