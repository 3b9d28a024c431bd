"""Cases on which `beat_locked` can go badly wrong. Each gives one number, and less is better.

The tests put a bound on each, and the sensitivity table shows which constants each one needs.
"""

import numpy as np
from scipy import ndimage

import ecgbw
from ecgbw import metrics, simulate
from ecgbw.experiments._calm import beats_to_hide, calm_beats, shares_of_beats
from ecgbw.experiments._records import beat_labels, labels

FS = 250
RAIL = 400.0  # millivolts: where an amplifier ends up when its electrodes are off
CLEAR = 10  # seconds from an artefact, beyond which it should do no harm
PACED_PR = 0.15  # seconds before a labelled QRS onset, and so before the pacemaker's spike too


def electrodes_off(minutes: int = 2) -> float:
    """How far 20 s at the rail move the joint baseline of the minutes before, in µV RMS."""
    record = ecgbw.load("mitdb/100", lead="all", duration=60 * minutes + 20)
    fs, end = record.fs, round(60 * minutes * record.fs)
    wander = [simulate.wander("real", record.duration, fs, seed=lead) for lead in (0, 1)]
    x = record.signal + np.column_stack(wander)
    spoilt = x.copy()
    spoilt[end:] = RAIL
    usual, found = (ecgbw.estimate_baseline(v, fs, joint=True) for v in (x, spoilt))
    return 1e3 * float(np.sqrt(np.mean((found - usual)[: end - round(CLEAR * fs)] ** 2)))


def hidden_beats(name: str, lead: int) -> np.ndarray:
    """The percentage lost of each calm ventricular beat that the method is not told of."""
    record = ecgbw.load(name, lead=lead)
    hidden = beats_to_hide(calm_beats(record), record.fs)
    told = np.setdiff1d(beat_labels(name)[0], hidden)
    corrected = ecgbw.remove_baseline(record.signal, record.fs, beats=told)
    return 100 * (1 - shares_of_beats(record, corrected, hidden))


def _between(first: float, last: float, fs: float) -> slice:
    """The samples between two times in seconds."""
    return slice(round(first * fs), round(last * fs))


def paced_swing() -> float:
    """How far the baseline swings under paced beats that change their shape, in µV."""
    record = ecgbw.load("mitdb/107", lead=1)
    baseline = ecgbw.estimate_baseline(record.signal, record.fs)
    return 1e3 * float(np.ptp(baseline[_between(35.5, 39, record.fs)]))


def paced_zero() -> float:
    """How far from zero a paced lead is, just before the cardiologists' QRS onsets, in µV."""
    record = ecgbw.load("ludb/93", lead="v6")
    at, symbols = labels("ludb/93", "ii")
    onsets = at[:-1][(symbols[:-1] == "(") & (symbols[1:] == "N")]
    corrected = ecgbw.remove_baseline(record.signal, record.fs)
    return 1e3 * abs(float(np.median(corrected[onsets - round(PACED_PR * record.fs)])))


def flutter_zero() -> float:
    """How far zero strays from the middle of the waves in ventricular flutter, in µV RMS."""
    record = ecgbw.load("mitdb/207", lead=1)
    ours = ecgbw.estimate_baseline(record.signal, record.fs)
    slow = ecgbw.estimate_baseline(record.signal, record.fs, "highpass", cutoff=0.5)
    apart = (ours - slow)[_between(1542, 1638, record.fs)]
    levels = ndimage.uniform_filter1d(apart, round(2 * record.fs))
    return 1e3 * float(np.sqrt(np.mean(levels**2)))


def quick_wander() -> float:
    """The error under 0.1 mV RMS of a runner's sway, which has no slow part, in µV."""
    heart = simulate.ecg(30, FS).signal
    sway = simulate.wander("sine", 30, FS, rms=0.1, frequency=1.7)
    return 1e3 * metrics.rms_error(sway, ecgbw.estimate_baseline(heart + sway, FS))


def sudden_elevation(trials: int = 20) -> np.ndarray:
    """The percentage lost of a large ST elevation that begins at once, on each of some hearts."""
    lost = []
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        heart = {"fs": FS, "heart_rate": rng.uniform(45, 80), "seed": seed}
        usual = simulate.ecg(**heart)
        raised = simulate.ecg(**heart, st=rng.uniform(0.4, 1), on_beats=range(10, 13))
        wander = simulate.wander("breathing", 30, FS, seed=seed)
        before, after = (ecgbw.remove_baseline(v.signal + wander, FS) for v in (usual, raised))
        added = raised.signal - usual.signal
        lost.append(100 * (1 - (after - before) @ added / (added @ added)))
    return np.array(lost)
