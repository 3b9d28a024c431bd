"""Chapter 04: Lele and Holkar's empirical mode decomposition (EMD), and their denoising."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal, stats

from ..dsp import odd_samples, resample
from ..qrs import detect_qrs
from ..recording import Signal
from ..validation import Range, check_fs, validated

SPEED_WIDTH = 1.0  # seconds: the Gaussian over which zero crossings are counted
STEEPNESS = 8  # how sharply an IMF switches from baseline to heart at the cut-off

# Denoising.
QRS_MODES = 3  # the QRS complex lies in the first so many IMFs
MODES = 5  # later IMFs are slower than any noise worth removing
SMOOTHING = 0.04  # seconds: long enough to bridge the zero crossings within a QRS complex
REACH = 0.08  # seconds: a QRS complex lies this close to its R peak
SHARE = 0.4  # it is over where the activity falls below this share of its peak
SLOPE = 0.03  # seconds: the gate's sides, since a step would leave a click
SECOND_POWER = 0.36  # in white noise, the second IMF's power over the first's
CONFIDENCE = 0.99  # an IMF of pure noise stays under its bound this often


def decompose(x: ArrayLike, sifts: int = 10, most: int | None = None) -> tuple[Signal, Signal]:
    """Split a signal into its intrinsic mode functions (IMFs) and a residue (chapter 04).

    Parameters
    ----------
    x : array_like
        One lead with no gaps, in any unit.
    sifts : int
        The number of sifting steps for each IMF. EMD-signal's own stopping rule is far slower.
    most : int or None
        Stop after this many IMFs.

    Returns
    -------
    imfs : numpy.ndarray
        IMFs × samples, the fastest first.
    residue : numpy.ndarray
        What is left of `x` without them.

    References
    ----------
    N. E. Huang and others, "The empirical mode decomposition and the Hilbert spectrum for
    nonlinear and non-stationary time series analysis", Proceedings of the Royal Society of London
    A 454, 903–995, 1998.
    """
    from PyEMD import EMD

    lead = np.asarray(x, dtype=np.float64)
    if lead.ndim != 1 or not np.isfinite(lead).all():
        raise ValueError("EMD needs one lead with no NaN. Cut out a stretch without gaps.")
    scale = lead.std() or 1.0  # EMD-signal's end thresholds are absolute
    sifter = EMD(FIXE=sifts)
    sifter.emd(lead / scale, max_imf=most or -1)
    imfs, residue = sifter.get_imfs_and_residue()
    return imfs * scale, residue * scale


def _slow_share(imf: Signal, fs: float, cutoff: float) -> Signal:
    """Near 1 where an IMF swings slower than `cutoff`, and near 0 where it swings faster."""
    crossings = np.diff(imf > 0, prepend=imf[0] > 0).astype(float)
    per_second = ndimage.gaussian_filter1d(crossings, SPEED_WIDTH * fs) * fs
    hertz = per_second / 2  # a cycle crosses zero twice
    return 1 / (1 + (hertz / cutoff) ** STEEPNESS)


@validated
def emd(
    x: Signal,
    fs: float,
    *,
    cutoff: Annotated[float, Range(0, 2, "Hz")] = 0.7,
    sifts: Annotated[int, Range(1, 30)] = 6,
    rate: Annotated[float | None, Range(4, 100, "samples/s")] = 6.0,
    drop_first: bool = False,
) -> Signal:
    """Find the baseline as the slow part of an empirical mode decomposition (chapter 04).

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit.
    fs : float
        The sampling rate, in hertz.
    cutoff : float
        An intrinsic mode function (IMF) counts as baseline while it is slower than this, in hertz.
    sifts : int
        The number of sifting steps for each IMF.
    rate : float or None
        Resample to this many samples a second first. None keeps the signal's own rate.
    drop_first : bool
        Also remove the first IMF of the signal at its own rate, as mains hum.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Notes
    -----
    The paper's recipe is ``cutoff=0, rate=None, drop_first=True``. Our departures from it:

    - The last residue holds the wander of a few seconds only, so we add the IMFs wherever they
      are slow.
    - The first IMF holds the R peaks unless there is strong hum or noise, so we keep it.
    - We decompose at a low rate, which is faster and mixes the modes less.
    - It gives no stopping rule, and its splines are natural; EMD-signal's are not-a-knot.

    References
    ----------
    V. R. Lele and K. S. Holkar, "Removal of Baseline Wander from ECG Signal".

    N. E. Huang and others, "The empirical mode decomposition and the Hilbert spectrum for
    nonlinear and non-stationary time series analysis", Proceedings of the Royal Society of London
    A 454, 903–995, 1998.

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.emd(simulate.ecg().signal + wander, 360)
    >>> round(metrics.shape_error(wander, found), 2)  # mV
    0.05
    """
    y, low_fs = (x, fs) if rate is None or rate >= fs else resample(x, fs, rate)
    imfs, slow = decompose(y, sifts)
    if cutoff:
        slow = slow + sum(imf * _slow_share(imf, low_fs, cutoff) for imf in imfs)
    baseline = np.interp(np.arange(len(x)) / fs, np.arange(len(y)) / low_fs, slow)
    if drop_first:
        baseline += (imfs if y is x else decompose(x, sifts, most=1)[0])[:1].sum(axis=0)
    return baseline


def hilbert_spectrum(imfs: ArrayLike, fs: float) -> tuple[Signal, Signal]:
    """Find the instantaneous frequency and amplitude of each IMF (chapter 04).

    Parameters
    ----------
    imfs : array_like
        IMFs × samples, as from `decompose`.
    fs : float
        The sampling rate, in hertz.

    Returns
    -------
    frequency, amplitude : numpy.ndarray
        Each is shaped like `imfs`: in hertz, and in the signal's unit.

    References
    ----------
    N. E. Huang and others, "The empirical mode decomposition and the Hilbert spectrum for
    nonlinear and non-stationary time series analysis", Proceedings of the Royal Society of London
    A 454, 903–995, 1998.
    """
    analytic = signal.hilbert(imfs)
    turning = np.gradient(np.unwrap(np.angle(analytic)), axis=-1)
    return turning * check_fs(fs) / (2 * np.pi), np.abs(analytic)


def qrs_window(x: Signal, imfs: Signal, fs: float) -> Signal:
    """1 on the QRS complexes and 0 between them, with sloping sides."""
    fast = imfs[:QRS_MODES].sum(axis=0)
    activity = ndimage.uniform_filter1d(np.abs(fast), odd_samples(SMOOTHING, fs))
    inside, reach = np.zeros(len(x)), round(REACH * fs)
    for beat in detect_qrs(x, fs):
        near = np.arange(max(beat - reach, 0), min(beat + reach + 1, len(x)))
        active = near[activity[near] >= SHARE * activity[near].max()]
        inside[active[0] : active[-1] + 1] = 1
    slope = odd_samples(SLOPE, fs)
    return ndimage.uniform_filter1d(ndimage.maximum_filter1d(inside, slope), slope)


def _noisy_count(between_beats: Signal) -> int:
    """How many IMFs, from the first, have no more power than white noise would give them."""
    power = np.mean(between_beats**2, axis=1)
    for k in range(2, len(power) + 1):  # IMFs count from 1
        expected = SECOND_POWER * power[0] / 2 ** (k - 2)  # each has half of the one before
        freedom = between_beats.shape[1] / 2**k  # about so many independent samples
        allowance = stats.chi2.ppf(CONFIDENCE, freedom) / freedom
        if power[k - 1] > allowance * expected:
            return k - 1
    return len(power)


def emd_denoise(x: ArrayLike, fs: float) -> Signal:
    """Remove broadband noise, and spare the QRS complexes (chapter 04).

    Parameters
    ----------
    x : array_like
        One lead with no gaps, in any unit.
    fs : float
        The sampling rate, in hertz.

    Returns
    -------
    numpy.ndarray
        `x` with less noise. The wander stays.

    Notes
    -----
    The paper names the four steps (delineate, window, test, rebuild in part) and describes none.
    How each is done is ours.

    References
    ----------
    V. R. Lele and K. S. Holkar, "Removal of Baseline Wander from ECG Signal".
    """
    noisy = np.asarray(x, dtype=np.float64)
    imfs, _ = decompose(noisy, most=MODES)
    window = qrs_window(noisy, imfs, fs)
    between = window < 0.01
    count = _noisy_count(imfs[:, between]) if between.any() else 0
    return noisy - (1 - window) * imfs[:count].sum(axis=0)
