"""Small signal-processing steps that several methods and detectors share."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy import signal

from .recording import Indices, Signal


def odd_samples(seconds: float, fs: float) -> int:
    """The odd number of samples nearest to `seconds`, so that a window has a centre."""
    return max(2 * int(seconds * fs / 2) + 1, 3)


def around(x: Signal, centres: Indices, before: int, after: int) -> Signal:
    """One row per centre: the samples from `before` it to `after` it. The ends of `x` repeat."""
    return x.take(centres[:, None] + np.arange(-before, after + 1), mode="clip")


def block_means(x: Signal, step: int) -> Signal:
    """The mean of each `step` samples. A short last block is filled with the last sample."""
    whole = len(x) // step * step
    means = x[:whole].reshape(-1, step) @ np.full(step, 1 / step)
    rest = x[whole:]
    return (
        np.append(means, np.pad(rest, (0, step - len(rest)), "edge").mean()) if len(rest) else means
    )


def blocks(length: int, size: int, margin: int) -> Iterator[tuple[slice, slice]]:
    """Cut a long signal up: each block with its margins, and without. The last may be longer."""
    starts = list(range(0, max(length - size // 2, 1), size))
    for start, stop in zip(starts, [*starts[1:], length]):
        yield slice(max(start - margin, 0), min(stop + margin, length)), slice(start, stop)


def butterworth(x: Signal, fs: float, cutoff: float, order: int) -> Signal:
    """A zero-phase Butterworth high-pass. The ends of `x` are mirrored."""
    sections = signal.butter(order, cutoff, "highpass", fs=fs, output="sos")
    mirror = min(round(3 * fs / cutoff), len(x) - 1)
    return signal.sosfiltfilt(sections, x, padtype="even", padlen=mirror)


def centred_fir(x: Signal, taps: Signal) -> Signal:
    """Filter without delay by an odd number of taps. The ends of `x` are mirrored."""
    return signal.oaconvolve(np.pad(x, len(taps) // 2, mode="reflect"), taps, mode="valid")


def kaiser_taps(
    edges: float | tuple[float, float], fs: float, transition: float, attenuation: float
) -> Signal:
    """A Kaiser-window low-pass (one edge) or band-pass (two edges) of odd length."""
    length, beta = signal.kaiserord(attenuation, transition / (fs / 2))
    return signal.firwin(
        length | 1, edges, window=("kaiser", beta), pass_zero=np.ndim(edges) == 0, fs=fs
    )


def resample(x: Signal, fs: float, target: float) -> tuple[Signal, float]:
    """Resample to about `target` hertz. Returns the signal and the rate reached."""
    ratio = Fraction(target / fs).limit_denominator(max(100, round(fs / target)))
    y = signal.resample_poly(x, ratio.numerator, ratio.denominator, padtype="reflect")
    return y, fs * ratio.numerator / ratio.denominator
