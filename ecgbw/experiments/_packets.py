"""Chapter 03: Table 4.1 of Afroz et al., under each reading of the paper."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .. import simulate
from ..baseline import remove_baseline
from ..io import load
from ..metrics import prd
from ..recording import Signal
from ._records import MITDB
from ._scoring import Rows, tabulate

SECONDS, PEAK = 60, 1.0  # the paper gives neither the stretch nor the drift's amplitude (mV)
DRIFTS: dict[str, tuple[Any, float]] = {
    "B0": ("sine", 0.1),
    "B1": ("triangle", 0.05),
    "B2": ("sine", 0.05),
}
THRESHOLDS = [("none", "tree"), *product(("hard", "soft"), ("tree", "node"))]
LEVELS = (6, 7, 8, 9)


def paper_drifts(fs: float) -> dict[str, Signal]:
    shapes = {
        name: simulate.wander(kind, SECONDS, fs, frequency=frequency)
        for name, (kind, frequency) in DRIFTS.items()
    }
    return {name: PEAK * shape / np.abs(shape).max() for name, shape in shapes.items()}


def _one_reading(reading: dict[str, Any]) -> Rows:
    record = load("mitdb/108", duration=SECONDS)
    x, fs = record.signal - record.signal.mean(), record.fs
    undisturbed = remove_baseline(x, fs, "wavelet_packet", **reading)
    for name, drift in paper_drifts(fs).items():
        drifted = x + drift
        y = remove_baseline(drifted, fs, "wavelet_packet", **reading)
        against = {"record": x, "input": drifted, "own_output": undisturbed}
        scores = {k: prd(v, y) for k, v in against.items()}
        inner = slice(round(2 * fs), -round(2 * fs))
        yield reading | {"drift": name, **scores, "own_inner": prd(undisturbed[inner], y[inner])}


def packets_prd() -> pd.DataFrame:
    readings = [
        {"approximation": approximation, "threshold": kind, "scope": scope, "level": level}
        for approximation, (kind, scope), level in product(("keep", "remove"), THRESHOLDS, LEVELS)
        if (approximation, kind) != ("keep", "none")  # that would change nothing
    ]
    return tabulate(_one_reading, readings, "packets")


def _levels_of_one_record(name: str) -> Rows:
    record = load(name, duration=SECONDS)
    assert record.beats is not None
    reference = remove_baseline(record.signal, record.fs, "median")
    reference -= reference.mean()
    rate = round(len(record.beats) * 60 / SECONDS)
    for level in LEVELS:
        outputs = [
            remove_baseline(reference + drift, record.fs, "wavelet_packet", level=level)
            for drift in paper_drifts(record.fs).values()
        ]
        mean = np.mean([prd(reference, y) for y in outputs])
        yield {"record": name, "heart_rate": rate, "level": level, "prd": mean}


def packets_level() -> pd.DataFrame:
    """Table 4.1's averages for the first minute of every record, with its own wander removed."""
    return tabulate(_levels_of_one_record, MITDB, "packets")
