"""The ECG at about 20 points a second, which can be laid out with one row for each beat."""

import numpy as np

from ...dsp import boxcar, odd_samples
from ...recording import Indices, Mask, Signal

# About so many points to a second are ample for wander, and enough for P and T waves.
POINT_FS = 20
# A mean over so many seconds cancels 50 Hz hum, and most of 60 Hz.
HUM_CYCLE = 0.02
# A row starts BEFORE seconds ahead of its R peak, to take in the P wave. It ends AFTER seconds
# past it, to take in the T wave of a slow heart.
BEFORE = 0.35
AFTER = 0.75
# A beat owns at most this share of the interval before it. The rest is the last beat's T wave.
SHARE = 0.32
# A finer row covers the PR segment and the QRS complex: from, to and step, in seconds from the R
# peak. It starts so early because a paced complex can begin 0.2 s before its peak.
CLOSE_UP = (-0.248, 0.1, 0.008)


def samples_per_point(fs: float) -> int:
    return round(fs / POINT_FS)


class BeatTable:
    """Each point is the mean of `step` samples, and belongs to one beat.

    The points are counted from each R peak, so that they fall on the same places in every beat.
    Where two beats meet, the spacing is therefore uneven.

    Attributes
    ----------
    samples, missing
        Leads × points: the ECG, and where it is not known.
    outside, before_first_row, in_pause
        For each point: whether it overhangs an end, precedes the first beat, or is in no row.
    at, beat, since
        For each point: its place in samples, its beat, and the seconds since that beat's R peak.
    own
        Leads × beats × columns: True where the row holds a known point of its own beat.
    close_ups, whole
        Finer rows over the PR segment and the QRS complex, and whether nothing of one is missing.
    """

    def __init__(self, x: Signal, gaps: Mask, fs: float, beats: Indices) -> None:
        step, length = samples_per_point(fs), x.shape[1]
        self.x, self.gaps = boxcar(x, odd_samples(HUM_CYCLE, fs)), gaps
        self.fs, self.rate, self.beats = fs, fs / step, beats
        self.intervals = np.diff(beats, prepend=2 * beats[0] - beats[1]) / fs

        # How many points each beat has before its R peak, and in all. They overhang both ends.
        before = np.round(np.minimum(BEFORE, SHARE * self.intervals) * self.rate).astype(np.intp)
        first_row, before[0] = before[0], beats[0] // step + 2
        spans = np.diff(beats - before * step, append=length + step)
        self._counts = np.round(spans / step).astype(np.intp)
        self._firsts = np.cumsum(self._counts) - self._counts
        self.beat = np.repeat(np.arange(len(beats)), self._counts)
        at_r_peak = self._firsts + before
        column = np.arange(len(self.beat)) - at_r_peak[self.beat]
        self.before_first_row = (self.beat == 0) & (column < -first_row)

        starts = beats[self.beat] + column * step
        self.at, self.since = starts + (step - 1) / 2, (column + 0.5) / self.rate
        # reduceat sums from each bound to the next. Every other sum is that of a point's samples.
        bounds = np.clip(starts[:, None] + [0, step], 0, length - 1).ravel()
        sums = np.add.reduceat(self.x, bounds, axis=1)[:, ::2]
        self.outside = (starts < 0) | (starts + step >= length)
        middles = starts + step // 2
        nearest = x.take(middles, axis=1, mode="clip")
        self.samples = np.where(self.outside, nearest, sums / step)
        self.missing = self.outside | gaps.take(middles, axis=1, mode="clip")

        columns = np.arange(-round(BEFORE * self.rate), round(AFTER * self.rate))
        self.column_times = (columns + 0.5) / self.rate
        self._rows = np.clip(at_r_peak[:, None] + columns, 0, len(column) - 1)
        is_own = self.beat[self._rows] == np.arange(len(beats))[:, None]
        self.own = is_own & ~self.missing.take(self._rows, axis=1)
        self.in_pause = (column < columns[0]) | (column > columns[-1])
        self._entries = self.beat * len(columns) + np.clip(column - columns[0], 0, len(columns) - 1)

        self.close_up_offsets = np.round(np.arange(*CLOSE_UP) * fs).astype(np.intp)
        near = beats[:, None] + self.close_up_offsets
        self.close_ups = self.x.take(near, axis=1, mode="clip")
        self.whole = np.count_nonzero(gaps.take(near, axis=1, mode="clip"), axis=2) == 0

    def rows(self, points: Signal) -> Signal:
        """Leads × beats × columns, with zero where a row has no point of its own."""
        return points.take(self._rows, axis=1) * self.own

    def points(self, rows: Signal) -> Signal:
        """Back from rows to leads × points, with each row's last value held through a pause."""
        return rows.reshape(len(rows), -1).take(self._entries, axis=1)

    def sums(self, points: Signal | Mask) -> Signal:
        """Leads × beats: the sum over each beat's points."""
        return np.add.reduceat(points, self._firsts, axis=-1)

    def means(self, points: Signal) -> Signal:
        return self.sums(points) / self._counts
