"""The baseline methods: an array and its sampling rate in, the baseline out.

Each file is named after the chapter that builds it. A method there is a plain function of one lead.
Its ``@validated`` checks the input, bridges the gaps, and calls it once for each lead. `METHODS`
lists them all, and `estimate_baseline` and `remove_baseline` call one by its name.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..recording import Signal
from ..validation import Method, is_validated, look_up, validated
from .ch00_classical import adaptive, highpass, median, moving_average, polynomial, savgol
from .ch01_kaiser import kaiser
from .ch02_gradient import gradient
from .ch03_packets import wavelet_packet
from .ch04_emd import emd
from .ch05_som import onset_spline, som, spline
from .ch07_beat_locked import beat_locked
from .ch07_beat_locked import fit_baseline as fit_baseline
from .ch11_unet import unet

METHODS: dict[str, Method] = {
    "highpass": highpass,
    "kaiser": kaiser,
    "moving_average": moving_average,
    "median": median,
    "polynomial": polynomial,
    "savgol": savgol,
    "adaptive": adaptive,
    "gradient": gradient,
    "wavelet_packet": wavelet_packet,
    "emd": emd,
    "spline": spline,
    "onset_spline": onset_spline,
    "som": som,
    "beat_locked": beat_locked,
    "unet": unet,
}


def _unpacked(method: str | Method, parameters: dict[str, Any]) -> tuple[Method, dict[str, Any]]:
    """The function that `method` stands for, and all the parameters that it is to get."""
    # A partial hides its function, which may need all the leads at once. So we take it apart.
    # One that holds positional arguments moves x and fs along, and has to be called as it is.
    while isinstance(method, partial) and not method.args:
        parameters = method.keywords | parameters
        method = method.func
    return method if callable(method) else look_up(method, METHODS, "method"), parameters


def estimate_baseline(
    x: ArrayLike, fs: float, method: str | Method = "beat_locked", **parameters: Any
) -> Signal:
    """Estimate the baseline wander of an ECG.

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, at least 0.5 s long. NaN and infinite samples count as
        missing. Any unit will do, but "gradient" and "som" expect millivolts.
    fs : float
        The sampling rate, in hertz. It must be 50 or more.
    method : str or callable
        A name in `ecgbw.METHODS`, such as "highpass" or "median"; or a function of your own,
        ``f(x, fs) -> baseline``. The default tells wander from beats, which repeat (chapter 07).
    **parameters
        The method's own, in seconds, hertz and millivolts. For a list, see its docstring, as in
        ``help(ecgbw.baseline.highpass)``. The default takes ``joint=True`` for several leads of
        one heart, and needs a rough ``heart_rate`` above 200 beats a minute.

    Returns
    -------
    numpy.ndarray
        The baseline as float64, shaped like `x` and in its unit. It is NaN where `x` is missing.

    Raises
    ------
    ValueError
        If the signal, the rate or a parameter cannot be used. The message gives the remedy.

    Examples
    --------
    >>> import ecgbw
    >>> record = ecgbw.load("sample", duration=10)
    >>> baseline = ecgbw.estimate_baseline(record.signal, record.fs)
    >>> baseline.shape
    (3600,)

    A function of your own gets the same checks, and gaps are bridged for it:

    >>> from scipy import ndimage
    >>> def bell(x, fs):
    ...     return ndimage.gaussian_filter1d(x, 0.3 * fs)
    >>> ecgbw.estimate_baseline(record.signal, record.fs, bell).shape
    (3600,)
    """
    function, parameters = _unpacked(method, parameters)
    if not is_validated(function):
        function = validated(function)
    return function(x, fs, **parameters)


def remove_baseline(
    x: ArrayLike, fs: float, method: str | Method = "beat_locked", **parameters: Any
) -> Signal:
    """Remove the baseline wander from an ECG.

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, at least 0.5 s long. NaN and infinite samples count as
        missing. Any unit will do, but "gradient" and "som" expect millivolts.
    fs : float
        The sampling rate, in hertz. It must be 50 or more.
    method : str or callable
        A name in `ecgbw.METHODS`, such as "highpass" or "median"; or a function of your own,
        ``f(x, fs) -> baseline``. The default tells wander from beats, which repeat (chapter 07).
    **parameters
        The method's own, in seconds, hertz and millivolts. For a list, see its docstring, as in
        ``help(ecgbw.baseline.highpass)``. The default takes ``joint=True`` for several leads of
        one heart, and needs a rough ``heart_rate`` above 200 beats a minute.

    Returns
    -------
    numpy.ndarray
        `x` minus its baseline, as float64, with the same shape and unit. It is NaN where `x` is
        missing. `x` itself is not changed.

    Raises
    ------
    ValueError
        If the signal, the rate or a parameter cannot be used. The message gives the remedy.

    Examples
    --------
    >>> import ecgbw
    >>> record = ecgbw.load("sample", duration=10)
    >>> corrected = ecgbw.remove_baseline(record.signal, record.fs)
    >>> filtered = ecgbw.remove_baseline(record.signal, record.fs, "highpass", cutoff=0.5)

    On a simulation the truth is known, so the error can be measured:

    >>> from ecgbw import metrics, simulate
    >>> truth = simulate.ecg(30, 360).signal
    >>> x = truth + simulate.wander("breathing", 30, 360, rms=0.5)
    >>> metrics.rms_error(truth, ecgbw.remove_baseline(x, 360)) < 0.01  # mV, of 0.5
    True
    """
    baseline = estimate_baseline(x, fs, method, **parameters)
    return np.subtract(np.asarray(x, dtype=np.float64), baseline, out=baseline)
