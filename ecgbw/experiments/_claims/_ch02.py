"""Chapter 02: Tables I and II of Chen et al., for every record and against the window."""

from itertools import product

import pandas as pd

from ... import simulate
from ...baseline import remove_baseline
from ...io import load
from ...metrics import ratio_index
from ...qrs import detect_qrs
from ...recording import Signal
from .._detection import scorer
from .._gradient import STRIP, WINDOWS, worst_strip
from .._records import MITDB
from .._scoring import Rows
from ._records import SIZES, by_record, number_of, wandering_strips

EQUAL_WEIGHTS = 1e6  # millivolts: beside so large a `d`, no gradient matters
USUAL_THRESHOLD = 0.3  # of the typical beat's height: the detector's default
THRESHOLDS = (0.2, 0.4, 0.5)  # the others that we try, at the windows below
THRESHOLD_WINDOWS = (0.2, 0.3, 1.0)  # seconds: the method's two best, and the rivals' defaults


def _corrections(x: Signal, fs: float, window: float) -> dict[str, Signal]:
    """Six methods, sped up or slowed down together. At 1 s the rivals have their defaults."""
    return {
        "gradient": remove_baseline(x, fs, "gradient", window=window),
        "control": remove_baseline(x, fs, "gradient", window=window, d=EQUAL_WEIGHTS),
        "highpass": remove_baseline(x, fs, "highpass", cutoff=0.67 / window),
        "moving_average": remove_baseline(x, fs, "moving_average", window=window),
        "polynomial": remove_baseline(x, fs, "polynomial", window=3 * window),
        "savgol": remove_baseline(x, fs, "savgol", window=2 * window),
    }


def _peaks_in_record(name: str) -> Rows:
    _, _, start = worst_strip(name)
    strips = wandering_strips(name, STRIP, own=[(0, start)])
    for (wander, strip), window in product(strips, WINDOWS):
        assert strip.beats is not None
        outputs = _corrections(strip.signal, strip.fs, window)
        ratios = {key: ratio_index(y, strip.beats, strip.fs) for key, y in outputs.items()}
        yield {"wander": wander, "window": window, "start": start} | ratios


def gradient_peaks() -> pd.DataFrame:
    """The ratio index after each method. `start` is that of the strip that wanders most."""
    return by_record(_peaks_in_record, MITDB, ["wander", "window"])


def _errors_in_record(name: str) -> Rows:
    record = load(name)
    assert record.beats is not None
    fs, score = record.fs, scorer(record)
    for size, window in product(SIZES, WINDOWS):
        wander = simulate.wander("real", record.duration, fs, rms=size, seed=number_of(name))
        outputs = _corrections(record.signal + wander, fs, window)
        others = THRESHOLDS if size == 0 and window in THRESHOLD_WINDOWS else ()
        for threshold in (USUAL_THRESHOLD, *others):
            row = {"size": size, "window": window, "threshold": threshold}
            for method, y in outputs.items():
                counts = score(detect_qrs(y, fs, "template", threshold=threshold))
                row[method] = counts.fp + counts.fn
            yield row | {"beats": len(record.beats)}


def gradient_errors() -> pd.DataFrame:
    """The number of false and missed beats after each method, in each whole record."""
    return by_record(_errors_in_record, MITDB, ["size", "window", "threshold"])
