"""Baseline methods: an array and its sampling rate in, the baseline out."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._rules import look_up
from ..recording import Signal
from . import _front

# This list is METHODS: one line per file, in the order of the book.
from ._filters import highpass, kaiser
from ._smoothers import moving_average, median, polynomial, savgol
from ._adaptive import adaptive
from ._gradient import gradient
from ._packets import wavelet_packet
from ._emd import emd
from ._splines import spline, onset_spline
from ._som import som
from ._beat_locked import beat_locked

METHODS: dict[str, _front.Method] = {
    name: value for name, value in list(globals().items()) if _front.is_method(value)
}


def estimate_baseline(
    x: ArrayLike, fs: float, method: str | _front.Method = "beat_locked", **parameters: Any
) -> Signal:
    """Estimate the baseline wander in an ECG.

    Parameters
    ----------
    x
        One lead, or samples × leads. NaN and infinite samples count as missing.
    fs
        Sampling rate in hertz.
    method
        A name in `METHODS`, or a function of your own, ``f(x, fs) -> baseline``.
    **parameters
        The method's own, in seconds, hertz and millivolts.

    Returns
    -------
    The baseline as float64, shaped like `x`, with NaN where `x` is missing.
    """
    function = method if callable(method) else look_up(method, METHODS, "method")
    if not _front.is_method(function):
        function = _front.method(function)
    return function(x, fs, **parameters)


def remove_baseline(
    x: ArrayLike, fs: float, method: str | _front.Method = "beat_locked", **parameters: Any
) -> Signal:
    """Return `x` minus its baseline. The arguments are those of `estimate_baseline`."""
    baseline = estimate_baseline(x, fs, method, **parameters)
    return np.subtract(np.asarray(x, dtype=np.float64), baseline, out=baseline)
