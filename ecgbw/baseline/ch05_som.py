"""Chapter 05: Akoushideh et al.'s self-organising map, and the two splines they compare it with."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from scipy import interpolate, ndimage, spatial

from ..dsp import around, odd_samples, running_median
from ..qrs import detect_qrs
from ..recording import Indices, Signal
from ..validation import Range, validated

BATCH_FS = 60  # the batch form trains on block means at about this rate
SHRINK = 3  # the neighbourhood ends this many times narrower than it starts, as in MiniSom
LEARNING_RATE = 0.5  # at the start; it falls to zero

# The splines.
NEAREST = 0.03  # seconds before the R peak: any later is inside the QRS complex
SPOT = 0.02  # seconds of a flat spot: one cycle of 50 Hz hum


def _online(points: Signal, chain: Signal, sigma: float, epochs: int) -> Signal:
    """Equation 1, one sample at a time, in a seeded random order."""
    from minisom import MiniSom

    first_sigma = min(SHRINK * sigma, len(chain))  # MiniSom warns if it is wider than the map
    decay = "linear_decay_to_zero"
    network = MiniSom(len(chain), 1, 2, first_sigma, LEARNING_RATE, decay, random_seed=0)
    network.get_weights()[:, 0] = chain
    network.train(points, epochs * len(points), random_order=True)
    return network.get_weights()[:, 0]


def train_batch(points: Signal, chain: Signal, sigma: float, epochs: int) -> Signal:
    """Move every neuron at once to where equation 1 would leave it on average."""
    for done in np.arange(1, epochs + 1) / epochs:
        winner = spatial.KDTree(chain).query(points)[1]
        sums = [np.bincount(winner, values, len(chain)) for values in (*points.T, None)]
        width = min(SHRINK * sigma, len(chain)) / (1 + (SHRINK - 1) * done)
        *moments, mass = ndimage.gaussian_filter1d(np.array(sums), width, mode="constant")
        chain = np.divide(moments, mass, out=chain.T.copy(), where=mass > 0).T
    return chain


def neurons(
    x: Signal, fs: float, spacing: float, scale: float, reach: float, epochs: int, training: str
) -> tuple[Signal, Signal]:
    """The trained chain of `som`, as seconds and millivolts, in the order of the chain."""
    points = np.column_stack([scale * np.arange(len(x)) / fs, x])
    count = int(np.clip(round(len(x) / fs / spacing), 2, len(x)))
    along = np.linspace(0, points[-1, 0], count)
    chain = np.column_stack([along, np.full(count, x.mean())])
    if training == "online":
        chain = _online(points, chain, reach / spacing, epochs)
    else:
        starts = np.arange(0, len(x), max(int(min(fs / BATCH_FS, spacing * fs / 4)), 1))
        means = np.add.reduceat(points, starts) / np.diff(starts, append=len(x))[:, None]
        chain = train_batch(means, chain, reach / spacing, epochs)
    return chain[:, 0] / scale, chain[:, 1]


@validated
def som(
    x: Signal,
    fs: float,
    *,
    spacing: Annotated[float, Range(0.02, 0.5, "s")] = 40 / 360,
    scale: Annotated[float, Range(0.5, 50, "mV/s")] = 10.0,
    reach: Annotated[float, Range(0.02, 1, "s")] = 0.3,
    epochs: Annotated[int, Range(1, 20)] = 5,
    training: Literal["batch", "online"] = "batch",
) -> Signal:
    """Find the baseline as a curve through the neurons of a self-organising map (chapter 05).

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in millivolts.
    fs : float
        The sampling rate, in hertz.
    spacing : float
        Seconds per neuron. The default is the paper's ratio of 1:40, at 360 Hz.
    scale : float
        How many millivolts count as far as one second, when the nearest neuron is sought.
    reach : float
        The standard deviation of the neighbourhood at the end of training, in seconds along the
        chain of neurons. It starts three times as wide, but never wider than the signal, so a
        reach above a third of the signal's length acts as that third.
    epochs : int
        The number of passes over the signal.
    training : {"batch", "online"}
        All samples at once, or one at a time with MiniSom.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Notes
    -----
    At the default `scale`, the result is nearly a Gaussian average as wide as `reach`.
    Departures from the paper:

    - Its training is ``training="online"``, which is far slower.
    - It starts the neurons at random, and we in time order.
    - It gives no `scale`, `reach`, `epochs` or curve. Ours is a monotone cubic.

    References
    ----------
    A. Akoushideh, A. Zakerolhosseini, B. Mazloom-nezhad Maybodi and M. Mirzaee, "Elimination of
    Heart Signal Baseline Wandering by Neural Network".

    T. Kohonen, "Self-organized formation of topologically correct feature maps", Biological
    Cybernetics 43(1), 59–69, 1982.

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.som(simulate.ecg().signal + wander, 360, reach=0.25)
    >>> round(metrics.shape_error(wander, found), 2)  # mV
    0.06
    """
    times, levels = neurons(x, fs, spacing, scale, reach, epochs, training)
    times, first = np.unique(times, return_index=True)
    if len(times) < 2:
        return np.full(len(x), levels[0])
    t = np.clip(np.arange(len(x)) / fs, times[0], times[-1])
    return interpolate.PchipInterpolator(times, levels[first])(t)


def _through(knots: Indices, levels: Signal, length: int) -> Signal:
    """A natural cubic spline, held level before the first knot and after the last."""
    if len(knots) < 2:
        return np.full(length, levels[0] if len(knots) else 0.0)
    curve = interpolate.CubicSpline(knots, levels, bc_type="natural")
    return curve(np.clip(np.arange(length), knots[0], knots[-1]))


@validated
def spline(
    x: Signal,
    fs: float,
    *,
    spacing: Annotated[float, Range(0.02, 2, "s")] = 0.4,
    window: Annotated[float, Range(0, 2, "s")] = 0.8,
) -> Signal:
    """Find the baseline as a cubic spline through evenly spaced knots (chapter 05).

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit.
    fs : float
        The sampling rate, in hertz.
    spacing : float
        Seconds between two knots.
    window : float
        A knot's level is the median over this many seconds around it.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Notes
    -----
    This is the paper's Method I. The paper takes every twentieth sample as it is, which is
    ``spacing=20 / fs, window=0``, so its knots land on the waves and remove them too.

    References
    ----------
    A. Akoushideh, A. Zakerolhosseini, B. Mazloom-nezhad Maybodi and M. Mirzaee, "Elimination of
    Heart Signal Baseline Wandering by Neural Network".

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.spline(simulate.ecg().signal + wander, 360)
    >>> round(metrics.shape_error(wander, found), 2)  # mV
    0.06
    """
    knots, half = np.arange(0, len(x), max(round(spacing * fs), 1)), round(window * fs / 2)
    return _through(knots, running_median(x, half)[knots], len(x))


def onsets(x: Signal, fs: float, search: float = 0.1) -> Indices:
    """For each beat, the middle of the flattest 20 ms from `search` to 30 ms before its peak."""
    far, near = round(search * fs), round(NEAREST * fs)
    beats = detect_qrs(x, fs)
    beats = beats[beats >= far]
    width = odd_samples(SPOT, fs)
    local_range = ndimage.maximum_filter1d(x, width) - ndimage.minimum_filter1d(x, width)
    # Rounded, so that a tie on a flat stretch goes to the latest sample whatever the offset.
    flatness = np.round(around(local_range, beats, far, -min(near, far)) / np.ptp(x), 9)
    return np.unique(beats - min(near, far) - np.argmin(flatness[:, ::-1], axis=1))


@validated
def onset_spline(
    x: Signal, fs: float, *, search: Annotated[float, Range(0.04, 0.2, "s")] = 0.1
) -> Signal:
    """Find the baseline as a cubic spline through the onset of each QRS complex (chapter 05).

    Parameters
    ----------
    x : array_like
        One lead or samples × leads, in any unit.
    fs : float
        The sampling rate, in hertz.
    search : float
        How far before each R peak the onset is sought, in seconds.

    Returns
    -------
    numpy.ndarray
        The baseline, shaped like `x` and in its unit.

    Notes
    -----
    This is Akoushideh et al.'s Method II. They do not say how the onset is found. We take the
    flattest 20 ms, and its mean as the level. With no beats, the baseline is the signal's mean.

    References
    ----------
    A. Akoushideh, A. Zakerolhosseini, B. Mazloom-nezhad Maybodi and M. Mirzaee, "Elimination of
    Heart Signal Baseline Wandering by Neural Network".

    C. R. Meyer and H. N. Keiser, "Electrocardiogram baseline noise estimation and removal using
    cubic splines and state-space computation techniques", Computers and Biomedical Research
    10(5), 459–470, 1977.

    Examples
    --------
    >>> from ecgbw import baseline, metrics, simulate
    >>> wander = simulate.wander("breathing")  # 30 s at 360 Hz, 0.5 mV RMS
    >>> found = baseline.onset_spline(simulate.ecg().signal + wander, 360)
    >>> round(metrics.shape_error(wander, found), 2)  # mV
    0.08
    """
    knots, half = onsets(x, fs, search), odd_samples(SPOT, fs) // 2
    curve = _through(knots, around(x, knots, half, half).mean(axis=1), len(x))
    room = np.ptp(x) / 2  # across a long pause a spline can swing many times the signal's range
    return np.clip(curve, x.min() - room, x.max() + room)
