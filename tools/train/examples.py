"""The examples that the network learns from: a real heart under wander that is known.

Sizes are in millivolts. The network has no unit, so only their ratios to the heart matter.
"""

from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy import signal

import ecgbw
from ecgbw.baseline.ch11_unet import RATE
from ecgbw.dsp import butterworth, ramp, resample
from ecgbw.experiments._patients import most_wandering
from ecgbw.experiments._records import MITDB, beat_labels
from ecgbw.recording import Indices, Signal
from ecgbw.validation import prepare

# The benchmark's hearts come from the QT Database, which has excerpts of these two records.
IN_THE_BENCHMARK = ("mitdb/102", "mitdb/231")
RECORDS = [name for name in MITDB if name not in IN_THE_BENCHMARK]
VALIDATION = RECORDS[3::6]  # Eight patients are set aside, to choose the settings on.
TRAINING = [name for name in RECORDS if name not in VALIDATION]
# Seconds of the noise records. The benchmark's wander comes from before the first of these. But
# both records repeat themselves, so the noise is not held out: only the patients are.
TRAINING_NOISE, VALIDATION_NOISE = (780, 1620), (1620, 1800)

LENGTH = 2560  # samples in an example: about 20 s, which is more than the network sees at once
STRIP = 30 * RATE  # samples of a heart to draw an example from
STRETCH = 1.4  # an example is played up to this many times faster or slower than it was recorded
STIFF = 0.7  # hertz: the `limit` of the baseline that is taken off, so low that it spares the heart
CALMEST = 1 / 3  # of each lead's strips are used
CALM = 0.06  # millivolts RMS: a strip with more wander is too doubtful to stand for the truth
NOISE_CUTOFF = 5.0  # hertz: what lies below is wander, as in `simulate.wander`
SECONDS = np.arange(LENGTH) / RATE
HERTZ = np.fft.rfftfreq(2 * LENGTH, 1 / RATE)

Generator = np.random.Generator


@dataclass(frozen=True)
class Heart:
    """A strip that is nearly free of wander, as one or two leads × samples, and its beats."""

    leads: Signal
    beats: Indices


@dataclass(frozen=True)
class Stock:
    """What examples are made of: hearts, and recorded wander and motion as channels × samples."""

    hearts: list[Heart]
    wander: Signal
    motion: Signal


def calm_strips(name: str) -> list[Heart]:
    """The calm half-minutes of an MIT-BIH record, less the baseline that `beat_locked` finds."""
    beats = beat_labels(name)[0]
    strips, is_calm = [], []
    for lead in (0, 1):
        record = ecgbw.load(name, lead=lead)
        baseline = ecgbw.estimate_baseline(record.signal, record.fs, limit=STIFF, beats=beats)
        strips.append(_in_strips(record.signal - baseline, record.fs))
        sizes = signal.detrend(_in_strips(baseline, record.fs)).std(axis=1)
        is_calm.append(sizes < min(np.quantile(sizes, CALMEST), CALM))
        if stretch := most_wandering(record):  # The benchmark takes the patients' wander from here.
            first, last = (round(end / record.fs * RATE) // STRIP for end in stretch[0])
            is_calm[-1][first : last + 1] = False

    beats = np.round(beats / record.fs * RATE).astype(np.intp)
    hearts = []
    for number, (leads, calm) in enumerate(zip(zip(*strips), zip(*is_calm))):
        if any(calm):
            inside = beats[beats // STRIP == number] % STRIP
            hearts.append(Heart(np.array(list(compress(leads, calm))), inside))
    return hearts


def _in_strips(x: Signal, fs: float) -> Signal:
    x, _ = resample(x, fs, RATE)
    return x[: len(x) // STRIP * STRIP].reshape(-1, STRIP)


def _recorded(name: str, start: float, stop: float) -> Signal:
    record = ecgbw.load(name, lead="all", start=start, duration=stop - start)
    channels = resample(record.signal, record.fs, RATE)[0].T
    return channels - butterworth(channels, RATE, NOISE_CUTOFF, order=4)


def stock_of(records: list[str], start: float, stop: float) -> Stock:
    """The hearts of some records, and the noise that was recorded between two times in seconds."""
    hearts = [heart for name in records for heart in calm_strips(name)]
    return Stock(hearts, _recorded("nstdb/bw", start, stop), _recorded("nstdb/em", start, stop))


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def _played(rng: Generator, channels: Signal) -> tuple[Signal, Signal]:
    """A random mix of the channels at a random speed, and the places at which it was read."""
    step = _log_uniform(rng, 1 / STRETCH, STRETCH)
    places = rng.uniform(0, channels.shape[1] - LENGTH * step - 1) + step * np.arange(LENGTH)
    near = np.arange(int(places[0]), int(places[-1]) + 2)
    mix = rng.standard_normal(len(channels))  # A mix of two leads is a lead in another direction.
    return np.interp(places, near, mix / np.linalg.norm(mix) @ channels[:, near]), places


def _standardised(x: Signal) -> Signal:
    return (x - x.mean()) / x.std()


def _coloured(rng: Generator, gains: Signal) -> Signal:
    """Gaussian noise with these gains at `HERTZ`, and an RMS of 1."""
    spectrum = gains * (rng.standard_normal(len(HERTZ)) + 1j * rng.standard_normal(len(HERTZ)))
    return _standardised(np.fft.irfft(spectrum)[:LENGTH])


def _slow_noise(rng: Generator, corner: float, order: float) -> Signal:
    """Noise whose amplitude falls as the frequency to the power of `order`, above a corner."""
    falling = (1 + (HERTZ / corner) ** 2) ** (-order / 2)
    return _coloured(rng, falling / (1 + (HERTZ / NOISE_CUTOFF) ** 8))


def _breathing(rng: Generator) -> Signal:
    rate = _log_uniform(rng, 0.1, 0.6)  # hertz
    return _coloured(rng, np.exp(-(((HERTZ - rate) / (0.2 * rate)) ** 2)))


def _jumps(rng: Generator) -> Signal:
    """An electrode that jumps a few times, and settles after each."""
    total = np.zeros(LENGTH)
    for _ in range(rng.integers(1, 5)):
        since = SECONDS - rng.uniform(0, SECONDS[-1])
        size = rng.choice([-1, 1]) * _log_uniform(rng, 0.3, 3)
        rise, settling = _log_uniform(rng, 0.004, 0.1), _log_uniform(rng, 0.4, 8)  # seconds
        total += size * ramp(since, 0, rise) * np.exp(-np.maximum(since, 0) / settling)
    return total


def random_wander(rng: Generator, stock: Stock) -> Signal:
    """Recorded or made-up wander, of any size from none to more than the heart's."""
    kind = rng.choice(["wander", "motion", "noise", "breathing"], p=[0.52, 0.25, 0.17, 0.06])
    if kind == "noise":
        shape = _slow_noise(rng, corner=_log_uniform(rng, 0.05, 0.6), order=rng.uniform(1.5, 3))
    elif kind == "breathing":
        shape = _breathing(rng)
    else:
        shape = _standardised(_played(rng, getattr(stock, kind))[0])[:: rng.choice([-1, 1])]
    if rng.random() < 0.25:  # A patient moves now and then, so wander comes in bursts.
        shape = _standardised(shape * np.exp(0.6 * _slow_noise(rng, corner=0.1, order=4)))

    has_jumps = rng.random() < 0.15
    is_calm = rng.random() < (0.5 if has_jumps else 0.15)
    size = 0.0 if is_calm else rng.uniform(0, 0.7 if kind == "motion" else 0.8)
    return size * shape + (_jumps(rng) if has_jumps else 0)


def _plateaus(rng: Generator, beats: Signal, interval: float) -> Signal:
    """A change of 1 mV in the ST segments or T waves of the beats at these times, in seconds."""
    start = rng.uniform(0.024, 0.144)  # seconds after the R peak
    end = start + rng.uniform(0.25, 0.45) * min(interval, 0.9)  # It is over before the next P wave.
    rise, fall = rng.uniform(0.016, 0.1), rng.uniform(0.04, 0.12)  # seconds
    latest = np.maximum(np.searchsorted(beats, SECONDS) - 1, 0)
    since = SECONDS - beats[latest]
    return ramp(since, start, start + rise) * ramp(since, end, end - fall)


def random_change(rng: Generator, beats: Signal) -> Signal:
    """A change of the heart's own: on every other beat, or on some beats in a row."""
    interval = np.median(np.diff(beats))
    if rng.random() < 0.2:
        return rng.normal(0, 0.06) * _plateaus(rng, beats[rng.integers(2) :: 2], interval)
    count = min(rng.choice([1, 2, 3, 5, 10]), len(beats))
    first = rng.integers(len(beats) - count + 1)
    return rng.normal(0, 0.2) * _plateaus(rng, beats[first : first + count], interval)


def _with_flutter(rng: Generator, x: Signal) -> Signal:
    """`x` with a run of ventricular tachycardia or flutter: a quick, steady wave with no QRS.

    The calm strips have none, and a network that has seen none takes it for electrode motion.
    """
    hertz = _log_uniform(rng, 2.2, 5) * np.exp(0.08 * _slow_noise(rng, corner=0.4, order=3))
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    harmonics = np.arange(1, 7)[:, None]
    sizes = rng.uniform(0.05, 0.55) ** (harmonics - 1)  # from nearly a sine to separate beats
    wave = np.sum(sizes * np.sin(harmonics * phase + rng.uniform(0, 2 * np.pi, sizes.shape)), 0)
    wave *= _log_uniform(rng, 0.2, 1.2) * np.exp(0.3 * _slow_noise(rng, corner=0.25, order=3))

    middle, half = rng.uniform(0, SECONDS[-1]), _log_uniform(rng, 1, 20)  # seconds
    share = ramp(abs(SECONDS - middle), half, half - 0.15)
    return share * wave + (1 - share) * x


def random_heart(rng: Generator, stock: Stock) -> tuple[Signal, Signal]:
    """An ECG with noise that is not wander and has to stay, and its beats in seconds."""
    beats: Signal = np.empty(0)
    while len(beats) < 4:
        heart = stock.hearts[rng.integers(len(stock.hearts))]
        x, places = _played(rng, heart.leads)
        beats = (heart.beats - places[0]) / (places[1] - places[0]) / RATE
        beats = beats[(beats > 0) & (beats < SECONDS[-1])]
    x *= np.exp(rng.normal(0, 0.3))
    if rng.random() < 0.4:  # Another heart has other T waves: taller, flatter or upside down.
        x *= 1 + rng.uniform(-2, 1.5) * _plateaus(rng, beats, np.median(np.diff(beats)))
    if rng.random() < 0.3:  # MIT-BIH has few raised ST segments or tall T waves, so we add some.
        x += rng.normal(0, 0.25) * _plateaus(rng, beats, np.median(np.diff(beats)))
    if rng.random() < 0.08:
        x = _with_flutter(rng, x)
    if rng.random() < 0.15:  # muscle noise
        x += _log_uniform(rng, 0.005, 0.1) * _coloured(rng, ramp(HERTZ, NOISE_CUTOFF, 20))
    if rng.random() < 0.05:  # hum
        x += _log_uniform(rng, 0.01, 0.2) * np.sin(2 * np.pi * rng.uniform(45, 62) * SECONDS)
    return x, beats


def example(rng: Generator, stock: Stock) -> tuple[Signal, Signal, Signal]:
    """An ECG under wander, the same with a change of the heart's own, and the wander.

    A gap is bridged, as it is before any method, and the wander there is NaN.
    """
    heart, beats = random_heart(rng, stock)
    wander = random_wander(rng, stock)
    if rng.random() < 0.05:
        start = rng.integers(LENGTH)
        wander[start : start + round(_log_uniform(rng, 0.05, 5) * RATE)] = np.nan
    plain, _ = prepare(heart + wander, RATE)
    changed, _ = prepare(heart + random_change(rng, beats) + wander, RATE)
    return plain, changed, wander
