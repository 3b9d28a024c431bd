"""Every score, once. Signals are compared sample by sample, and keep their unit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .recording import Indices, Signal

__all__ = [
    "BeatScore",
    "match_beats",
    "prd",
    "ratio_index",
    "rms_error",
    "shape_error",
    "snr",
    "st_shift",
]


def _pair(reference: ArrayLike, estimate: ArrayLike) -> tuple[Signal, Signal]:
    truth, guess = np.asarray(reference, dtype=float), np.asarray(estimate, dtype=float)
    if truth.shape != guess.shape:
        raise ValueError(
            f"The reference has shape {truth.shape} and the estimate {guess.shape}. "
            "Compare the same stretch of both."
        )
    return truth, guess


def _known(reference: ArrayLike, estimate: ArrayLike) -> tuple[Signal, Signal]:
    """The reference and the error, on the samples that both signals have."""
    truth, guess = _pair(reference, estimate)
    both = np.isfinite(truth) & np.isfinite(guess)
    if not both.any():
        raise ValueError("The two signals share no valid sample. Compare another stretch.")
    return truth[both], guess[both] - truth[both]


def _positions(values: ArrayLike, name: str, length: float = math.inf) -> Indices:
    at = np.asarray(values, dtype=float)
    if at.ndim != 1 or np.any(at != np.round(at)) or np.any((at < 0) | (at >= length)):
        raise ValueError(
            f"{name} must be a list of sample indices inside the signal. "
            "If they are seconds, multiply them by fs and round."
        )
    return at.astype(np.intp)


def _ratio(above: float | np.floating, below: float | np.floating) -> float:
    return float(above / below) if below else math.inf if above else math.nan


def rms_error(reference: ArrayLike, estimate: ArrayLike) -> float:
    """The root mean square of the error. The book calls it the *total* error."""
    return float(np.sqrt(np.mean(_known(reference, estimate)[1] ** 2)))


def shape_error(reference: ArrayLike, estimate: ArrayLike) -> float:
    """The standard deviation of the error: as `rms_error`, but an offset is forgiven."""
    return float(np.std(_known(reference, estimate)[1]))


def prd(reference: ArrayLike, estimate: ArrayLike) -> float:
    """Percent root-mean-square difference, against the reference less its mean (chapter 03)."""
    truth, error = _known(reference, estimate)
    return 100 * math.sqrt(_ratio(np.mean(error**2), np.var(truth)))


def snr(reference: ArrayLike, estimate: ArrayLike) -> float:
    """The power of the reference over the power of the error, in decibels (chapter 04)."""
    truth, error = _known(reference, estimate)
    ratio = _ratio(np.mean(truth**2), np.mean(error**2))
    return 10 * math.log10(ratio) if ratio else -math.inf


def st_shift(reference: ArrayLike, estimate: ArrayLike, pr: ArrayLike, st: ArrayLike) -> Signal:
    """How far each beat's ST level has moved against its PR level (chapter 00).

    `pr` and `st` hold one sample index per beat, and a level is a mean of five samples.
    The *ST error* of the book is the root mean square of the result.
    """
    truth, guess = _pair(reference, estimate)
    error = guess - truth
    points = [_positions(pr, "pr", len(error)), _positions(st, "st", len(error))]
    if len(points[0]) != len(points[1]):
        raise ValueError("pr and st differ in length. Give one of each per beat.")
    at_pr, at_st = (
        error.take(at[:, None] + np.arange(-2, 3), axis=0, mode="clip").mean(axis=1)
        for at in points
    )
    return at_st - at_pr


def ratio_index(corrected: ArrayLike, beats: ArrayLike, fs: float) -> float:
    """The mean height of the R peaks over the mean magnitude of the rest (chapter 02).

    Chen et al., equation 3. They do not delimit the R wave: here it is the 50 ms on either
    side of a beat, and its peak is the largest magnitude there.
    """
    size = np.abs(np.asarray(corrected, dtype=float))
    at = _positions(beats, "beats", len(size))
    reach = round(0.05 * fs)
    waves = np.clip(at[:, None] + np.arange(-reach, reach + 1), 0, len(size) - 1)
    peaks, rest = size[waves].max(axis=1), np.delete(size, waves.ravel())
    peaks, rest = peaks[np.isfinite(peaks)], rest[np.isfinite(rest)]
    if not len(peaks) or not len(rest):
        raise ValueError("The ratio index needs a beat and some signal around it. Give more.")
    return _ratio(peaks.mean(), rest.mean())


@dataclass(frozen=True)
class BeatScore:
    """Beats found (`tp`), invented (`fp`) and missed (`fn`). Add scores to pool them."""

    tp: int = 0
    fp: int = 0
    fn: int = 0

    @property
    def se(self) -> float:
        """Sensitivity, Se: the percentage of the true beats that were found."""
        return 100 * _ratio(self.tp, self.tp + self.fn)

    @property
    def ppv(self) -> float:
        """Positive predictivity, +P: the percentage of the detections that are true."""
        return 100 * _ratio(self.tp, self.tp + self.fp)

    @property
    def der(self) -> float:
        """Detection error rate, DER: errors of both kinds per hundred true beats."""
        return 100 * _ratio(self.fp + self.fn, self.tp + self.fn)

    def __add__(self, other: "BeatScore") -> "BeatScore":
        return BeatScore(self.tp + other.tp, self.fp + other.fp, self.fn + other.fn)

    def __str__(self) -> str:
        return (
            f"{self.tp} found, {self.fp} false, {self.fn} missed: "
            f"Se {self.se:.2f} %, +P {self.ppv:.2f} %, DER {self.der:.2f} %"
        )


def match_beats(
    reference: ArrayLike, detected: ArrayLike, fs: float, *, tolerance: float = 0.15
) -> BeatScore:
    """Pair detections with reference beats, one to one, within `tolerance` seconds."""
    truth = np.sort(_positions(reference, "reference")).tolist()
    found = np.sort(_positions(detected, "detected")).tolist()
    i = j = pairs = 0
    while i < len(truth) and j < len(found):
        if abs(truth[i] - found[j]) <= tolerance * fs:
            i, j, pairs = i + 1, j + 1, pairs + 1
        elif truth[i] < found[j]:
            i += 1
        else:
            j += 1
    return BeatScore(pairs, len(found) - pairs, len(truth) - pairs)
