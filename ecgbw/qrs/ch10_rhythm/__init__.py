"""The default detector (chapter 10): QRS candidates, checked against the rhythm.

The numbered files are its steps: find the candidates, choose the beats among them, place each on
its R peak, check the signal's quality, and look for runs of fast, wide beats. This file runs them
in blocks. Their times and frequencies suit a human heart, and a faster one is slowed down to suit
them. ``docs/results.md`` says what the thresholds were chosen on.
"""

from __future__ import annotations

from typing import Annotated

import numpy as np

from ...dsp import block_means, blocks, butterworth
from ...recording import Indices, Signal
from ...validation import Range, report_finding
from ._1_candidates import BAND, QRS_REACH, REFRACTORY, WINDOW, find_candidates, samples_in_window
from ._2_choice import beats_among
from ._3_r_peaks import r_peaks
from ._4_quality import PATTERN, jitter_of, passes_quality_check
from ._5_wide_runs import SHARP, wide_runs

WORK_FS = 120  # hertz, roughly: ample for the band
BLOCK, MARGIN = 900.0, 70.0  # seconds; the margin exceeds the reach of every running median

RESTING = 80  # a minute: a heart whose rate is given as faster is slowed down to this
LOWEST_FS = 30  # hertz: but never so far that the band-pass has no room
BLURRED = 6  # a median peak-to-background ratio below this may mean beats too quick to tell apart
TOO_FAST = 180  # a minute: from here on, beats that come early are lost
MORE = 2  # beats: a trial that finds no more than so many extra shows no loss
CLEARER = 1.25  # times that ratio: and one that raises it no more may be counting noise or hum
# A trial may also be counting P and T waves, which spoil its rhythm. The better the beats stood out
# without it, the steadier it must be.
ERRATIC = 0.9  # the limit on its jitter times that ratio
LOPSIDED = 0.95  # and on its jitter between one interval and the next, which early beats stay under
# At least this share of a heart's power lies in the band of its QRS complexes, or above it. Atrial
# flutter is as quick as a rat's heart, but its waves are blunt, and have less.
SHARP_SHARE = 0.07
SLOWEST_WAVE = 1.0  # hertz, once slowed down: what lies below is wander, and does not count
TRIAL_RATES = (550, 250)  # a minute: between them they find any rate up to 700
TRIAL_SECONDS = 10.0  # of the signal are tried at those rates

HeartRate = Annotated[float | None, Range(20, 700, "a minute")]


class FastHeartWarning(UserWarning):
    """The heart is too fast for the default settings. Its one argument is the rate found."""

    def __str__(self) -> str:
        return self.worded("heart_rate={rate} (--heart-rate)")

    def worded(self, setting: str) -> str:
        """The message, for a reader who knows the argument as `setting`."""
        rate = round(self.args[0])
        return (
            f"This heart seems to beat about {rate} times a minute, so beats will be missed. "
            f"Give {setting.format(rate=rate)}, or check the sampling rate."
        )


def slowed(fs: float, heart_rate: float | None) -> float:
    """The sampling rate at which this heart would seem to be a human one."""
    if heart_rate is None or heart_rate <= RESTING:
        return fs
    return max(fs * RESTING / heart_rate, LOWEST_FS)


def _one_block(x: Signal, fs: float, step: int, runs: bool) -> tuple[Indices, Signal]:
    """The beats, and the peak-to-background ratio of all that might have been beats."""
    rate, coarse = fs / step, block_means(x, step)
    candidates = find_candidates(coarse, rate)
    beats = beats_among(candidates)
    if not len(beats):
        return beats, np.empty(0)
    at = r_peaks(x, coarse, candidates, beats, rate, step)
    real = passes_quality_check(candidates, beats, at // step, rate)
    real &= (at > 0) & (at < x.shape[1] - 1)  # on the very edge, the R peak lies beyond it
    found, room = at[real], REFRACTORY * fs
    sharp = real & (candidates.rms_frequency[beats] > SHARP)
    for crests in wide_runs(coarse, at[sharp] // step, rate) if runs else []:
        run = crests * step + step // 2
        found = np.union1d(found[(found < run[0] - room) | (found > run[-1] + room)], run)
    return found, candidates.peak_to_background[beats]


def _search(x: Signal, fs: float, runs: bool = True) -> tuple[Indices, Signal]:
    step = max(round(fs / WORK_FS), 1)
    window = step * samples_in_window(fs / step)  # blocks begin on a window, so that they agree
    size, margin = window * round(BLOCK / WINDOW), window * round(MARGIN / WINDOW)
    found, all_ratios = [], []
    for wide, own in blocks(x.shape[1], size, margin):
        beats, ratios = _one_block(x[:, wide], fs, step, runs)
        beats = beats + wide.start
        found.append(beats[(beats >= own.start) & (beats < own.stop)])
        all_ratios.append(ratios)
    return np.concatenate(found), np.concatenate(all_ratios)


def onto_r_peaks(x: Signal, fs: float, marks: Indices) -> Indices:
    """Somebody else's marks, each moved to the R peak of its QRS complex, if that is near."""
    step = max(round(fs / WORK_FS), 1)
    coarse = block_means(x, step)
    candidates = find_candidates(coarse, fs / step)
    if not len(candidates.at):
        return marks
    numbers = np.arange(len(candidates.at))
    nearest = np.interp(marks / step, candidates.at, numbers).round().astype(np.intp)
    peaks = np.clip(r_peaks(x, coarse, candidates, nearest, fs / step, step), 0, x.shape[1] - 1)

    # A mark moves by less than a quarter of the way to its neighbour, so that no two meet.
    intervals = np.diff(marks, prepend=-np.inf, append=np.inf)
    reach = np.minimum(QRS_REACH * fs, np.minimum(intervals[1:], intervals[:-1]) / 4)
    return np.where(abs(peaks - marks) < reach, peaks, marks)


def _has_sharp_waves(x: Signal, fs: float) -> bool:
    """Whether some lead has enough of its power at the frequencies of a QRS complex."""
    sharp = butterworth(x, fs, BAND[0], order=2).var(axis=1)
    whole = butterworth(x, fs, SLOWEST_WAVE, order=2).var(axis=1)
    return bool(np.any(sharp > SHARP_SHARE * whole))


def _rate_if_too_fast(x: Signal, fs: float, beats: Indices, ratio: float) -> float | None:
    """Slow the middle of the signal down. If it then shows more beats, and clearer, their rate."""
    length = min(round(TRIAL_SECONDS * fs), x.shape[1])
    start = (x.shape[1] - length) // 2
    middle = x[:, start : start + length]
    so_far = np.count_nonzero((beats >= start) & (beats < start + length))
    for trial in TRIAL_RATES:
        # Slowed down, a tremor would pass for a run of wide beats.
        found, ratios = _search(middle, slowed(fs, trial), runs=False)
        if len(found) > so_far + MORE and np.median(ratios) > CLEARER * ratio:
            rate = 60 * fs / float(np.diff(found).mean())
            jitter, alternation = (np.median(jitter_of(found / fs, n)) for n in (PATTERN, 1))
            steady = jitter * ratio < ERRATIC and alternation < LOPSIDED
            if rate > TOO_FAST and steady and _has_sharp_waves(middle, slowed(fs, rate)):
                return rate
    return None


def rhythm(x: Signal, fs: float, *, heart_rate: HeartRate = None) -> Indices:
    """Find the peaks of 7 to 25 Hz energy, and let the rhythm settle the doubtful ones.

    This is the default detector (chapter 10). Call it as ``detect_qrs(x, fs)``, which takes one
    lead or samples × leads, and passes them on in the form below.

    Parameters
    ----------
    x : numpy.ndarray
        Leads × samples with no gaps, each lead in any unit and polarity.
    fs : float
        The sampling rate, in hertz.
    heart_rate : float or None
        A rough rate, in beats a minute. It is needed above 200, as for a rat or a mouse.

    Returns
    -------
    numpy.ndarray
        The sample index of each beat, in rising order. There are none in noise or hum.

    Warns
    -----
    UserWarning
        If the heart seems too fast, and `heart_rate` was not given.

    References
    ----------
    J. Pan and W. J. Tompkins, "A real-time QRS detection algorithm", IEEE Transactions on
    Biomedical Engineering 32(3), 230–236, 1985.
    """
    beats, ratios = _search(x, slowed(fs, heart_rate))
    ratio = np.median(ratios) if len(ratios) else np.inf
    if heart_rate is None and ratio < BLURRED and (rate := _rate_if_too_fast(x, fs, beats, ratio)):
        report_finding(FastHeartWarning(rate), stacklevel=3)
    return beats
