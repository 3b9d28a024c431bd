"""Chapter 05: the map of Akoushideh et al. against their two splines, record by record."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import ndimage

from ... import metrics, simulate
from ...baseline import estimate_baseline
from ...baseline.ch05_som import onset_spline, som, spline, train_batch
from ...io import load
from ...recording import Indices, Signal
from .._records import MITDB, NORMAL, QTDB, beat_labels
from .._reference import SECONDS, Reference, references
from .._scoring import Rows
from ._records import BETWEEN, BOTH_LEADS, HEAVY, SIZES, USUAL, by_record, number_of

REACHES = (0.1, 0.2, 0.3, 0.45)  # seconds: the paper gives no neighbourhood
SEARCHES = (0.1, 0.15, 0.2)  # seconds before the R peak: nor how Method II finds an onset
BREATHS = (12, 24)  # a minute: at rest, and in light exercise
EVERY = 20  # samples between Method I's knots
STRIP = 2000  # samples, as in the paper's Fig. 2
STRIPS, BEATS = 3, range(2, 18, 2)  # of a segment: how many strips, and which single beats
BEFORE_PR = 0.3  # of an interval: a single beat starts this early, to take in its P wave
SHORTEST = 0.5  # seconds: no method takes less
# For the map without density: its scale in mV/s, samples for each point, and its epochs.
SCALE, BLOCK, EPOCHS = 10.0, 6, 5
EARLY = 0.7  # an early beat's interval is under this share of the pause after it
FEWEST = 10  # beats of each kind, for a record's median to mean something
Estimator = Callable[[Signal, float], Signal]


def _bends(error: Signal, beats: Indices, chosen: Indices) -> float:
    """The median of the largest departures from a line between a beat's two neighbours, in µV."""
    parts = (error[beats[i - 1] : beats[i + 1]] for i in chosen)
    largest = [abs(part - np.linspace(part[0], part[-1], len(part))).max() for part in parts]
    return 1e3 * float(np.median(largest))


def _ventricular_in_record(name: str) -> Rows:
    beats, symbols = beat_labels(name)
    intervals = np.diff(beats, prepend=np.nan, append=np.nan)
    early = intervals[:-1] < EARLY * intervals[1:]
    normal = np.isin(symbols, NORMAL) & ~early
    between_normal = np.zeros(len(beats), bool)
    between_normal[1:-1] = normal[:-2] & normal[2:]
    kinds = {"normal": normal, "ventricular": symbols == "V"}
    chosen = {kind: np.flatnonzero(flags & between_normal) for kind, flags in kinds.items()}
    if min(map(len, chosen.values())) < FEWEST:
        return
    leads = [load(name, lead=lead) for lead in BOTH_LEADS]
    trials = [("onset_spline", "search", search) for search in SEARCHES]
    trials += [("som", "reach", reach) for reach in REACHES]
    for record, size, (method, parameter, value) in product(leads, SIZES, trials):
        wander = simulate.wander("real", record.duration, record.fs, rms=size, seed=number_of(name))
        found = estimate_baseline(record.signal + wander, record.fs, method, **{parameter: value})
        bends = {kind: _bends(found - wander, beats, at) for kind, at in chosen.items()}
        yield {"size": size, "method": method, "setting": value} | bends


def som_ventricular() -> pd.DataFrame:
    """How far the baseline bends at normal and at ventricular beats, in each whole record."""
    return by_record(_ventricular_in_record, MITDB, ["size", "method", "setting"])


def _without_density(x: Signal, fs: float, reach: float, ratio: int) -> Signal:
    """The map, trained on points that lie at equal distances along the trace."""
    times = SCALE * np.arange(len(x)) / fs
    travelled = np.append(0, np.cumsum(np.hypot(np.diff(times), np.diff(x))))
    evenly = np.linspace(0, travelled[-1], len(x) // BLOCK)
    points = np.column_stack([np.interp(evenly, travelled, v) for v in (times, x)])
    along = np.linspace(0, times[-1], len(x) // ratio)
    chain = np.column_stack([along, np.full(len(along), x.mean())])
    chain = train_batch(points, chain, reach * fs / ratio, EPOCHS)
    return np.interp(times, *chain.T)


def _average(x: Signal, fs: float, reach: float) -> Signal:
    return ndimage.gaussian_filter1d(x, reach * fs)


def _estimators(piece: str, fs: float) -> Iterator[tuple[str, float, Estimator]]:
    """The name, the reach and the function of each method that is tried on a kind of piece."""
    yield "spline", np.nan, partial(spline, spacing=EVERY / fs, window=0)
    yield "onset_spline", np.nan, onset_spline
    for reach in REACHES:
        yield "som, 1:10", reach, partial(som, spacing=10 / fs, reach=reach)
        if piece == "strip":
            yield "som, 1:40", reach, partial(som, spacing=40 / fs, reach=reach)
            yield "som, without density", reach, partial(_without_density, reach=reach, ratio=40)
            yield "control: Gaussian", reach, partial(_average, reach=reach)


def _pieces(truth: Reference) -> Iterator[tuple[str, slice, int]]:
    """The kind and the samples of each piece, and how many at each end are not scored."""
    for number in range(STRIPS):
        yield "strip", slice(number * STRIP, (number + 1) * STRIP), round(truth.fs)
    length = max(round(np.median(np.diff(truth.pr))), round(SHORTEST * truth.fs))
    for beat in BEATS:
        first = truth.pr[beat] - round(BEFORE_PR * length)
        yield "beat", slice(first, first + length), 0


def _errors(truth: Reference, wander: Signal) -> Rows:
    for piece, part, edge in _pieces(truth):
        b, scored = wander[part], slice(edge, part.stop - part.start - edge)
        pr, st = truth.pr - part.start, truth.st - part.start
        inside = (pr >= scored.start) & (st < scored.stop)
        for method, reach, estimate in _estimators(piece, truth.fs):
            found = estimate(truth.signal[part] + b, truth.fs)
            shifts = metrics.st_shift(b, found, pr[inside], st[inside])
            yield {
                "piece": piece,
                "method": method,
                "reach": reach,
                "total": 1e3 * metrics.rms_error(b[scored], found[scored]),
                "shape": 1e3 * metrics.shape_error(b[scored], found[scored]),
                "st": 1e3 * float(np.sqrt(np.mean(shifts**2))),
            }


def _wanders(fs: float, seed: int) -> Iterator[tuple[str, float, Signal]]:
    for size in (0.0, USUAL, BETWEEN, HEAVY):
        yield "recorded", size, simulate.wander("real", SECONDS, fs, rms=size, seed=seed)
    for rate, size in product(BREATHS, (USUAL, HEAVY)):
        sway = simulate.wander("breathing", SECONDS, fs, rms=size, frequency=rate / 60, seed=seed)
        yield f"{rate} breaths", size, sway


def _segments_of_record(segments: list[Reference], name: str) -> Rows:
    for seed, truth in enumerate(segments):
        if truth.record == name:
            for label, size, wander in _wanders(truth.fs, seed):
                yield from ({"wander": label, "size": size} | row for row in _errors(truth, wander))


def som_records() -> pd.DataFrame:
    """The three errors on strips and on single beats of each record of the QT Database."""
    trial = ["wander", "size", "piece", "method", "reach"]
    return by_record(partial(_segments_of_record, references()), QTDB, trial)
