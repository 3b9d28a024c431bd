"""Calm ventricular beats: how much of each a method keeps, also when it is not told of the beat."""

import numpy as np
import pandas as pd

from ..baseline import remove_baseline
from ..dsp import around, butterworth
from ..io import load
from ..recording import Indices, Recording, Signal
from ._records import MITDB, beat_labels
from ._scoring import Rows, Tags, tabulate

CUTOFF = 0.5  # hertz: a zero-phase high-pass this gentle leaves a beat on a calm baseline as it is
SPAN = (0.1, 0.4)  # seconds before a beat's label, and after it
LEAST_HEIGHT = 0.5  # millivolts from peak to peak, after that high-pass
CALM_REACH = 1.0  # seconds to each side of the label, in which the baseline must be calm
MOST_REMOVED = 0.3  # millivolts from peak to peak, of what the high-pass takes out there
HIDDEN_EVERY = 20.0  # seconds: one beat in each such stretch is hidden
HALF = 0.5
LEADS = [(name, lead) for name in MITDB for lead in (0, 1)]


def calm_beats(record: Recording) -> Indices:
    """The labels of the large ventricular beats in one lead of MIT-BIH that have no wander near."""
    at, symbols = beat_labels(record.source)
    wide, reach = at[symbols == "V"], round(CALM_REACH * record.fs)
    filtered = butterworth(record.signal, record.fs, CUTOFF, order=4)
    large = np.ptp(_rows(filtered, wide, record.fs), axis=1) > LEAST_HEIGHT
    calm = np.ptp(around(record.signal - filtered, wide, reach, reach), axis=1) < MOST_REMOVED
    return wide[large & calm]


def _rows(x: Signal, beats: Indices, fs: float) -> Signal:
    rows = around(x, beats, round(SPAN[0] * fs), round(SPAN[1] * fs))
    return rows - rows.mean(axis=1, keepdims=True)


def shares_of_beats(record: Recording, corrected: Signal, beats: Indices) -> Signal:
    """For each beat, the projection of its corrected form on what the high-pass leaves of it."""
    filtered = butterworth(record.signal, record.fs, CUTOFF, order=4)
    truth, left = _rows(filtered, beats, record.fs), _rows(corrected, beats, record.fs)
    return np.sum(left * truth, axis=1) / np.sum(truth**2, axis=1)


def beats_to_hide(beats: Indices, fs: float) -> Indices:
    """The first of these beats in each stretch of `HIDDEN_EVERY` seconds."""
    _, firsts = np.unique(beats // round(HIDDEN_EVERY * fs), return_index=True)
    return beats[firsts]


def _summary(record: Recording, corrected: Signal, beats: Indices) -> Tags:
    shares = shares_of_beats(record, corrected, beats)
    counts = {"events": len(shares), "halved": np.count_nonzero(shares < HALF)}
    return counts | {"kept": 100 * shares.mean(), "kept_least": 100 * shares.min()}


def _one_lead(source: tuple[str, int]) -> Rows:
    name, lead = source
    record = load(name, lead=lead)
    if not len(calm := calm_beats(record)):
        return
    labels, hidden = beat_labels(name)[0], beats_to_hide(calm, record.fs)
    ways = {
        "detected": (None, calm),
        "labelled": (labels, calm),
        "hidden": (np.setdiff1d(labels, hidden), hidden),
    }
    for way, (given, scored) in ways.items():
        corrected = remove_baseline(record.signal, record.fs, beats=given)
        yield {"beats": way, "record": name, "lead": lead} | _summary(record, corrected, scored)


def calm_ventricular() -> pd.DataFrame:
    return tabulate(_one_lead, LEADS, "calm beats")


def _one_lead_by_unet(source: tuple[str, int]) -> Rows:
    name, lead = source
    record = load(name, lead=lead)
    if len(calm := calm_beats(record)):
        corrected = remove_baseline(record.signal, record.fs, "unet")
        yield {"record": name, "lead": lead} | _summary(record, corrected, calm)


def calm_unet() -> pd.DataFrame:
    return tabulate(_one_lead_by_unet, LEADS, "calm beats")
