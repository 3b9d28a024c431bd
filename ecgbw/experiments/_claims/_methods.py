"""The five papers' methods on the same strips, under the same wander, by the same measures."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from ... import simulate
from ...baseline import remove_baseline
from ...qrs.ch01_wavelet import BAND
from ...recording import Signal
from .._gradient import WINDOWS
from .._records import MITDB
from .._scoring import Rows
from ._ch01 import TRANSITIONS
from ._ch04 import by_stop, emd_and_median
from ._ch05 import REACHES
from ._measures import heights, share_left
from ._records import HEAVY, SIZES, USUAL, by_record, patients_wander, strips_of

FREQUENCIES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0)  # hertz
# For each method, the setting that its paper leaves open, and the values that we try.
SWEPT = {
    "kaiser": ("transition", TRANSITIONS),
    "gradient": ("window", WINDOWS),
    "wavelet_packet": ("level", (8,)),
    "som": ("reach", REACHES),
}
MORE_SIFTS = 30  # for each IMF, where the chapter has ten
TRIAL = ["method", "setting", "size"]


def _outputs(x: Signal, fs: float) -> Iterator[tuple[tuple[str, float], Signal]]:
    """The corrected strip for each method and setting."""
    for method, (parameter, values) in SWEPT.items():
        fixed = {"cutoff": BAND[0]} if method == "kaiser" else {}
        for value in values:
            yield (method, value), remove_baseline(x, fs, method, **fixed, **{parameter: value})
    yield from emd_and_median(x, fs).items()


def _left_in_record(name: str) -> Rows:
    for strip, seed in strips_of(name):
        x, fs, seconds = strip.signal, strip.fs, strip.duration
        recorded = simulate.wander("real", seconds, fs, rms=1, seed=seed)
        shapes = {"recorded": recorded, "patients": patients_wander(strip, seed)}
        for hertz in FREQUENCIES:
            shapes[f"{hertz:g}"] = simulate.wander("sine", seconds, fs, rms=1, frequency=hertz)
        without = dict(_outputs(x, fs))
        for size, (label, shape) in product((USUAL, HEAVY), shapes.items()):
            for key, y in _outputs(x + size * shape, fs):
                share = share_left(without[key], y, size * shape, fs)
                yield dict(zip(TRIAL, (*key, size))) | {label: share}


def wander_left() -> pd.DataFrame:
    """The percentage left of recorded wander, of the patients', and of a sine at each frequency."""
    return by_record(_left_in_record, MITDB, TRIAL)


def _heights_in_record(name: str) -> Rows:
    for (strip, seed), size in product(strips_of(name), SIZES):
        assert strip.beats is not None
        wander = simulate.wander("real", strip.duration, strip.fs, rms=size, seed=seed)
        outputs = dict(_outputs(strip.signal + wander, strip.fs))
        if size == USUAL:  # we had to assume the number of sifts too
            for stop, y in by_stop(strip.signal + wander, strip.fs, MORE_SIFTS).items():
                outputs[f"emd, {MORE_SIFTS} sifts", stop] = y
        for key, y in outputs.items():
            yield dict(zip(TRIAL, (*key, size))) | heights(strip.signal, y, strip.beats, strip.fs)


def heights_kept() -> pd.DataFrame:
    return by_record(_heights_in_record, MITDB, TRIAL)
