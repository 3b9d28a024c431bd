"""The default detector (chapter 07): bursts of QRS energy, checked against the rhythm."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from .._dsp import around, block_means, blocks, boxcar, butterworth, odd_samples
from ..recording import Indices, Signal

WORK_FS = 120  # hertz, roughly
BAND = (7, 25)  # hertz
REFRACTORY = 0.24  # seconds: no two beats come closer
PIECE = 2.0  # seconds: most pieces this long hold a beat
BLOCK, MARGIN = 900.0, 70.0  # seconds; the margin exceeds the reach of every running median


@dataclass(frozen=True)
class Bursts:
    """The peaks of the energy envelope. Every measure is a ratio, so no unit matters."""

    time: Signal  # seconds
    size: Signal  # against the typical beat nearby
    clarity: Signal  # against the level between beats nearby
    pitch: Signal  # proportional to the burst's main frequency


def _bursts(band: Signal, fs: float) -> tuple[Indices, Bursts]:
    width = odd_samples(0.085, fs)  # three such means make a bell about 110 ms wide
    envelope = np.sqrt(boxcar(boxcar(boxcar(band**2, width), width), width))
    floor = 1e-6 * envelope.max()  # below this is rounding, on a flat stretch
    peaks = signal.find_peaks(np.r_[0, envelope, 0], floor, distance=REFRACTORY * fs)[0] - 1
    length = min(round(PIECE * fs), len(envelope))
    pieces = envelope[: len(envelope) // length * length].reshape(-1, length)
    middles, tallest = (np.arange(len(pieces)) + 0.5) * length, pieces.max(axis=1)
    near, far = (ndimage.median_filter(tallest, n, mode="reflect") for n in (7, 61))
    best = ndimage.percentile_filter(tallest, 85, 61, mode="reflect")
    # The long views keep the typical beat from sinking into the noise of a pause or a loose lead.
    typical = np.interp(peaks, middles, np.max([near, 0.5 * far, 0.15 * best], axis=0))
    thinned = np.sort(pieces[:, ::4])
    between = np.interp(peaks, middles, thinned[:, int(0.35 * thinned.shape[1])])
    shapes = around(band, peaks, round(0.1 * fs), round(0.1 * fs))
    pitch = np.linalg.norm(np.diff(shapes), axis=1) / (np.linalg.norm(shapes, axis=1) + floor)
    height = envelope[peaks]
    return peaks, Bursts(peaks / fs, height / (typical + floor), height / (between + floor), pitch)


def _usual_interval(times: Signal) -> Signal:
    return ndimage.median_filter(np.diff(times), 9, mode="reflect")


def _without_p_and_t(bursts: Bursts, beats: Indices) -> Indices:
    delay = np.diff(bursts.time[beats])
    size, pitch = (v[beats[1:]] / v[beats[:-1]] for v in (bursts.size, bursts.pitch))
    p_wave = (delay < 0.3) & (size > 1 / 0.7)
    blunt = (delay < 0.42) & (pitch < 0.72) & (size * pitch < 0.7)
    # A tall T wave follows the next beat or the last as well; an early wide beat does not.
    padded = np.pad(blunt, 2)
    repeated = padded[:-4] | padded[4:]
    t_wave = (size < 0.5) & (blunt | (delay < 0.33)) | blunt & repeated
    return beats[~(np.append(p_wave, False) | np.append(False, t_wave))]


def _without_extras(bursts: Bursts, beats: Indices) -> Indices:
    """Drop a weak burst between two beats that are just one usual interval apart."""
    times, size = bursts.time[beats], bursts.size[beats]
    usual = _usual_interval(times)
    spare = times[2:] - times[:-2] < 1.15 * np.maximum(usual[1:], usual[:-1])
    weak = size[1:-1] < np.minimum(0.6, np.minimum(size[2:], size[:-2]))
    return beats[~np.r_[False, spare & weak, False]]


def _with_missed(bursts: Bursts, beats: Indices) -> Indices:
    """In each interval that is too long, take the best burst that is clear of both its ends."""
    times = bursts.time[beats]
    gap = np.clip(np.searchsorted(times, bursts.time) - 1, 0, len(times) - 2)
    since, until = bursts.time - times[gap], times[gap + 1] - bursts.time
    usual = _usual_interval(times)[gap]
    placed = (since + until > 1.4 * usual) & (np.minimum(since, until) > 0.5 * usual)
    hopeful = np.flatnonzero(placed & (since > 0.33) & (bursts.size > 0.1) & (bursts.clarity > 2))
    hopeful = hopeful[np.argsort(-bursts.size[hopeful], kind="stable")]
    return np.union1d(beats, hopeful[np.unique(gap[hopeful], return_index=True)[1]])


def _one_block(x: Signal, fs: float, step: int) -> Indices:
    rate = fs / step
    coarse = block_means(x, step)
    coarse -= coarse[0]  # or a flat block with an offset would leave rounding errors to find
    band = butterworth(coarse, rate, (BAND[0], min(BAND[1], 0.45 * rate)), 2)
    peaks, bursts = _bursts(band, rate)
    beats = np.flatnonzero((bursts.size > 0.6) | (bursts.size > 0.2) & (bursts.clarity > 2.7))
    if len(beats) > 1:
        beats = _without_p_and_t(bursts, beats)
    for mend in (_without_extras, _without_extras, _with_missed, _with_missed):
        if len(beats) > 2:
            beats = mend(bursts, beats)
    return _summits(x, coarse, peaks[beats], rate, step)


def _summits(x: Signal, coarse: Signal, centres: Indices, rate: float, step: int) -> Indices:
    """Near each centre, the sample that stands out most from the signal 100 ms to either side."""
    far, near = round(0.1 * rate), round(0.06 * rate)
    rows = around(coarse, centres, far, far)
    rows -= np.linspace(rows[:, 0], rows[:, -1], 2 * far + 1, axis=1)
    rows = rows[:, far - near : far + near + 1]
    # Where R and S are about equal, keep to the one that the neighbours have, or the beats jitter.
    up, down = rows.max(axis=1), -rows.min(axis=1)
    habit = np.sign(ndimage.median_filter(up - down, 61, mode="reflect"))
    sign = np.where(up * 1.6**habit > down, 1, -1)[:, None]
    at = (centres - near + (sign * rows).argmax(axis=1)) * step + step // 2
    upright = sign * around(x, at, step, step)
    at += upright.argmax(axis=1) - step
    return at[(at > 0) & (at < len(x) - 1)]  # on the very edge, the summit lies beyond it


def rhythm(x: Signal, fs: float) -> Indices:
    """Find bursts of 7 to 25 Hz energy, then let the rhythm settle the doubtful ones.

    It has no parameters, and gives the same beats for any unit and polarity. It does not judge
    whether the signal is an ECG: in pure noise it marks the largest bursts.
    """
    step = max(round(fs / WORK_FS), 1)
    piece = step * round(PIECE * fs / step)  # blocks begin on a piece, so that they agree
    found = []
    for wide, own in blocks(len(x), piece * round(BLOCK / PIECE), piece * round(MARGIN / PIECE)):
        beats = wide.start + _one_block(x[wide], fs, step)
        found.append(beats[(beats >= own.start) & (beats < own.stop)])
    return np.concatenate(found)
