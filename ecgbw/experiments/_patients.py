"""Wander from many patients: what is left of a stretch of MIT-BIH when its beats are taken out."""

from functools import cache

import numpy as np

from ..dsp import around, butterworth, resample
from ..io import load
from ..recording import Indices, Recording, Signal
from ._records import MITDB, NORMAL, beat_labels
from ._reference import SECONDS, references
from ._scoring import Case

MARGIN = 1  # seconds dropped at each end of a stretch, where the low-pass has not settled
REGULAR = 0.2  # of the median interval: no interval of a regular rhythm differs from it by more
FEWEST_BEATS = 20  # in a stretch, so that its median beat holds little wander
SLOW = 0.5  # hertz: what lies below is wander, at any heart rate
BEFORE_R = 0.35  # of the median interval: a beat starts this early, to take in its P wave
BRIDGED = 0.05  # seconds to each side of an R peak, where the median beat cancels badly
CUTOFF = 5.0  # hertz: as for the wander of nstdb
LEAST_RMS = 0.1  # millivolts: a smaller piece would be too much heart and too little wander
PIECES_EACH = 3  # that a segment is given, one after another


def most_wandering(record: Recording) -> tuple[tuple[int, int], Indices] | None:
    """The ends and the beats of the regular, normal stretch that has the most wander."""
    at, symbols = beat_labels(record.source)
    fs, best, most = round(record.fs), None, 0.0
    length = (SECONDS + 2 * MARGIN) * fs
    slow = record.signal - butterworth(record.signal, fs, SLOW, order=4)
    for start in range(0, len(slow) - length + 1, length):
        inside = (at >= start) & (at < start + length)
        beats, kinds = at[inside] - start, set(symbols[inside])
        if len(beats) < FEWEST_BEATS or len(kinds) > 1 or not kinds <= set(NORMAL):
            continue
        intervals = np.diff(beats)
        is_regular = abs(intervals / np.median(intervals) - 1).max() < REGULAR
        if is_regular and (size := slow[start : start + length].std()) > most:
            best, most = ((start, start + length), beats), size
    return best


def _without_beats(x: Signal, beats: Indices, fs: float) -> Signal:
    """The stretch less its median beat, with the R peaks bridged, and low-passed."""
    samples, intervals = np.arange(len(x)), np.diff(beats)
    before = round(BEFORE_R * np.median(intervals))
    rows = around(butterworth(x, fs, SLOW, order=4), beats, before, intervals.max())
    median_beat = np.median(rows, axis=0)

    latest = np.maximum(np.searchsorted(beats - before, samples, "right") - 1, 0)
    since = samples - beats[latest]
    rest = x - median_beat.take(before + since, mode="clip")
    clear = abs(since) > BRIDGED * fs
    rest = np.interp(samples, samples[clear], rest[clear])
    return rest - butterworth(rest, fs, CUTOFF, order=4)


@cache
def pieces(fs: float) -> list[tuple[str, Signal]]:
    """The record and the wander of each lead that has enough, at its own size, in millivolts."""
    found = []
    for name in MITDB:
        for lead in (0, 1):
            record = load(name, lead=lead)
            if not (stretch := most_wandering(record)):
                continue
            (start, stop), beats = stretch
            rest = _without_beats(record.signal[start:stop], beats, record.fs)
            wander, _ = resample(rest, record.fs, fs)
            wander = wander[round(MARGIN * fs) :][: round(SECONDS * fs)]
            if wander.std() > LEAST_RMS:
                found.append((name, wander - wander.mean()))
    return found


def patient_cases() -> list[Case]:
    """Each QT Database reference under three pieces of the patients' wander, in turn."""
    cases = []
    for segment, truth in enumerate(references()):
        for turn in range(PIECES_EACH):
            stock = pieces(truth.fs)
            patient, wander = stock[(PIECES_EACH * segment + turn) % len(stock)]
            tags = {"record": truth.record, "segment": segment, "patient": patient}
            cases.append(Case(truth, wander, tags))
    return cases
