"""Chapter 06: how long each method takes on half an hour of ECG, on this machine."""

import time
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from ..io import load
from ._rivals import contenders


def timings(jobs: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each job's median time in seconds. They take turns, so a busy moment slows them alike."""
    taken: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            taken[name].append(time.perf_counter() - start)
    return {name: float(np.median(times[1:])) for name, times in taken.items()}  # less a warm-up


def speed() -> pd.DataFrame:
    record = load("mitdb/100")
    jobs = {name: partial(clean, record.signal, record.fs) for name, clean in contenders().items()}
    return pd.DataFrame(timings(jobs, 5).items(), columns=["method", "seconds"])
