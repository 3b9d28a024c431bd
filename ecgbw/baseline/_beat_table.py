"""For `beat_locked`: an ECG laid out with one row per beat, and the templates that come of it."""

import numpy as np
from scipy import ndimage

from ..recording import Indices, Mask, Signal
from ._kinship import Kinship

BEFORE, AFTER = 0.32, 0.72  # seconds of a row on either side of the R peak
SHARE = 0.32  # a beat owns at most this much of the interval before it


class BeatTable:
    """Rows of samples, `stride` apart, lined up on the R peaks.

    Curves are held on a grid with one point for every `step` samples.

    Attributes
    ----------
    own
        True where a row's sample belongs to that row's beat, and not to a neighbour.
    free
        For each grid point, from 0 to 1: how surely it belongs to no beat, as in a pause.
    trust
        For each beat, from 0 to 1: how surely its isoelectric point is one.
    """

    def __init__(
        self,
        x: Signal,
        missing: Mask,
        fs: float,
        beats: Indices,
        stride: int,
        step: int,
        without: str,
    ) -> None:
        self._step, self._points = step, -(-len(x) // step)
        intervals = np.diff(beats, prepend=2 * beats[0] - beats[1])
        starts = np.maximum(beats - np.minimum(BEFORE * fs + stride, SHARE * intervals), 0)
        columns = np.arange(-round(BEFORE * fs / stride), round(AFTER * fs / stride) + 1)
        at = beats[:, None] + stride * columns
        self.own = (at >= starts[:, None]) & (at < np.append(starts[1:], len(x))[:, None])
        self.own &= ~missing.take(at, mode="clip")
        self._samples = x.take(at, mode="clip")
        self._cells = np.clip(at // step, 0, self._points - 1)
        self._offsets = (at - step * self._cells - (step - 1) / 2) / step
        self.free = np.where(missing[::step], 1e-6, self.collect(self.own) == 0)
        self.free[: round(0.5 * fs / step)] *= 0.1  # here may lie the T wave of an unseen beat

        offsets = np.round(np.arange(-0.184, 0.1, 0.008) * fs).astype(np.int64)
        windows = x.take(beats[:, None] + offsets, mode="clip")
        qrs = windows[:, offsets >= -0.1 * fs]
        self.kin = Kinship(qrs, by_shape=without != "shapes", by_time=without != "following")
        self._votes = self.kin.sum(self.own) + 0.01
        spots = _flat_spots(self.kin.sum(windows) + 0.3 * windows, offsets, fs)
        self._pr = np.clip(beats + spots, 0, len(x) - 1)
        self._pr_samples, self._pr_known = x[self._pr], ~missing[self._pr]

        # An early beat may start on a T wave, and a rare one may have no PR segment at all.
        early = intervals < 0.8 * ndimage.median_filter(intervals, 9, mode="reflect")
        most = np.maximum(ndimage.maximum_filter1d(self.kin.count, 9), 1)
        common = np.minimum(1.5 * self.kin.count / most, 1)
        self.trust = common**2 * np.where(early, 0.1, 1) + 1e-6

    def lay_out(self, curve: Signal) -> Signal:
        """A curve's value at every sample of the table."""
        return curve[self._cells] + np.gradient(curve)[self._cells] * self._offsets

    def collect(self, rows: np.ndarray) -> np.ndarray:
        """Add the table's entries up by grid point."""
        return np.bincount(self._cells.ravel(), rows.ravel(), self._points)

    def kin_mean(self, rows: Signal) -> Signal:
        """For each beat, the mean of its kin's rows. With no kin it is zero."""
        return self.kin.sum(rows * self.own) / self._votes

    def above(self, baseline: Signal) -> Signal:
        """The table, less a baseline."""
        return self._samples - self.lay_out(baseline)

    def zero_line(self, baseline: Signal) -> Signal:
        """How far the isoelectric level of each beat's template lies above a baseline."""
        grid = np.arange(self._points) * self._step + (self._step - 1) / 2
        levels = self._pr_samples - np.interp(self._pr, grid, baseline)
        total, votes = self.kin.sum(np.column_stack([levels * self._pr_known, self._pr_known])).T
        trusted = np.array([self.trust * total / (votes + 0.01), self.trust])
        above, below = ndimage.gaussian_filter1d(trusted, 2.5)
        return above / below


def _flat_spots(windows: Signal, offsets: Indices, fs: float) -> Indices:
    """Where the PR segment lies in each row, in samples from the R peak.

    It is the latest flat spot before the QRS complex: the flattest might be the top of P.
    """
    seconds = (offsets[1:] + offsets[:-1]) / 2 / fs
    slopes = np.abs(np.diff(windows))
    steepness = ndimage.maximum_filter1d(slopes[:, seconds < -0.012], 3)[:, :-1]
    steepness /= np.maximum(slopes.max(axis=1, keepdims=True), np.finfo(float).tiny)
    cost = np.maximum(steepness, 0.015) - 0.6 * seconds[: steepness.shape[1]]
    return np.round((seconds[cost.argmin(axis=1)] - 0.003) * fs).astype(np.int64)
