"""Chapter 11: a small U-Net that has learned the baseline from examples.

No layer adds a constant, so twice the input gives twice the output, and the network needs no unit.
`tools/train` made the weights.
"""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import signal

from ..dsp import blocks, butterworth, centred_fir
from ..recording import Signal
from ..validation import validated

WEIGHTS = Path(__file__).with_suffix(".npz")
RATE = 125  # hertz: the rate of the examples, to which every signal is brought
ANTI_ALIAS = 55.0  # hertz: the cut-off of the low-pass that comes before that
AVERAGE = signal.windows.hann(161)  # 1.3 s long: the first guess, which the network corrects
STRIDE = 4  # samples from one step of the top level to the next: wander needs no finer grid
LEVELS = 5  # each has half the steps of the one above, and so sees twice as far
COARSEST = STRIDE * 2 ** (LEVELS - 1)  # samples from one step of the lowest level to the next
REACH = 17 * COARSEST  # samples, or 8.7 s: no output depends on an input that is further away
BLOCK = 256 * COARSEST  # samples, about 2 min, that go through the network at once, to save memory

Channels = NDArray[np.float32]  # time × channels


@cache
def weights() -> dict[str, NDArray[np.float32]]:
    """Each layer's taps, as taps × channels in × channels out."""
    with np.load(WEIGHTS) as layers:
        return {name: taps.astype(np.float32) for name, taps in layers.items()}


def convolution(z: Channels, layer: str, stride: int = 1) -> Channels:
    """FIR filters from every channel to every new channel, read at every `stride`-th step."""
    taps = weights()[layer]
    length, inputs, outputs = taps.shape
    beyond = np.zeros(((length - stride) // 2, inputs), z.dtype)
    windows = sliding_window_view(np.concatenate([beyond, z, beyond]), (length, inputs))[::stride]
    one_to_a_row = np.ascontiguousarray(windows).reshape(-1, length * inputs)
    return one_to_a_row @ taps.reshape(-1, outputs)


def residual_block(z: Channels, name: str) -> Channels:
    """Two layers, each behind a rectifier, whose result is added to their input."""
    hidden = convolution(np.maximum(z, 0), f"{name}.first")
    return z + convolution(np.maximum(hidden, 0), f"{name}.second")


def upsampled(z: Channels) -> Channels:
    """Twice as many steps, on straight lines between the old ones."""
    before, after = np.concatenate([z[:1], z[:-1]]), np.concatenate([z[1:], z[-1:]])
    pairs = np.hstack([0.75 * z + 0.25 * before, 0.75 * z + 0.25 * after])
    return pairs.reshape(2 * len(z), -1)


def network(rest: Signal) -> Signal:
    """The wander that is still in `rest`, which is an ECG at `RATE` less its `first_guess`."""
    z = np.pad(rest, (0, -len(rest) % COARSEST)).astype(np.float32)[:, None]
    z = residual_block(convolution(z, "entry", STRIDE), "encoder.0")

    above = []
    for level in range(1, LEVELS):  # Down the U, each level sees more time in less detail.
        above.append(z)
        z = residual_block(convolution(z, f"down.{level - 1}", stride=2), f"encoder.{level}")
    for level in reversed(range(LEVELS - 1)):  # Up the U, each level gets its detail back.
        z = above.pop() + upsampled(convolution(z, f"up.{level}"))
        z = residual_block(z, f"decoder.{level}")

    wander = convolution(z, "exit")[:, 0]
    middles = STRIDE * np.arange(len(wander)) + (STRIDE - 1) / 2
    return np.interp(np.arange(len(rest)), middles, wander)


def first_guess(x: Signal) -> Signal:
    """A moving average of an ECG at `RATE`. With it gone, the network never sees an offset."""
    return centred_fir(x, AVERAGE / AVERAGE.sum())


def resampled(x: Signal, fs: float, rate: float, wanted: slice) -> Signal:
    """The `wanted` samples that `x` would have at another rate.

    They lie on straight lines between the old ones. Unlike a polyphase filter, those make no
    ripple of an offset, which an artefact far away can make very large.
    """
    places = np.arange(wanted.start, wanted.stop) * fs / rate
    first = min(int(places[0]), len(x) - 1)
    piece = x[first : int(places[-1]) + 2]
    if fs > rate:
        piece = piece - butterworth(piece, fs, ANTI_ALIAS, order=4)
    return np.interp(places - first, np.arange(len(piece)), piece)


@validated
def unet(x: Signal, fs: float) -> Signal:
    """Find the baseline with a neural network that was trained on examples (chapter 11).

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit.
    fs : float
        The sampling rate, in hertz.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Notes
    -----
    It needs no beats, and no sample affects the baseline more than 9 s away.

    It learned from the hearts of adults. It is not meant for a mouse, a newborn child or any signal
    but an ECG, and gives no warning of them. It can erase a wide beat of a shape that it never saw.
    Its examples were made of the MIT-BIH Arrhythmia Database and of ``nstdb``, so a score on those
    records flatters it.

    References
    ----------
    O. Ronneberger, P. Fischer and T. Brox, "U-Net: Convolutional Networks for Biomedical Image
    Segmentation", MICCAI, 2015.

    S. Mohan, Z. Kadkhodaie, E. P. Simoncelli and C. Fernandez-Granda, "Robust and Interpretable
    Blind Image Denoising via Bias-Free Convolutional Neural Networks", ICLR, 2020.

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.unet(simulate.ecg().signal + wander, 360)
    >>> metrics.shape_error(wander, found) < 0.03  # mV
    True
    """
    baseline = np.empty(int(np.ceil((len(x) - 1) * RATE / fs)) + 1)  # at RATE
    for wide, own in blocks(len(baseline), BLOCK, REACH):
        ecg = resampled(x, fs, RATE, wide)
        guess = first_guess(ecg)
        found = guess + network(ecg - guess)
        baseline[own] = found[own.start - wide.start : own.stop - wide.start]
    for _, own in blocks(len(x), BLOCK, margin=0):
        x[own] = resampled(baseline, RATE, fs, own)  # x is our own copy.
    return x
