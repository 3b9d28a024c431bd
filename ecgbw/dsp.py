"""Small signal-processing steps that several methods and detectors share.

Time runs along the last axis, so that most of them take leads × samples as well as one lead.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from .recording import Indices, Mask, Signal


def odd_samples(seconds: float, fs: float) -> int:
    """The odd number of samples nearest to `seconds`, so that a window has a centre."""
    return max(2 * int(seconds * fs / 2) + 1, 3)


def around(x: Signal | Mask, centres: Indices, before: int, after: int) -> np.ndarray:
    """One row per centre: the samples from `before` it to `after` it. The ends of `x` repeat."""
    return x.take(centres[:, None] + np.arange(-before, after + 1), axis=-1, mode="clip")


def block_means(x: Signal, step: int) -> Signal:
    """The mean of each `step` samples. A short last block is filled with the last sample."""
    whole = x.shape[-1] // step * step
    means = x[..., :whole].reshape(*x.shape[:-1], -1, step) @ np.full(step, 1 / step)
    if whole == x.shape[-1]:
        return means
    last = x.take(np.arange(whole, whole + step), axis=-1, mode="clip")
    return np.concatenate([means, last.mean(axis=-1, keepdims=True)], axis=-1)


def interpolated(curves: Signal, at: Signal | Indices, wanted: Signal | Indices) -> Signal:
    """Each row of `curves`, which is known `at` some places, joined by lines and read elsewhere."""
    return np.array([np.interp(wanted, at, curve) for curve in curves])


def at_every_sample(curves: Signal, at: Signal, length: int) -> Signal:
    """`interpolated` at the samples from 0 to `length`, but quicker: it adds up the slopes."""
    inner = at[(at >= 0) & (at <= length - 2)]
    knots = np.concatenate([[-1], np.ceil(inner), [length - 1]]).astype(np.intp)
    values, lengths = interpolated(curves, at, knots), np.diff(knots)
    steps = np.repeat(np.diff(values) / lengths, lengths, axis=1)
    steps[:, 0] += values[:, 0]
    return np.cumsum(steps, axis=1, out=steps)


def blocks(length: int, size: int, margin: int) -> Iterator[tuple[slice, slice]]:
    """Cut a long signal up: each block with its margins, and without. The last may be longer."""
    starts = list(range(0, max(length - size // 2, 1), size))
    for start, stop in zip(starts, [*starts[1:], length]):
        yield slice(max(start - margin, 0), min(stop + margin, length)), slice(start, stop)


def mirrored(x: Signal, count: int) -> Signal:
    """`x` with `count` more samples at each end, as in a mirror."""
    if count >= x.shape[-1]:  # the mirror images have images too
        period = max(2 * x.shape[-1] - 2, 1)
        n = np.arange(-count, x.shape[-1] + count) % period
        return x[..., np.minimum(n, period - n)]
    return np.concatenate([x[..., count:0:-1], x, x[..., -2 : -count - 2 : -1]], axis=-1)


def running_median(x: Signal, half: int) -> Signal:
    """The median of the samples within `half` of each. The ends of `x` are mirrored."""
    padded = mirrored(x, half)
    # SciPy's median is far quicker in one dimension, and the mirrored ends keep the leads apart.
    medians = ndimage.median_filter(padded.ravel(), 2 * half + 1).reshape(padded.shape)
    return medians[..., half : half + x.shape[-1]]


def boxcar(x: Signal, width: int) -> Signal:
    """The mean over an odd, small number of samples; the ends repeat. Quicker than ndimage's."""
    half, length = width // 2, x.shape[-1]
    means = np.convolve(x.ravel(), np.full(width, 1 / width))[half : half + x.size].reshape(x.shape)
    # Near its ends a row has been mixed with the next row, so those means are taken again.
    ends = np.r_[: min(half, length), max(length - half, 0) : length]
    means[..., ends] = around(x, ends, half, half).mean(axis=-1)
    return means


def triangular_smoothing(values: Signal, seconds: float, fs: float) -> Signal:
    """A triangular average, reaching `seconds` to each side."""
    size = odd_samples(seconds, fs)
    return ndimage.uniform_filter1d(ndimage.uniform_filter1d(values, size), size)


def ramp(values: Signal | Indices, zero_at: float, one_at: float) -> Signal:
    """A soft threshold: a straight line from 0 to 1 between two values, and level beyond them."""
    return np.clip((values - zero_at) / (one_at - zero_at), 0, 1)


@lru_cache(32)
def _design(fs: float, edges: float | tuple[float, float], order: int) -> tuple[Signal, Signal]:
    kind = "bandpass" if isinstance(edges, tuple) else "highpass"
    sections = signal.butter(order, edges, kind, fs=fs, output="sos")
    return sections, signal.sosfilt_zi(sections)


def causal_butterworth(
    x: Signal, fs: float, edges: float | tuple[float, float], order: int
) -> Signal:
    """A high-pass (one edge) or band-pass (two), started as if `x` had always been ``x[0]``."""
    sections, steady = _design(fs, edges, order)
    state = np.moveaxis(np.multiply.outer(x[..., 0], steady), -2, 0)
    return signal.sosfilt(sections, x, zi=state)[0]


def butterworth(x: Signal, fs: float, edges: float | tuple[float, float], order: int) -> Signal:
    """`causal_butterworth` forwards and backwards, for zero phase. The ends are mirrored."""
    mirror = min(round(3 * fs / np.min(edges)), x.shape[-1] - 1)
    y = mirrored(x, mirror)
    for _ in range(2):
        y = causal_butterworth(y, fs, edges, order)[..., ::-1]
    return y[..., mirror : mirror + x.shape[-1]]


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
