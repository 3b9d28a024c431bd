"""What else the intrinsic mode functions are good for (chapter 04): a spectrum, and denoising."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal, stats

from .._dsp import odd_samples
from .._rules import check_fs
from ..qrs import detect_qrs
from ..recording import Signal
from ._emd import decompose


def hilbert_spectrum(imfs: ArrayLike, fs: float) -> tuple[Signal, Signal]:
    """The instantaneous frequency, in hertz, and the amplitude of each IMF at each sample."""
    analytic = signal.hilbert(imfs)
    turning = np.gradient(np.unwrap(np.angle(analytic)), axis=-1)
    return turning * check_fs(fs) / (2 * np.pi), np.abs(analytic)


def _qrs_window(x: Signal, imfs: Signal, fs: float) -> Signal:
    """1 on the QRS complexes and 0 between them, with 30 ms slopes."""
    activity = ndimage.uniform_filter1d(np.abs(imfs[:3].sum(axis=0)), odd_samples(0.04, fs))
    inside, reach = np.zeros(len(x)), round(0.08 * fs)
    for beat in detect_qrs(x, fs):
        near = np.arange(max(beat - reach, 0), min(beat + reach + 1, len(x)))
        active = near[activity[near] >= 0.4 * activity[near].max()]
        inside[active[0] : active[-1] + 1] = 1
    slope = odd_samples(0.03, fs)
    return ndimage.uniform_filter1d(ndimage.maximum_filter1d(inside, slope), slope)


def _noisy_count(between_beats: Signal) -> int:
    """How many IMFs, from the first, have no more power than white noise would give them.

    White noise leaves about 0.36 of the first IMF's power in the second, and then halves it each
    time. IMF k has about n / 2**k independent samples, which sets a 99 % chi-squared bound.
    """
    power = np.mean(between_beats**2, axis=1)
    for k in range(1, len(power)):
        freedom = between_beats.shape[1] / 2 ** (k + 1)
        if power[k] > 0.36 * power[0] / 2 ** (k - 1) * stats.chi2.ppf(0.99, freedom) / freedom:
            return k
    return len(power)


def emd_denoise(x: ArrayLike, fs: float) -> Signal:
    """Remove broadband noise and spare the QRS complexes. The wander stays.

    Lele and Holkar name the four steps (delineate, window, test, rebuild in part) and describe
    none. How each is done is ours.
    """
    noisy = np.asarray(x, dtype=np.float64)
    imfs, _ = decompose(noisy, most=5)
    window = _qrs_window(noisy, imfs, fs)
    between = window < 0.01
    count = _noisy_count(imfs[:, between]) if between.any() else 0
    return noisy - (1 - window) * imfs[:count].sum(axis=0)
