"""Chapter 04: Lele and Holkar's power spectra, their SNR, and their Fig. 8 on white noise."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy import ndimage, signal

from ... import simulate
from ...baseline import estimate_baseline, remove_baseline
from ...baseline.ch04_emd import decompose, qrs_window
from ...dsp import odd_samples
from ...io import load
from ...metrics import snr
from ...recording import Signal
from .._records import MITDB
from .._scoring import Rows
from ._records import BOTH_LEADS, HEAVY, USUAL, by_record, number_of, strips_of, wandering_strips

SECONDS = 10  # the paper does not give the length of its strip
STOPS = (4, 5, 6, 7, 8)  # IMFs: nor when it stops
WIDTHS = (0.1, 0.2, 0.3, 0.6, 1, 2)  # seconds: nor the width of its median
CUTOFFS = (0.05, 0.2, 0.5)  # hertz: nor the setting of its adaptive filter
HALF_HOUR = 1800  # seconds of an MIT-BIH record
WORST = 3  # strips of each lead: the paper's SNR is too erratic for one to do
SLOW = 0.67  # hertz: the spectrum below the rate of a slow heart counts as wander
INPUT_SNRS = (-5, 0, 5, 10, 20, 30)  # decibels: of the signal against the white noise
SIMULATIONS = [f"simulation/{seed}" for seed in range(24)]
Outputs = dict[tuple[str, float], Signal]


def by_stop(x: Signal, fs: float, sifts: int = 10) -> dict[int, Signal]:
    """The paper's recipe with the QRS window, stopped after each number of IMFs."""
    imfs, _ = decompose(x, sifts, most=max(STOPS))
    tips = qrs_window(x, imfs, fs) * imfs[0]
    return {stop: imfs[1:stop].sum(axis=0) + tips for stop in STOPS}


def emd_and_median(x: Signal, fs: float) -> Outputs:
    """The output of EMD at each stop, and of the median filter at each width."""
    outputs: Outputs = {("emd", stop): y for stop, y in by_stop(x, fs).items()}
    for width in WIDTHS:
        outputs["median", width] = x - ndimage.median_filter(x, odd_samples(width, fs))
    return outputs


def _slow_power(x: Signal, fs: float) -> float:
    hertz, density = signal.periodogram(x, fs, "hann")
    return float(density[hertz < SLOW].sum())


def _printed_snr(original: Signal, y: Signal) -> float:
    """The paper's second equation 5, with magnitudes so that the logarithm exists."""
    differs = original != y
    return float(10 * np.log10(np.mean(abs(original[differs] / (original - y)[differs]))))


def _most_wandering(name: str) -> Iterator[tuple[int, int]]:
    """The lead and the first second of the strips where each lead wanders most."""
    for lead in BOTH_LEADS:
        record = load(name, lead=lead, duration=HALF_HOUR)
        slow = estimate_baseline(record.signal, record.fs, "highpass")
        sizes = slow.reshape(HALF_HOUR // SECONDS, -1).std(axis=1)
        yield from ((lead, SECONDS * number) for number in np.argsort(sizes)[-WORST:])


def _spectra_of_record(name: str) -> Rows:
    for wander, strip in wandering_strips(name, SECONDS, _most_wandering(name)):
        x, fs = strip.signal - strip.signal.mean(), strip.fs
        outputs = emd_and_median(x, fs)
        for cutoff in CUTOFFS:
            outputs["adaptive", cutoff] = remove_baseline(x, fs, "adaptive", cutoff=cutoff)
        for (method, setting), y in outputs.items():
            fall = 10 * np.log10(_slow_power(x, fs) / _slow_power(y, fs))
            trial = {"wander": wander, "method": method, "setting": setting}
            yield trial | {"fall": fall, "snr": _printed_snr(x, y), "of_powers": snr(x, y)}


def emd_spectra() -> pd.DataFrame:
    """In decibels: the fall of the slow power, the paper's SNR, and the usual SNR of powers."""
    return by_record(_spectra_of_record, MITDB, ["wander", "method", "setting"])


def _before_noise(name: str) -> Iterator[tuple[float, Signal, Signal, float, int]]:
    """The size of the wander, the ECG, that wander, the rate, and a seed for the noise."""
    if name in SIMULATIONS:
        seed = number_of(name)
        heart = simulate.ecg(SECONDS, heart_rate=55 + 2 * seed, seed=seed)
        yield 0.0, heart.signal, np.zeros_like(heart.signal), heart.fs, seed
        return
    for (strip, seed), size in product(strips_of(name, SECONDS), (USUAL, HEAVY)):
        wander = simulate.wander("real", SECONDS, strip.fs, rms=size, seed=seed)
        yield size, strip.signal, wander, strip.fs, seed


def _noise_in_record(name: str) -> Rows:
    for (size, ecg, wander, fs, seed), level in product(_before_noise(name), INPUT_SNRS):
        clean = ecg - ecg.mean()
        noise = simulate.white_noise(SECONDS, fs, rms=clean.std() / 10 ** (level / 20), seed=seed)
        x = clean + wander + noise
        outputs = emd_and_median(x, fs)
        for method, setting in [("emd", 5), ("emd", 6), ("median", 0.6), ("median", 1)]:
            y = outputs[method, setting]
            trial = {"size": size, "input_snr": level, "method": method, "setting": setting}
            yield trial | {"noisy": _printed_snr(x, y), "clean": _printed_snr(clean, y - y.mean())}


def emd_white_noise() -> pd.DataFrame:
    """The paper's SNR, with its "original signal" read as the noisy one and as the clean one."""
    trial = ["size", "input_snr", "method", "setting"]
    return by_record(_noise_in_record, SIMULATIONS + MITDB, trial)
