"""Classical smoothers (chapter 00): the baseline is a smooth copy of the signal."""

from typing import Annotated

import numpy as np
from numpy.polynomial import legendre
from scipy import ndimage

from .._dsp import centred_fir, odd_samples, running_median
from .._rules import Usual
from ..recording import Signal
from ._front import method


@method
def moving_average(
    x: Signal, fs: float, *, window: Annotated[float, Usual(0.1, 4, "s")] = 1.0
) -> Signal:
    """The mean over a centred `window`, in seconds (chapter 00)."""
    return ndimage.uniform_filter1d(x, odd_samples(window, fs), mode="mirror")


@method
def median(
    x: Signal,
    fs: float,
    *,
    first: Annotated[float, Usual(0.05, 1, "s")] = 0.2,
    second: Annotated[float, Usual(0.1, 3, "s")] = 0.6,
) -> Signal:
    """Two running medians (chapter 00).

    The `first` window, in seconds, takes out P and QRS; the `second` takes out the T wave.
    """
    for window in (first, second):
        x = running_median(x, odd_samples(window, fs) // 2)
    return x


def _polynomials(length: int, order: int) -> Signal:
    """An orthonormal basis of the polynomials up to `order`, one per column."""
    if order >= length:
        raise ValueError(
            f"order={order} needs more than the {length} samples in the window. "
            "Lower the order or lengthen the window."
        )
    return np.linalg.qr(legendre.legvander(np.linspace(-1, 1, length), order))[0]


@method
def polynomial(
    x: Signal,
    fs: float,
    *,
    order: Annotated[int, Usual(0, 10)] = 4,
    window: Annotated[float | None, Usual(1, 20, "s")] = 3.0,
) -> Signal:
    """Least-squares polynomials of one `order`, piece by piece (chapter 00).

    The pieces are `window` seconds long, overlap by half and fade into each other.
    ``window=None`` fits one polynomial to the whole signal.
    """
    length = len(x) if window is None else min(odd_samples(window, fs), len(x))
    basis, fade = _polynomials(length, order), np.hanning(length + 2)[1:-1]
    total, weight = np.zeros(len(x)), np.zeros(len(x))
    for start in [*range(0, len(x) - length, length // 2), len(x) - length]:
        piece = slice(start, start + length)
        total[piece] += fade * (basis @ (x[piece] @ basis))
        weight[piece] += fade
    return total / weight


@method
def savgol(
    x: Signal,
    fs: float,
    *,
    window: Annotated[float, Usual(0.3, 8, "s")] = 2.0,
    order: Annotated[int, Usual(0, 6)] = 2,
) -> Signal:
    """Savitzky-Golay (chapter 00): the middle of a polynomial fitted around every sample.

    `window` is in seconds, and `order` is the polynomial's.
    """
    # scipy.signal.savgol_coeffs loses its precision on windows of thousands of samples.
    basis = _polynomials(odd_samples(window, fs), order)
    return centred_fir(x, basis @ basis[len(basis) // 2])
