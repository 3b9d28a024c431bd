"""Chapter 01: Parihar and Chouhan's filter and detector, on clinical strips and long records."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import product

import numpy as np
import pandas as pd
import pywt
from scipy import ndimage, signal

from ... import simulate
from ...baseline import remove_baseline
from ...baseline.ch03_packets import wavelet_likeness
from ...dsp import around, centred_fir, kaiser_taps
from ...io import load
from ...metrics import BeatScore
from ...qrs import ch01_wavelet as paper
from ...recording import Indices, Signal
from .._detection import scorer
from .._records import LUDB, LUDB_TEST, MITDB
from .._scoring import Rows
from ._measures import WHOLE_BEAT, share_left
from ._records import BOTH_LEADS, HEAVY, SIZES, USUAL, by_record, number_of, patients_wander

RECORDS = LUDB + LUDB_TEST  # the settings were chosen on the first twenty
LEADS = ("i", "avl", "v1", "v5", "v6")  # those of the paper's figures
SECONDS = 9.9  # a few records end in a glitch, which is left off
TRANSITIONS = (0.25, 0.5, 1)  # hertz: the paper does not give the filter's
# The two readings of the paper, and a control that keeps every level of the transform.
READINGS = {"A3": paper.KEPT["A3"], "D1-D3": paper.KEPT["D1-D3"], "control": range(7)}
THRESHOLDS = (0.05, 0.1, 0.2, 0.3, 0.4)  # of the maximum
IN_NOISE = (0.2, 0.3, 0.4)  # the thresholds that are tried in noise, which needs a high one
NOISES = (0.025, 0.05, 0.1, 0.2)  # millivolts RMS
WAVELETS = [f"{family}{order}" for order in (4, 6, 12, 20) for family in ("db", "sym")]


@dataclass(frozen=True)
class Trial:
    """The settings that the paper leaves open, and the noise that is added."""

    threshold: float = 0.3
    noise: float = 0.0
    width: float = 0.15  # seconds of the integrator. With 0, the wavelet meets the ECG itself.
    refractory: float = 0.3  # seconds
    wavelet: str = "db6"


def _trials() -> Iterator[Trial]:
    """The threshold against the noise, and then each other setting on its own."""
    yield from (Trial(threshold) for threshold in THRESHOLDS)
    yield from (Trial(threshold, noise) for threshold, noise in product(IN_NOISE, NOISES))
    yield from (Trial(width=0.1), Trial(width=0.2), Trial(refractory=0.25))
    for wavelet, width in product(WAVELETS, (0.15, 0.0)):
        if (trial := Trial(width=width, wavelet=wavelet)) != Trial():
            yield trial


def _left_in_record(name: str) -> Rows:
    for seed, lead in enumerate(LEADS, start=number_of(name)):
        strip = load(name, lead=lead, duration=SECONDS)
        recorded = simulate.wander("real", SECONDS, strip.fs, rms=1, seed=seed)
        shapes = {"recorded": recorded, "patients": patients_wander(strip, seed)}
        for size, transition, label in product((USUAL, HEAVY), TRANSITIONS, shapes):
            wander = size * shapes[label]
            design = {"cutoff": paper.BAND[0], "transition": transition}
            without = remove_baseline(strip.signal, strip.fs, "kaiser", **design)
            y = remove_baseline(strip.signal + wander, strip.fs, "kaiser", **design)
            left = share_left(without, y, wander, strip.fs)
            yield {"size": size, "transition": transition, label: left}


def kaiser_strips() -> pd.DataFrame:
    """The percentage left of recorded wander and of the patients', in each LUDB record."""
    return by_record(_left_in_record, RECORDS, ["size", "transition"])


def _bandpassed(x: Signal, fs: float) -> Signal:
    taps = kaiser_taps(paper.BAND, fs, paper.TRANSITION, paper.ATTENUATION)
    return centred_fir(x - x.mean(), taps)


def _detections(y: Signal, fs: float, trial: Trial) -> Iterator[tuple[str, Indices]]:
    """The beats that each reading finds in a band-passed strip."""
    if trial.width:
        y = ndimage.uniform_filter1d(np.gradient(y) ** 2, round(trial.width * fs))
    bands = pywt.wavedec(y, trial.wavelet, level=paper.LEVELS)
    for reading, kept in READINGS.items():
        rebuilt = pywt.waverec([band * (i in kept) for i, band in enumerate(bands)], trial.wavelet)
        size = abs(rebuilt[: len(y)])
        peaks, _ = signal.find_peaks(
            size, height=trial.threshold * size.max(), distance=trial.refractory * fs
        )
        yield reading, peaks


def _strips_of_record(name: str) -> Rows:
    strips = [load(name, lead=lead, duration=SECONDS) for lead in LEADS]
    fs, scorers = strips[0].fs, [scorer(strip) for strip in strips]
    for size, trial in product((USUAL, HEAVY), _trials()):
        totals = dict.fromkeys(READINGS, BeatScore())
        for seed, (strip, score) in enumerate(zip(strips, scorers), start=number_of(name)):
            wander = simulate.wander("real", SECONDS, fs, rms=size, seed=seed)
            noise = simulate.white_noise(SECONDS, fs, rms=trial.noise, seed=seed)
            y = _bandpassed(strip.signal + wander + noise, fs)
            for reading, found in _detections(y, fs, trial):
                totals[reading] += score(found)
        yield {"size": size} | asdict(trial) | {key: total.der for key, total in totals.items()}


def wavelet_strips() -> pd.DataFrame:
    """The DER of each reading, over the five leads of each LUDB record."""
    return by_record(_strips_of_record, RECORDS, ["size", *asdict(Trial())])


def _whole_record(name: str) -> Rows:
    for lead in BOTH_LEADS:
        record = load(name, lead=lead)
        fs, score = record.fs, scorer(record)
        for size, reading in product(SIZES, ("A3", "D1-D3")):
            wander = simulate.wander("real", record.duration, fs, rms=size, seed=number_of(name))
            modulus, rate = paper.rebuild(record.signal + wander, fs, "integrator", reading)
            for threshold in THRESHOLDS:
                der = score(paper.search(modulus, rate, fs, threshold, window=None)).der
                yield {"lead": lead, "size": size, "threshold": threshold, reading: der}


def wavelet_long() -> pd.DataFrame:
    """The DER of each reading on each whole MIT-BIH record, with one maximum for all of it."""
    return by_record(_whole_record, MITDB, ["lead", "size", "threshold"])


def _resemblance_in_record(name: str) -> Rows:
    for lead in LEADS:
        strip = load(name, lead=lead, duration=SECONDS)
        assert strip.beats is not None
        before, after = (round(seconds * strip.fs) for seconds in WHOLE_BEAT)
        beats = around(_bandpassed(strip.signal, strip.fs), strip.beats[1:-1], before, after)
        yield dict(wavelet_likeness(np.median(beats, axis=0), WAVELETS))


def wavelet_resemblance() -> pd.DataFrame:
    """Each wavelet's greatest correlation with the median beat of each LUDB record."""
    return by_record(_resemblance_in_record, RECORDS, [])
