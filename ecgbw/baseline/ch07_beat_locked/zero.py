"""The isoelectric level.

A constant could belong to the baseline or to the templates, and the PR segments settle which.
"""

import numpy as np
from scipy import ndimage

from ...dsp import interpolated, ramp, running_median
from ...recording import Indices, Mask, Signal
from .settings import Settings
from .similar import NEIGHBOURS, REACH, TINY, SimilarBeats
from .table import SHARE, BeatTable

# Slopes are measured against the steepest one of the QRS complex.
# A paced complex can have a flat stretch within it. So after the first slope that is STEEP, a spot
# costs as much as a slope of INSIDE more. It is not ruled out, since beside a small complex the
# P wave is as steep.
STEEP = 0.5
INSIDE = 0.12
# Of two flat spots we prefer the later: to lie a second earlier costs as much as this slope.
EARLINESS = 0.6
# A PR segment is flatter than this, and the trough between two flutter waves is not.
FLAT = 0.12
# The PR point lies this many seconds before the flat spot, away from the Q wave.
SETBACK = 0.003
# The PR segment of a normal beat lies about this many seconds before its R peak.
USUAL_PR = 0.07

# A beat is common if so many times its similar beats are as many as any neighbour has.
COMMON = 2.0
# A beat that comes after the first of these shares of the usual interval starts on a T wave, and
# gets no trust. One that comes after the second gets full trust.
EARLY = (0.55, 0.9)


def usual_pr_points(beats: Indices, fs: float) -> Indices:
    """Where the PR segments of most hearts lie, for beats that are too few to show their own."""
    return np.maximum(beats - round(USUAL_PR * fs), 0)


def _pr_points(table: BeatTable, similar: SimilarBeats) -> tuple[Indices, Mask]:
    """The last flat spot before each beat's QRS complex, and whether it is flat enough.

    The flattest spot might be the top of the P wave, and the very last the top of a blunt R wave.
    The search is made on the sum of the similar beats, or on the beat itself if it has none.
    """
    offsets = table.close_up_offsets
    seconds = (offsets[1:] + offsets[:-1]) / 2 / table.fs
    slopes = np.abs(np.diff(similar.sum(table.close_ups) + TINY**0.5 * table.close_ups))
    slopes /= np.maximum(slopes.max(axis=2, keepdims=True), np.finfo(float).tiny)
    shares = similar.lead_weights**2 / np.sum(similar.lead_weights**2, axis=0)
    slopes = np.einsum("lb,lbi->bi", shares, slopes[..., seconds < 0])
    steepness, seconds = ndimage.maximum_filter1d(slopes, 3), seconds[seconds < 0]

    # What lies before the beat's own share of the interval is the last T wave, or in ventricular
    # flutter the trough between two beats.
    own = seconds > -SHARE * table.intervals[:, None]
    own_slopes = own * slopes
    steep = own_slopes >= STEEP * own_slopes.max(axis=1, keepdims=True)
    begun = seconds > seconds[steep.argmax(axis=1), None]
    costs = steepness - EARLINESS * seconds + INSIDE * begun
    costs[seconds > seconds[own_slopes.argmax(axis=1), None]] = np.inf
    spots = costs.argmin(axis=1)
    points = table.beats + np.round((seconds[spots] - SETBACK) * table.fs).astype(np.intp)
    flat = (own & (steepness < FLAT))[np.arange(len(spots)), spots]
    return np.clip(points, 0, table.x.shape[1] - 1), flat


def _around(values: Signal) -> Signal:
    """A Gaussian-weighted mean over the neighbouring beats."""
    return ndimage.gaussian_filter1d(values, NEIGHBOURS / 2)


class IsoelectricLevel:
    """Where zero is.

    Attributes
    ----------
    points
        For each beat, the sample that stands for its PR segment.
    trust
        For each beat, from 0 to 1: whether it is common and on time, as a normal beat is.
    unknown
        Leads × beats, from 0 to 1: whether there is no PR segment nearby to take zero from.
    """

    def __init__(self, table: BeatTable, similar: SimilarBeats, settings: Settings) -> None:
        # An early beat may start on a T wave, and a rare one may have no PR segment at all.
        timely = ramp(table.intervals / running_median(table.intervals, REACH), *EARLY)
        most = np.maximum(ndimage.maximum_filter1d(similar.nearby, 2 * NEIGHBOURS + 1), 1)
        common = np.minimum(COMMON * similar.nearby / most, 1)
        self.trust = (common * timely) ** 2

        self._table, self._unmoved = table, settings.unmoved_weight
        self.points, flat = _pr_points(table, similar)
        self._trusted = self.trust * ~table.gaps[:, self.points]
        self._weights = self._trusted * flat
        self.unknown = (self._unmoved / (_around(self._weights) + self._unmoved)) ** 2

    def _mean_heights(self, baseline: Signal, weights: Signal) -> Signal:
        """Leads × beats: the mean height above the baseline of the PR points nearby."""
        table = self._table
        heights = table.x[:, self.points] - interpolated(baseline, table.at, self.points)
        return _around(weights * heights) / (_around(weights) + self._unmoved)

    def heights(self, baseline: Signal, beat_weights: Signal) -> Signal:
        """Leads × beats: how far the flat PR segments nearby lie above the baseline."""
        return self._mean_heights(baseline, self._weights * beat_weights)

    def through(self, baseline: Signal, beat_weights: Signal) -> Signal:
        """The baseline, slid until it runs through the flat PR segments on average."""
        heights = self.heights(baseline, beat_weights)
        return baseline + interpolated(heights, self._table.beats, self._table.at)

    def missed_by(self, baseline: Signal, beat_weights: Signal) -> Signal:
        """How far the baseline runs from the PR points on average, whether they are flat or not."""
        heights = self._mean_heights(baseline, self._trusted * beat_weights)
        return interpolated(heights, self._table.beats, self._table.at)
