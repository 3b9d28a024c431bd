"""Step 3: the isoelectric level. A constant could belong to the baseline or to the templates, and
the PR segments settle which.
"""

import numpy as np
from scipy import ndimage

from ...dsp import ramp, running_median
from ...recording import Indices, Mask, Signal
from .table import BeatTable
from .similar import NEIGHBOURS, REACH, SimilarBeats
from .settings import Settings

EARLINESS = 0.6  # of the QRS complex's steepest slope: the cost of lying a second earlier
FLAT = 0.12  # of that slope: a PR segment is flatter, and the trough between flutter waves is not
SETBACK = 0.003  # seconds: step back from the spot, away from the Q wave
USUAL_PR = 0.07  # seconds from the PR segment to the R peak of a normal beat
COMMON = 2.0  # a beat is common if so many times its similar beats reach any neighbour's count
EARLY = (0.55, 0.9)  # of the usual interval: from no trust, as it starts on a T wave, to full


def usual_pr_points(beats: Indices, fs: float) -> Indices:
    """Where the PR segments of most hearts lie, for beats that are too few to show their own."""
    return np.maximum(beats - round(USUAL_PR * fs), 0)


def _pr_points(table: BeatTable, similar: SimilarBeats) -> tuple[Indices, Mask]:
    """The last flat spot before each beat's QRS complex, and whether it is flat enough.

    The flattest spot might be the top of the P wave, and the very last the top of a blunt R wave.
    """
    offsets = table.close_up_offsets
    seconds = (offsets[1:] + offsets[:-1]) / 2 / table.fs
    slopes = np.abs(np.diff(similar.sum(table.close_ups)))
    slopes /= np.maximum(slopes.max(axis=2, keepdims=True), np.finfo(float).tiny)
    shares = similar.lead_weights**2 / np.sum(similar.lead_weights**2, axis=0)
    slopes = np.einsum("lb,lbi->bi", shares, slopes[..., seconds < 0])
    steepness, seconds = ndimage.maximum_filter1d(slopes, 3), seconds[seconds < 0]
    steepness[seconds > seconds[slopes.argmax(axis=1), None]] = np.inf
    spots = np.argmin(steepness - EARLINESS * seconds, axis=1)
    points = table.beats + np.round((seconds[spots] - SETBACK) * table.fs).astype(np.intp)
    flat = steepness[np.arange(len(spots)), spots] < FLAT
    return np.clip(points, 0, table.x.shape[1] - 1), flat


def _around(values: Signal) -> Signal:
    """A Gaussian-weighted mean over the neighbouring beats."""
    return ndimage.gaussian_filter1d(values, NEIGHBOURS / 2)


class IsoelectricLevel:
    """Each beat's PR point.

    Attributes
    ----------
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

        self._table = table
        self.points, flat = _pr_points(table, similar)
        self._weights = self.trust * flat * ~table.gaps[:, self.points]
        self._total = _around(self._weights) + settings.unmoved_weight
        self.unknown = (settings.unmoved_weight / self._total) ** 2

    def through(self, baseline: Signal) -> Signal:
        """The baseline, slid until it runs through the PR segments on average."""
        table = self._table
        under = [np.interp(self.points, table.at, curve) for curve in baseline]
        above = table.x[:, self.points] - under
        shifts = _around(self._weights * above) / self._total
        return baseline + [np.interp(table.at, table.beats, shift) for shift in shifts]
